"""Which method selects a need, and why a pair was passed over (ANRE 283/2020, point 379¹)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from schemas.messages.dispatch import SkippedPair, SkipReason
from schemas.messages.terms import Direction, Product
from services.balancing.demand import Candidate, Demand, Outcome, Terms
from services.balancing.least_cost import at_least_cost
from services.balancing.merit_order import by_merit, by_unit
from services.balancing.pairs import Kind, Slice
from services.balancing.shortlist import shortlisted

Allowed = Callable[[str], bool]
"""Whether a congestion lets a unit be used."""


def select(
    demands: Sequence[Demand], product: Product, terms: Terms, allowed: Allowed | None = None
) -> list[Outcome]:
    if allowed:
        demands = [_restricted(demand, allowed) for demand in demands]
    if product is Product.RR and (terms.keeps_reserve or any(map(_has_choices, demands))):
        return at_least_cost([shortlisted(demand, terms) for demand in demands], terms)
    return [_in_merit_order(demand, terms) for demand in demands]


def _restricted(demand: Demand, allowed: Allowed) -> Demand:
    """A unit that must not be used still counts as reserve."""
    candidates = {
        code: each if allowed(code) else replace(each, ladder=[], start=None)
        for code, each in demand.candidates.items()
    }
    return replace(demand, candidates=candidates)


def _has_choices(demand: Demand) -> bool:
    """Whether a need meets starts or whole pairs. Without them, the merit order is the cheapest."""
    return any(
        candidate.start or any(each.kind is not Kind.DIVISIBLE for each in candidate.ladder)
        for candidate in demand.candidates.values()
    )


def _in_merit_order(demand: Demand, terms: Terms) -> Outcome:
    """Meet a need in merit order.

    With bids, or a unit that would give less than its minimum, the least cost is sought instead.
    """
    ladders = [candidate.ladder for candidate in demand.candidates.values()]
    if not any(ladder and ladder[0].kind is Kind.BID for ladder in ladders):
        most_kw = dict.fromkeys(demand.candidates, terms.unit_most_kw(demand.need_kw))
        taken = by_merit(ladders, terms.direction, demand.need_kw, most_kw)
        if all(power_kw >= terms.unit_minimum_kw for power_kw in by_unit(taken).values()):
            return Outcome(taken)
    by_price = {code: Candidate(each.ladder) for code, each in demand.candidates.items()}
    return at_least_cost([shortlisted(replace(demand, candidates=by_price), terms)], terms)[0]


def skipped(
    demand: Demand, outcome: Outcome, product: Product, terms: Terms, allowed: Allowed | None
) -> Iterator[SkippedPair]:
    """All power at a better price than the worst one taken, or at any if the need was not met."""
    sign, taken = terms.direction.sign, outcome.taken
    is_met = taken.total() == demand.need_kw
    if is_met and not taken:
        return
    worst = max(sign * pair.price_cents for pair in taken) if is_met else None
    for code, candidate in demand.candidates.items():
        for each in candidate.ladder:
            pair = each.pair
            if worst is not None and sign * pair.price_cents >= worst:
                continue
            if left_kw := each.power_kw - taken[pair]:
                ruled_out = allowed is not None and not allowed(code)
                yield SkippedPair(
                    unit=code,
                    pair=pair.number,
                    price_cents=pair.price_cents,
                    power_kw=left_kw,
                    reason=SkipReason.CONGESTION
                    if ruled_out
                    else _reason(each, demand, outcome, product, terms),
                )


def _reason(
    passed: Slice, demand: Demand, outcome: Outcome, product: Product, terms: Terms
) -> SkipReason:
    code = passed.pair.unit
    candidate = demand.candidates[code]
    given_kw = sum(outcome.taken[each.pair] for each in candidate.ladder)
    first = candidate.ladder[0]
    waits = terms.direction is Direction.UP and first.kind is Kind.MINIMUM and not given_kw
    if given_kw == terms.unit_most_kw(demand.need_kw) < demand.need_kw:
        return SkipReason.UNIT_SHARE
    if code in outcome.held_back:
        return SkipReason.KEPT_RESERVE
    if product is Product.RR and candidate.start and not given_kw:
        return SkipReason.LEAST_COST
    if waits or passed.kind is not Kind.DIVISIBLE:
        return SkipReason.INDIVISIBLE
    return SkipReason.UNIT_MINIMUM if terms.unit_minimum_kw else SkipReason.LEAST_COST
