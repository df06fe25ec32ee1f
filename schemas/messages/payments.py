"""Orders to pay, what became of them, and the ledger."""

from datetime import date
from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.messages.base import Message, Record, Submission
from schemas.messages.standing import MAX_AMOUNT_CENTS
from schemas.messages.terms import Day, Explanation, Market

Reference = Annotated[str, Field(min_length=1, max_length=200)]


class PaymentMethod(StrEnum):
    """The operator debits the participant or orders a payment to it, or the payer transfers."""

    DIRECT_DEBIT = "direct_debit"
    PAYMENT_ORDER = "payment_order"
    TRANSFER = "transfer"


class PaymentOrder(Message):
    """Money to be moved for a note, a netting or an invoice, whose number is the `reference`.

    `amount_cents` is positive when the participant receives; `open_cents` is what is left of its
    size. Paying it all frees `secured_cents` of the guarantee for `market`.
    """

    reference: str
    operator: str
    participant: str
    method: PaymentMethod
    amount_cents: int
    open_cents: int
    send_on: date
    due_on: date
    market: Market | None = None
    secured_cents: int = 0
    refused: bool = False
    bears_interest: bool = True

    @property
    def key(self) -> str:
        return self.reference

    @property
    def recipient(self) -> str:
        return self.participant


class RecordPayment(Submission):
    """The operator records that money has moved under a payment order; today, by default."""

    reference: Reference
    amount_cents: Annotated[int, Field(gt=0, le=MAX_AMOUNT_CENTS)]
    paid_on: Day | None = None


class RefuseDebit(Submission):
    """The market operator records that a participant's bank refused a direct debit."""

    reference: Reference
    reason: Explanation


class GuaranteeCall(Message):
    """The part of a refused debit that is drawn from the participant's guarantee."""

    reference: str
    participant: str
    market: Market
    amount_cents: int
    reason: str

    @property
    def key(self) -> str:
        return self.reference

    @property
    def recipient(self) -> str:
        return self.participant


class CallBalancingGuarantee(Submission):
    """The transmission operator draws an overdue invoice of its own from the payer's guarantee."""

    reference: Reference
    reason: Explanation


class BalancingGuaranteeCall(Message):
    """The part of an overdue invoice that is drawn from the party's balancing guarantee."""

    reference: str
    participant: str
    amount_cents: int
    reason: str

    @property
    def key(self) -> str:
        return self.reference

    @property
    def recipient(self) -> str:
        return self.participant


class MonthlyNetting(Message):
    """A month's invoices on the exchange against its daily orders. One more order evens them."""

    participant: str
    month: str
    invoiced_cents: int = 0
    ordered_cents: int = 0

    @property
    def key(self) -> str:
        return f"{self.month}/netting/{self.participant}"

    @property
    def recipient(self) -> str:
        return self.participant


class Posting(Record):
    """A debit is positive and a credit negative."""

    account: str
    amount_cents: int


class LedgerEntry(Message):
    """One event in an operator's books."""

    reference: str
    booked_on: date
    description: str
    postings: tuple[Posting, ...]

    @model_validator(mode="after")
    def _balances(self) -> Self:
        if total := sum(posting.amount_cents for posting in self.postings):
            raise ValueError(f"expected postings that sum to zero, got {total}")
        return self

    @property
    def key(self) -> str:
        return self.reference
