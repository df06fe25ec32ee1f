"""What a procurement tender tells the public, its buyer and its bidders."""

from datetime import date
from enum import StrEnum

from schemas.messages.base import Message, Record
from schemas.messages.tenders import Bid, OfficialRate, TenderTerms


class Prequalification(Message):
    """Where an applicant stands with a buyer. `since` is null unless it is on the list."""

    copy_for: str
    buyer: str
    bidder: str
    since: date | None
    reason: str

    @property
    def key(self) -> str:
        return f"{self.buyer}/{self.bidder}"

    @property
    def recipient(self) -> str:
        return self.copy_for


class TenderStatus(StrEnum):
    SEALED = "sealed"
    OPENED = "opened"
    NEGOTIATING = "negotiating"
    AWARDED = "awarded"
    CONCLUDED = "concluded"
    CANCELLED = "cancelled"


class OfTender(Message):
    """Something about one tender."""

    buyer: str
    tender_id: str

    @property
    def tender_key(self) -> str:
        return f"{self.buyer}/{self.tender_id}"

    @property
    def key(self) -> str:
        return self.tender_key


class Tender(OfTender):
    """A tender as the public sees it, and in the end its quantity and mean price.

    It names its buyer, and never a bidder.
    """

    announced_on: date
    terms: TenderTerms
    status: TenderStatus
    clarifications: tuple[str, ...] = ()
    rates: tuple[OfficialRate, ...] = ()
    negotiation_closes_ms: int = 0
    reason: str = ""
    power_kw: int = 0
    energy_wh: int = 0
    mean_price_cents: int | None = None


class RankedBid(Record):
    """An opened offer. Its price is `converted_cents` in the market's currency.

    It ranks by that and its correction, and then by its time.
    """

    bidder: str
    number: int
    bid: Bid
    border_zone: str
    submitted_ms: int
    converted_cents: int
    correction_cents: int = 0

    @property
    def ranking_cents(self) -> int:
        return self.converted_cents + self.correction_cents


class BidRegister(OfTender):
    """The valid offers in order of merit, which the buyer gets from the opening on."""

    bids: tuple[RankedBid, ...]

    @property
    def recipient(self) -> str:
        return self.buyer


class TenderNews(Message):
    """Tells a bidder of each step. After the opening it has its own offers as they rank.

    In a negotiation it has the prices that would win, and after the award those that did.
    """

    bidder: str
    tender: Tender
    own: tuple[RankedBid, ...] = ()
    winning_cents: tuple[int, ...] = ()
    winning_kw: tuple[int, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.tender.key}/{self.bidder}"

    @property
    def recipient(self) -> str:
        return self.bidder


class WonBid(Record):
    """The part of an offer that is bought, at the offer's own price."""

    offer: RankedBid
    power_kw: int
    energy_wh: int


class AwardStatus(StrEnum):
    TO_SIGN = "to_sign"
    SIGNED = "signed"
    VOID = "void"


class TenderAward(OfTender):
    """A winner's contract. It must sign by `due_on`."""

    copy_for: str
    seller: str
    bids: tuple[WonBid, ...]
    status: AwardStatus
    due_on: date

    @property
    def key(self) -> str:
        return f"{self.tender_key}/{self.seller}"

    @property
    def recipient(self) -> str:
        return self.copy_for


class AwardedContract(OfTender):
    """A signed award for the register of bilateral contracts, which learns no price."""

    seller: str
    first_day: date
    last_day: date
    border_zone: str
