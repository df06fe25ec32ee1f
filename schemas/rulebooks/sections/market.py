"""The [market] section of a rulebook."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.calendar import Calendar, holiday_country, time_zone
from schemas.messages.terms import RESERVED_CODES
from schemas.rulebooks.sections.base import Minutes, Section

Eic = Annotated[str, Field(pattern=r"^[0-9A-Z-]{16}$")]
TimeZone = Annotated[str, AfterValidator(lambda name: time_zone(name).key)]


class MarketRules(Section):
    zone: str
    time_zone: TimeZone
    national_time_zone: TimeZone
    holidays: Annotated[str, AfterValidator(holiday_country)]
    currency: str
    minutes: Minutes
    area_eics: dict[str, Eic]
    operator_eics: dict[str, Eic]
    second_approval: bool = False
    settlement_days: Literal["trading", "national"] = "trading"
    # Regulations that do not bind this market, and the country whose they are.
    borrowed_from: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _national_days_begin_first(self) -> Self:
        """A run waits only for its month's last trading day, which must cover the month's end."""
        if self.settlement_days == "national":
            zones = self.national_time_zone, self.time_zone
            national, trading = (Calendar(zone, self.minutes) for zone in zones)
            winter_and_summer = date(2025, 1, 1), date(2025, 7, 1)
            if any(national.at(day) > trading.at(day) for day in winter_and_summer):
                raise ValueError("expected national days that begin no later than trading days")
        return self

    @model_validator(mode="after")
    def _names_everyone(self) -> Self:
        if self.zone not in self.area_eics:
            raise ValueError(f"expected the zone {self.zone} in area_eics")
        if missing := sorted(RESERVED_CODES - self.operator_eics.keys()):
            raise ValueError(f"expected {', '.join(missing)} in operator_eics")
        return self

    @property
    def area_eic(self) -> str:
        return self.area_eics[self.zone]

    def cite(self, article: str) -> str:
        """An article as this market's users should see it: a borrowed one is named as such."""
        for regulation, country in self.borrowed_from.items():
            if article.startswith(regulation):
                return f"this market's own rule, modelled on {country}'s {article}"
        return article
