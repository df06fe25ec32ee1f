"""The [scheduling] section of a rulebook."""

from typing import Annotated

from pydantic import Field

from schemas.rulebooks.sections.base import Count, Kilowatts, Section


class SchedulingRules(Section):
    days_ahead: Count
    final_minutes_before: Count
    small_unit: Kilowatts = 1000
    capacity_rights: bool
    returns_in_kind: bool
    return_notice_days: Annotated[int, Field(ge=2, le=6)]
