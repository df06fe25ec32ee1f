"""The [market] section of a rulebook."""

from typing import Annotated

from pydantic import AfterValidator

from schemas.calendar import time_zone
from schemas.rulebooks.sections.base import Minutes, Section

TimeZone = Annotated[str, AfterValidator(lambda name: time_zone(name).key)]


class MarketRules(Section):
    zone: str
    time_zone: TimeZone
    national_time_zone: TimeZone
    holidays: str
    currency: str
    minutes: Minutes
