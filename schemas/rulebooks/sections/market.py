"""The [market] section of a rulebook."""

from typing import Annotated

from pydantic import AfterValidator

from schemas.calendar import holiday_country, time_zone
from schemas.rulebooks.sections.base import Minutes, Section

TimeZone = Annotated[str, AfterValidator(lambda name: time_zone(name).key)]


class MarketRules(Section):
    zone: str
    time_zone: TimeZone
    national_time_zone: TimeZone
    holidays: Annotated[str, AfterValidator(holiday_country)]
    currency: str
    minutes: Minutes
