"""Leaves out, before the search, what no least-cost selection needs."""

from dataclasses import replace

from schemas.messages.terms import Direction
from services.balancing.demand import Candidate, Demand, Terms
from services.balancing.merit_order import by_merit, by_unit
from services.balancing.pairs import Kind, Ladder, total_kw, within


def shortlisted(demand: Demand, terms: Terms) -> Demand:
    """Whatever is divisible and beyond the margin could be swapped for something cheaper."""
    if (margin := _margin(demand, terms)) is None:
        return demand
    candidates = {}
    for code, candidate in demand.candidates.items():
        ladder = _worth_searching(candidate, terms, margin)
        if ladder or terms.keeps_reserve:
            candidates[code] = replace(candidate, ladder=ladder)
    return replace(demand, candidates=candidates)


def _margin(demand: Demand, terms: Terms) -> int | None:
    """The signed price up to which running units alone have the need and the reserves to keep.

    None if they have not, or if the reserves could stop a unit from reaching its minimum.
    """
    least_kw, most_kw = terms.unit_minimum_kw, terms.unit_most_kw(demand.need_kw)
    if not demand.need_kw or most_kw < least_kw or (least_kw and terms.keeps_reserve):
        return None
    ladders = {code: _at_hand(candidate) for code, candidate in demand.candidates.items()}
    usable = [ladder for ladder in ladders.values() if total_kw(ladder) >= least_kw]
    wanted_kw = demand.need_kw + terms.keep_afrr_kw + terms.keep_mfrr_kw
    taken = by_merit(usable, terms.direction, wanted_kw, dict.fromkeys(ladders, most_kw))
    if taken.total() < wanted_kw:
        return None
    floors = (each.pair for code in by_unit(taken) for each in within(ladders[code], least_kw))
    return max(terms.direction.sign * pair.price_cents for pair in (*taken, *floors))


def _at_hand(candidate: Candidate) -> Ladder:
    """What can be taken in any amount, with no other decision."""
    ladder = candidate.ladder
    if candidate.start or (ladder and ladder[0].kind is Kind.MINIMUM):
        return []
    return [each for each in ladder if each.kind is Kind.DIVISIBLE]


def _worth_searching(candidate: Candidate, terms: Terms, margin: int) -> Ladder:
    """Beyond the margin a unit keeps enough to be started, and to make up for a unit minimum."""
    ladder, sign = candidate.ladder, terms.direction.sign
    last = ladder[-1] if ladder else None
    if last and last.kind is Kind.MINIMUM and terms.direction is Direction.DOWN:
        if terms.unit_minimum_kw or sign * last.pair.price_cents <= margin:
            return ladder
        ladder = ladder[:-1]
    spare_kw = 2 * terms.unit_minimum_kw or int(candidate.start is not None)
    kept = []
    for each in ladder:
        if each.kind is not Kind.DIVISIBLE or sign * each.pair.price_cents <= margin:
            kept.append(each)
            spare_kw *= terms.unit_minimum_kw > 0
        elif spare_kw > 0:
            kept.append(each)
            spare_kw -= each.power_kw
    return kept
