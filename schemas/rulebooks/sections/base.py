"""What every section of a rulebook is made of.

Files give prices and power as people write them; here they are whole cents and kW.
"""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from schemas.calendar import Calendar
from schemas.errors import RuleError


def _exact(value: object) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise ValueError("expected a number")
    if not Decimal(value).is_finite() or abs(Decimal(value).adjusted()) > 15:
        raise ValueError("expected a number of at most 15 digits")
    return Fraction(value)


def _scaled(decimals: int) -> Callable[[object], int]:
    def convert(value: object) -> int:
        scaled = _exact(value) * Fraction(10**decimals)
        if scaled.denominator != 1:
            raise ValueError(f"expected at most {decimals} decimals")
        return scaled.numerator

    return convert


Cents = Annotated[int, BeforeValidator(_scaled(2))]
Kilowatts = Annotated[int, BeforeValidator(_scaled(3)), Field(gt=0)]
Factor = Annotated[Fraction, BeforeValidator(_exact), Field(ge=0)]
Share = Annotated[Factor, Field(le=1)]
Count = Annotated[int, Field(ge=0)]
Minutes = Literal[15, 30, 60]


class Section(BaseModel):
    """One section of a rulebook, as it holds on one day.

    `articles` names the article behind each rejection code, and a default.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    articles: dict[str, str] = Field(default_factory=dict)

    def error(self, code: str, reason: str, field: str = "") -> RuleError:
        article = self.articles.get(code) or self.articles.get("default", "")
        return RuleError(code, reason, article, field)

    def require_interval(self, calendar: Calendar, day: date, interval: int, field: str) -> None:
        count = calendar.count(day)
        if not 1 <= interval <= count:
            reason = f"expected an interval from 1 to {count} on {day}, got {interval}"
            raise self.error("no-such-interval", reason, field)

    def require_whole_day(self, calendar: Calendar, day: date, length: int, field: str) -> None:
        count = calendar.count(day)
        if length != count:
            reason = f"expected a value for each of the {count} intervals of {day}, got {length}"
            raise self.error("not-whole-day", reason, field)
