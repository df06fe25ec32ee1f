"""Bilateral contracts. The market never learns their prices."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.terms import Day, Id, PowerSeries, Side


class ContractRequest(Submission):
    """Something about a contract, which its id and the other party name together."""

    contract_id: Id
    counterparty: Id


class RegisterContract(ContractRequest):
    """Ask to register a contract, or new days for one. `side` is the sender's.

    Both parties must ask for the same. With a `border_zone` the counterparty is a company in
    that foreign zone, and one request is enough.
    """

    side: Side
    first_day: Day
    last_day: Day
    border_zone: Annotated[str, Field(max_length=40)] = ""


class NotifyContract(ContractRequest):
    """The power to be delivered in each interval of a day. An empty series withdraws it."""

    day: Day
    power_kw: PowerSeries


class ContractView(Message):
    """One party's view of a contract."""

    participant: str
    counterparty: str
    contract_id: str
    side: Side

    @property
    def key(self) -> str:
        return f"{self.participant}/{self.counterparty!r}/{self.contract_id}"

    @property
    def recipient(self) -> str:
        return self.participant


class BilateralContract(ContractView):
    """A contract's days: registered, or as one party has asked and the other not yet."""

    first_day: date
    last_day: date
    border_zone: str
    registered: bool


class DeliveryStatus(StrEnum):
    MATCHED = "matched"
    MISMATCHED = "mismatched"
    IN_CORRECTION = "in_correction"
    VALIDATED = "validated"
    REFUSED = "refused"


class ContractDelivery(ContractView):
    """Where a contract's day stands. A series is empty if that side has notified nothing."""

    day: date
    border_zone: str
    status: DeliveryStatus
    ours_kw: tuple[int, ...]
    theirs_kw: tuple[int, ...]
    differing_intervals: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{super().key}"


class BilateralPosition(Message):
    """Validated sales less purchases in each interval.

    `open_intervals` are those in which a pure trader's position is not zero, as it must become.
    """

    participant: str
    day: date
    power_kw: tuple[int, ...]
    open_intervals: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.participant}"

    @property
    def recipient(self) -> str:
        return self.participant
