"""Leaves out, before the search, what no least-cost selection can hold."""

from collections.abc import Sequence
from dataclasses import replace

from services.balancing.demand import Candidate, Demand, Terms
from services.balancing.merit_order import by_merit
from services.balancing.pairs import Kind, Ladder


def shortlisted(demands: Sequence[Demand], terms: Terms) -> list[Demand]:
    """Where running units alone can meet the need, nothing divisible beyond their margin helps.

    Any of it could be swapped for something cheaper that is left. A minimum for each unit, or
    reserve to keep, could forbid the swap.
    """
    if terms.unit_minimum_kw or terms.keeps_reserve:
        return list(demands)
    return [_shortlisted(demand, terms) for demand in demands]


def _shortlisted(demand: Demand, terms: Terms) -> Demand:
    sign, need_kw = terms.direction.sign, demand.need_kw
    most_kw = dict.fromkeys(demand.candidates, terms.unit_most_kw(need_kw))
    at_hand = by_merit(map(_at_hand, demand.candidates.values()), terms.direction, need_kw, most_kw)
    if not at_hand or at_hand.total() < need_kw:
        return demand
    margin = max(sign * pair.price_cents for pair in at_hand)
    candidates = {}
    for code, candidate in demand.candidates.items():
        ladder = candidate.ladder
        # A start needs its first slice, and a stop needs all that comes before it.
        wanted = [
            step
            for step, each in enumerate(ladder)
            if each.kind is not Kind.DIVISIBLE
            or sign * each.pair.price_cents <= margin
            or (candidate.start and not step)
        ]
        if wanted and not _is_hopeless_stop(ladder, sign, margin):
            candidates[code] = replace(candidate, ladder=ladder[: wanted[-1] + 1])
        elif kept := [ladder[step] for step in wanted[:-1]]:
            candidates[code] = replace(candidate, ladder=kept)
    return replace(demand, candidates=candidates)


def _at_hand(candidate: Candidate) -> Ladder:
    """What can be taken in any amount, with no other decision."""
    ladder = candidate.ladder
    if candidate.start or (ladder and ladder[0].kind is Kind.MINIMUM):
        return []
    return [each for each in ladder if each.kind is Kind.DIVISIBLE]


def _is_hopeless_stop(ladder: Ladder, sign: int, margin: int) -> bool:
    last = ladder[-1]
    return sign < 0 and last.kind is Kind.MINIMUM and sign * last.pair.price_cents > margin
