"""The transmission operator's needs, and the instructions that follow from them."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.balancing import WHOLE_SHARE, Purpose, UnitService
from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import (
    MAX_INTERVALS,
    Code,
    Direction,
    Explanation,
    Id,
    Instant,
    PowerOrZero,
    Product,
)

MAX_UNITS = 5_000

Units = Annotated[tuple[Code, ...], Field(max_length=MAX_UNITS)]


class Need(Submission):
    """Power for a period: one value for all of it, or one for each interval that it touches."""

    start_ms: Instant
    end_ms: Instant
    power_kw: Annotated[tuple[PowerOrZero, ...], Field(min_length=1, max_length=MAX_INTERVALS)]


class Congestion(Record):
    """Why the merit order is left: some units must not be used, or only some will do."""

    reason: Explanation
    excluded_units: Units = ()
    only_units: Units = ()


class BalancingNeed(Need):
    """The transmission operator needs mFRR or RR.

    A selected unit gives at least `unit_minimum_kw` and at most `unit_share_ppm` of the need.
    RR leaves `keep_afrr_kw` and `keep_mfrr_kw` available. A `trial` orders nothing, and gets a
    `NeedPreview`.
    """

    direction: Direction
    product: Product = Product.MFRR
    unit_minimum_kw: PowerOrZero = 0
    unit_share_ppm: Annotated[int, Field(gt=0, le=WHOLE_SHARE)] = WHOLE_SHARE
    keep_afrr_kw: PowerOrZero = 0
    keep_mfrr_kw: PowerOrZero = 0
    congestion: Congestion | None = None
    trial: bool = False


class BandNeed(Need):
    """The transmission operator needs an aFRR band that reaches `power_kw` each way."""

    congestion: Congestion | None = None


class CounterActivation(Need):
    """Relieve a congestion with equal power up on one side of it and down on the other."""

    up_units: Units
    down_units: Units
    reason: Explanation
    product: Product = Product.RR


class StartUnit(Need):
    """Start a unit, and take this much RR from it."""

    unit: Code


class HoldHotReserve(Submission):
    """Keep a unit in hot reserve for whole intervals, after a start-up if it is cold."""

    unit: Code
    start_ms: Instant
    end_ms: Instant


class Instruction(Message):
    """A dispatch instruction for one unit within one interval."""

    activation_id: str
    need_id: str
    provider: str
    unit: str
    day: date
    interval: int
    start_ms: int
    end_ms: int
    price_cents: int
    issued_ms: int

    @property
    def key(self) -> str:
        return self.activation_id

    @property
    def recipient(self) -> str:
        return self.provider


class Activation(Instruction):
    """Move a unit by this much for this period or, for aFRR, let the controller do so."""

    product: Product
    direction: Direction
    power_kw: int
    purpose: Purpose = Purpose.BALANCING


class ServiceInstruction(Instruction):
    """Have a unit started by `start_ms`, or keep it in hot reserve for this period."""

    service: UnitService


class SkipReason(StrEnum):
    CONGESTION = "congestion"
    INDIVISIBLE = "indivisible"
    UNIT_MINIMUM = "unit_minimum"
    UNIT_SHARE = "unit_share"
    KEPT_RESERVE = "kept_reserve"
    LEAST_COST = "least_cost"


class SkippedPair(Record):
    """Power that was passed over for a worse price, or in spite of a shortfall."""

    unit: str
    pair: int
    price_cents: int
    power_kw: int
    reason: SkipReason


class IntervalResult(Record):
    """What was selected in one interval. An aFRR band is listed as up, priced by its spread."""

    day: date
    interval: int
    direction: Direction
    selected_kw: int
    shortfall_kw: int
    skipped: tuple[SkippedPair, ...]


class NeedResult(Message):
    """How much of a need was met. `optimal` is false if the search for RR hit its limit."""

    need_id: str
    requester: str
    product: Product
    intervals: tuple[IntervalResult, ...]
    congestion_reason: str = ""
    optimal: bool = True

    @property
    def key(self) -> str:
        return f"{self.requester}/{self.need_id}"

    @property
    def recipient(self) -> str:
        return self.requester


class NeedPreview(Message):
    """What a need would order now. None of these instructions was given.

    `cost_cents` is what it would add to the operator's cost if all were delivered, before tax.
    """

    need_id: str
    requester: str
    intervals: tuple[IntervalResult, ...]
    activations: tuple[Activation, ...]
    services: tuple[ServiceInstruction, ...]
    cost_cents: int

    @property
    def key(self) -> str:
        return f"{self.requester}/{self.need_id}"

    @property
    def recipient(self) -> str:
        return self.requester


class AcknowledgeInstruction(Submission):
    """The provider has received an instruction. It binds whether acknowledged or not."""

    activation_id: Id


class InstructionAcknowledged(Message):
    """When a provider acknowledged an instruction."""

    activation_id: str
    provider: str
    unit: str
    acknowledged_ms: int

    @property
    def key(self) -> str:
        return self.activation_id


class SetInstructionFormat(Submission):
    """Whether a provider gets an Activation_MarketDocument beside each activation."""

    xml: bool
