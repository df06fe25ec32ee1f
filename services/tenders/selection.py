"""Choosing the winners (ANRE 283/2020, annex 1, points 53 and 53¹)."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from schemas.messages.tender_results import RankedBid
from schemas.rulebooks.sections import TenderRules

Choice = list[tuple[RankedBid, int]]
"""Offers, each with the kW that it wins."""


def source_of(offer: RankedBid) -> str:
    return " ".join(offer.bid.source.casefold().split())


def select(
    ranked: Sequence[RankedBid], sought_kw: int, most_kw: int, kept: Choice | None = None
) -> Choice:
    """Choose offers in rising order, with at most `most_kw` for one bidder and for one source.

    An indivisible offer that no longer fits is passed over. `kept` has been bought already.
    """
    chosen: Choice = []
    by_bidder: Counter[str] = Counter()
    by_source: Counter[str] = Counter()

    def count(offer: RankedBid, power_kw: int) -> None:
        by_bidder[offer.bidder] += power_kw
        by_source[source_of(offer)] += power_kw

    for offer, power_kw in kept or ():
        count(offer, power_kw)
    for offer in ranked:
        taken_kw = max(by_bidder[offer.bidder], by_source[source_of(offer)])
        power_kw = min(offer.bid.power_kw, sought_kw - by_bidder.total(), most_kw - taken_kw)
        if power_kw > 0 and (offer.bid.divisible or power_kw == offer.bid.power_kw):
            count(offer, power_kw)
            chosen.append((offer, power_kw))
    return chosen


def quota_kw(ranked: Sequence[RankedBid], sought_kw: int, rules: TenderRules) -> int:
    """The most that one winner may get.

    The best offer gets more, the further it leads the next of another bidder and source.
    """
    best = ranked[0]
    rivals = (b for b in ranked if b.bidder != best.bidder and source_of(b) != source_of(best))
    gap_cents = next(rivals, best).ranking_cents - best.ranking_cents
    return int(sought_kw * rules.winner_quota(Fraction(gap_cents, abs(best.ranking_cents) or 1)))


def has_two_winners(chosen: Choice) -> bool:
    return len({b.bidder for b, _ in chosen}) > 1 and len({source_of(b) for b, _ in chosen}) > 1
