"""Published figures: series over the intervals of a day, and their units as people read them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum

from schemas.messages.terms import Direction, Product
from schemas.units import money_text, mw_text, mwh_text

Row = dict[str, str | int | None]


class Measure(Enum):
    POWER = "mw"
    ENERGY = "mwh"
    PRICE = "price"
    MONEY = "amount"

    @property
    def text(self) -> Callable[[int], str]:
        return {Measure.POWER: mw_text, Measure.ENERGY: mwh_text}.get(self, money_text)


@dataclass(frozen=True)
class Series:
    """One published series, with a value for each interval.

    A value is None until it is known and released. `border` runs from one zone to another.
    """

    name: str
    measure: Measure
    values: Sequence[int | None]
    product: Product | None = None
    direction: Direction | None = None
    border: tuple[str, str] | None = None

    @property
    def heading(self) -> str:
        border = "_to_".join(self.border or ())
        parts = (self.name, border, self.product, self.direction, self.measure.value)
        return "_".join(part for part in parts if part)
