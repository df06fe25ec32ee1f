"""What buyers and bidders send in a procurement tender (ANRE 283/2020, annex 1)."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Record, Submission
from schemas.messages.terms import Code, Day, Explanation, Id, Instant, Power, Price

MAX_BIDS = 20

Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$")]


class ApplyToBuyer(Submission):
    """Ask to be on a buyer's list of bidders. `dossier` says where the documents are."""

    buyer: Code
    dossier: Explanation


class Prequalify(Submission):
    """A buyer puts an applicant on its list, says what is missing, or strikes it off."""

    bidder: Code
    qualified: bool
    reason: Explanation


class LoadProfile(StrEnum):
    BASE = "base"
    DAY = "day"
    NIGHT = "night"


class TenderTerms(Record):
    """One product and its calendar.

    The quantity is fixed; or flexible, with a `minimum_kw` and a `step_kw`; or, with no
    `power_kw`, left to the bidders. `max_price_cents` is in the market's currency, and
    `currencies` are the others in which offers may come. `contracts_expire` is the last day of
    the contracts to be replaced. `repeats` names the buyer's cancelled tender.
    """

    profile: LoadProfile
    first_day: Day
    last_day: Day
    opens_ms: Instant
    closes_ms: Instant
    power_kw: Power | None = None
    minimum_kw: Power | None = None
    step_kw: Power = 1
    max_price_cents: Price | None = None
    currencies: Annotated[tuple[Currency, ...], Field(max_length=10)] = ()
    contracts_expire: Day | None = None
    repeats: Annotated[str, Field(max_length=100)] = ""
    specification: Annotated[str, Field(max_length=50_000)] = ""


class BuyerRequest(Submission):
    """Something that a buyer does with one of its tenders."""

    tender_id: Code


class AnnounceTender(BuyerRequest):
    """Publish a tender, and invite those who are on the list."""

    terms: TenderTerms


class ExtendTender(BuyerRequest):
    """Move the deadline for offers back."""

    closes_ms: Instant


class ClarifyTender(BuyerRequest):
    """Answer a bidder's question, to all at once."""

    text: Explanation


class CancelTender(BuyerRequest):
    """The buyer finds that the tender cannot meet its purpose."""

    reason: Explanation


class OfficialRate(Record):
    """What a unit of a currency costs on the day of opening: 195432 for 19.5432 lei."""

    currency: Currency
    rate_ten_thousandths: Annotated[int, Field(gt=0, le=10**7)]


class OpenTender(BuyerRequest):
    """Unseal the offers, after the deadline, with the central bank's rates of the day."""

    rates: Annotated[tuple[OfficialRate, ...], Field(max_length=10)] = ()


class CorrectBids(BuyerRequest):
    """What a bidder's terms of delivery and payment add to its prices, for ranking only."""

    bidder: Code
    correction_cents: Price


class StartNegotiation(BuyerRequest):
    """Let the bidders lower their prices until an instant."""

    closes_ms: Instant


class AwardTender(BuyerRequest):
    """Choose the winners. `power_kw` is how much to buy, unless the quantity is fixed."""

    power_kw: Power | None = None


class ExcludeBidder(BuyerRequest):
    """Drop the offers of a bidder that broke the terms, interfered, or did not sign."""

    bidder: Code
    reason: Explanation


class Bid(Record):
    """`source` is the plant, market or country from which the energy comes.

    Without a `currency` the price is in the market's.
    """

    price_cents: Price
    power_kw: Power
    source: Id
    divisible: bool = True
    currency: Currency | None = None


class BidderRequest(Submission):
    """Something that a bidder does in a tender."""

    buyer: Code
    tender_id: Code


class SubmitBids(BidderRequest):
    """All of a bidder's offers, in place of its earlier ones. None withdraws them.

    A foreign company names the `border_zone` from which it delivers.
    """

    bids: Annotated[tuple[Bid, ...], Field(max_length=MAX_BIDS)]
    border_zone: Annotated[str, Field(max_length=40)] = ""


class LowerBid(BidderRequest):
    """A lower price, in the same currency, for the bidder's offer of this number, from 1."""

    number: int
    price_cents: Price


class SignAward(BidderRequest):
    """A winner countersigns its contract."""
