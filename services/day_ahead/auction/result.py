"""What comes out of an auction (OPCOM day-ahead procedure, 6.2.28)."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from enum import StrEnum

from services.day_ahead.auction.book import Place


class Verdict(StrEnum):
    """Why a block was or was not accepted (OPCOM day-ahead procedure, 6.11.12)."""

    ACCEPTED = "accepted"
    ACCEPTED_THANKS_TO_CHILDREN = "accepted thanks to its children"
    REJECTED_OUT_OF_THE_MONEY = "rejected out of the money"
    REJECTED_WITH_PARENT = "rejected with its parent"
    REJECTED_FOR_ANOTHER = "rejected for another in its group"
    PARADOXICALLY_REJECTED = "paradoxically rejected"


@dataclass(frozen=True, slots=True)
class BlockOutcome:
    """A block at the published prices. A rejected block shows what it would have earned."""

    accepted: bool
    verdict: Verdict
    average_price_cents: int
    surplus_cents: int


@dataclass(frozen=True, slots=True)
class Result:
    prices: Mapping[Place, int]
    """Cents per MWh for every zone and interval."""
    declared: Set[Place]
    """Where nothing traded, so that the price was declared."""
    fills: Mapping[str, int]
    """kW for every step, by order id; zero for one that was not filled."""
    blocks: Mapping[str, BlockOutcome]
    flows: Mapping[tuple[str, str, int], int]
    """kW by (from zone, to zone, interval). Zero flows are left out."""
    net_positions: Mapping[Place, int]
    """kW for every zone and interval; exports are positive."""
    welfare_cents: int
    optimal: bool
    """True only when no valid result has more welfare."""
    gap_cents: int
    """The most welfare that the time limit can have cost."""
