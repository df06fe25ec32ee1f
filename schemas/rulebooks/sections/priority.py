"""The [priority] section of a rulebook."""

from typing import Literal

from pydantic import Field

from schemas.rulebooks.sections.base import Cents, Count, Section


class PriorityRules(Section):
    """The parameters of priority production.

    A month is settled by the method and the regulated price of its first day.
    """

    method: Literal["regulated_price", "contract_for_difference"]
    regulated_price_cents: Cents = Field(alias="regulated_price", ge=0)
    quota_months: Count = Field(gt=0)
