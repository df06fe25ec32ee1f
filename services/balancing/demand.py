"""What a selection is given, and what it gives back. Nothing here knows the stage's state."""

from dataclasses import dataclass, field

from schemas.messages.balancing import WHOLE_SHARE
from schemas.messages.terms import Direction
from services.balancing.pairs import Ladder, Selection


@dataclass(frozen=True, slots=True)
class Start:
    """What a unit that stands still needs before it can give anything.

    `cents` is zero if it is still warm, and None if it is cold and there is no time to start it.
    `hot_cents` is the price of hot reserve in this interval, or zero if there is none to order.
    """

    cents: int | None
    hot_cents: int = 0


@dataclass(slots=True)
class Candidate:
    """A unit in one interval. The reserves are what it could give were it not selected."""

    ladder: Ladder
    start: Start | None = None
    afrr_kw: int = 0
    mfrr_kw: int = 0
    room_kw: int = 0


@dataclass(frozen=True, slots=True)
class Demand:
    """One interval of a need, with the units that could meet it."""

    need_kw: int
    minutes: int
    candidates: dict[str, Candidate]


@dataclass(frozen=True, slots=True)
class Terms:
    """The transmission operator's conditions (ANRE 283/2020, points 359 and 368)."""

    direction: Direction
    unit_minimum_kw: int = 0
    unit_share_ppm: int = WHOLE_SHARE
    keep_afrr_kw: int = 0
    keep_mfrr_kw: int = 0

    @property
    def keeps_reserve(self) -> bool:
        return bool(self.keep_afrr_kw or self.keep_mfrr_kw)

    def unit_most_kw(self, need_kw: int) -> int:
        return need_kw * self.unit_share_ppm // WHOLE_SHARE


@dataclass(frozen=True, slots=True)
class Outcome:
    """One interval's selection, the units to keep hot, and those held back as faster reserve."""

    taken: Selection
    hot: list[str] = field(default_factory=list)
    held_back: list[str] = field(default_factory=list)
    optimal: bool = True
