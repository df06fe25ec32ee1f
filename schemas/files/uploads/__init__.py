"""Offers, schedules and readings from spreadsheets, as submissions."""

from schemas.files.uploads.form import Form, Upload
from schemas.files.uploads.offers import BALANCING_OFFERS, DAY_AHEAD_OFFERS
from schemas.files.uploads.series import NOTIFICATIONS, READINGS

__all__ = ["FORMS", "Form", "Upload"]

FORMS = {form.name: form for form in (DAY_AHEAD_OFFERS, BALANCING_OFFERS, NOTIFICATIONS, READINGS)}
