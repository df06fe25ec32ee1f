"""What the tenders stage remembers, by buyer and tender."""

from collections.abc import Iterator, Sequence
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.base import Message, Submission
from schemas.messages.tender_results import (
    BidRegister,
    Prequalification,
    RankedBid,
    Tender,
    TenderAward,
    TenderNews,
    TenderStatus,
)
from schemas.messages.tenders import AwardTender, BidderRequest, BuyerRequest, SubmitBids
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import TenderRules
from streams.state import State


class TenderState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.lists = self.table("lists", Prequalification)
        self.tenders = self.table("tenders", Tender)
        self.sealed = self.table("sealed", SubmitBids)
        self.registers = self.table("registers", BidRegister)
        self.decisions = self.table("decisions", AwardTender)
        self.awards = self.table("awards", TenderAward)

    def day_of(self, request: Submission) -> date:
        return self.rulebook.day_of(request.received_ms)

    def rules(self, tender: Tender) -> TenderRules:
        """A tender runs to its end by the rules under which it was announced."""
        return self.rulebook.on(tender.announced_on).tenders

    def tender(self, request: BuyerRequest | BidderRequest, *expected: TenderStatus) -> Tender:
        buyer = request.buyer if isinstance(request, BidderRequest) else request.participant
        rules = self.rules_at(request.received_ms).tenders
        if (tender := self.tenders.get(f"{buyer}/{request.tender_id}")) is None:
            reason = f"{buyer} has no tender {request.tender_id}"
            raise rules.error("no-such-tender", reason, "tender_id")
        if tender.status not in expected:
            reason = f"expected {tender.key} to be {' or '.join(expected)}; it is {tender.status}"
            raise rules.error("wrong-status", reason, "tender_id")
        return tender

    def invited(self, tender: Tender) -> list[str]:
        """Those who were on the list early enough, and still are (annex 1, points 12 and 33)."""
        latest = tender.announced_on - self.rules(tender).prequalified_days * ONE_DAY
        listed = self.lists.under(tender.buyer)
        return [each.bidder for each in listed if each.since and each.since <= latest]

    def publish(
        self, tender: Tender, winning: Sequence[tuple[RankedBid, int]] = ()
    ) -> Iterator[Message]:
        """Announce a tender's state to the public, and to its bidders.

        Before the opening those are the invited, and from then on those who offered.
        """
        yield self.tenders.put(tender)
        opened = self.registers.get(tender.key)
        bidders = {each.participant for each in self.sealed.under(tender.key)}
        for bidder in sorted(bidders) if opened else self.invited(tender):
            own = tuple(bid for bid in opened.bids if bid.bidder == bidder) if opened else ()
            shown = winning if own or tender.status is not TenderStatus.NEGOTIATING else ()
            yield TenderNews(
                bidder=bidder,
                tender=tender,
                own=own,
                winning_cents=tuple(bid.ranking_cents for bid, _ in shown),
                winning_kw=tuple(power_kw for _, power_kw in shown),
            )

    def forget_offers(self, key: str) -> None:
        for table in (self.sealed, self.awards):
            for row in [row for row in table if row.startswith(f"{key}/")]:
                del table[row]
        self.registers.pop(key, None)
        self.decisions.pop(key, None)
