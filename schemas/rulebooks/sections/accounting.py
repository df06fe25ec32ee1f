"""The [accounting] section of a rulebook."""

from typing import Annotated

from pydantic import Field

from schemas.rulebooks.sections.base import Section

DayOfMonth = Annotated[int, Field(ge=1, le=28)]


class AccountingRules(Section):
    """Statements that are not `binding` are for information, beside the hourly settlement."""

    binding: bool
    yearly_month: Annotated[int, Field(ge=1, le=12)]
    yearly_day: DayOfMonth
    notice_day: DayOfMonth
    warning_day: DayOfMonth
    critical_day: DayOfMonth
