"""A need for mFRR or RR becomes instructions (ANRE 283/2020, points 354-372 and 379-382)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from schemas.messages.balancing import Purpose
from schemas.messages.base import Message
from schemas.messages.dispatch import (
    BalancingNeed,
    Congestion,
    CounterActivation,
    IntervalResult,
    Need,
    NeedResult,
    SkippedPair,
)
from schemas.messages.terms import Direction, Product
from services.balancing.candidates import demands
from services.balancing.congestion import allowed_by, order_deviation
from services.balancing.demand import Outcome, Terms
from services.balancing.orders import Orders
from services.balancing.periods import Slot, product_slots
from services.balancing.selection import select, skipped
from services.balancing.state import BalancingState

# How often a counter-activation is selected again for less, until whole pairs let its sides agree.
MAX_ROUNDS = 20


def wanted_power(state: BalancingState, need: Need, slots: list[Slot]) -> list[tuple[Slot, int]]:
    for slot in slots:
        state.require_open(slot.day, "start_ms" if slot is slots[0] else "end_ms")
    if len(need.power_kw) not in (1, len(slots)):
        reason = f"expected one value, or {len(slots)} for the intervals, got {len(need.power_kw)}"
        raise state.rulebook.on(slots[0].day).balancing.error("bad-need", reason, "power_kw")
    return list(zip(slots, need.power_kw * len(slots), strict=False))


def timely_power(state: BalancingState, need: Need, product: Product) -> list[tuple[Slot, int]]:
    slots = product_slots(state.rulebook, product, state.time_of(need), need.start_ms, need.end_ms)
    return wanted_power(state, need, slots)


def require_units(state: BalancingState, codes: Iterable[str], field: str) -> None:
    """Refuse a unit that is not registered, so that a misspelt one is not used after all."""
    for index, code in enumerate(codes):
        if code not in state.register.units:
            error = state.rules_at(state.now).balancing.error
            raise error("no-such-unit", f"there is no unit {code}", f"{field}.{index}")


def check_congestion(state: BalancingState, congestion: Congestion | None) -> None:
    if congestion:
        require_units(state, congestion.excluded_units, "congestion.excluded_units")
        require_units(state, congestion.only_units, "congestion.only_units")


def interval_result(
    slot: Slot, direction: Direction, need_kw: int, selected_kw: int, passed: Iterable[SkippedPair]
) -> IntervalResult:
    return IntervalResult(
        day=slot.day,
        interval=slot.interval,
        direction=direction,
        selected_kw=selected_kw,
        shortfall_kw=need_kw - selected_kw,
        skipped=tuple(passed),
    )


def need_result(
    need: Need,
    product: Product,
    intervals: Iterable[IntervalResult],
    reason: str = "",
    outcomes: Iterable[Outcome] = (),
) -> NeedResult:
    return NeedResult(
        need_id=need.submission_id,
        requester=need.participant,
        product=product,
        intervals=tuple(intervals),
        congestion_reason=reason,
        optimal=all(outcome.optimal for outcome in outcomes),
    )


def _check_manual(state: BalancingState, need: BalancingNeed | CounterActivation) -> None:
    rules = state.require_system_operator(need)
    if need.product is Product.AFRR:
        raise rules.error("bad-need", "expected mFRR or RR; aFRR takes a BandNeed", "product")
    for field in ("keep_afrr_kw", "keep_mfrr_kw"):
        if need.product is not Product.RR and getattr(need, field, None):
            raise rules.error("bad-need", "only a need for RR keeps faster reserve", field)


def meet_need(state: BalancingState, need: BalancingNeed) -> Iterator[Message]:
    _check_manual(state, need)
    check_congestion(state, congestion := need.congestion)
    product, direction, allowed = need.product, need.direction, allowed_by(congestion)
    wanted = timely_power(state, need, product)
    terms = Terms(
        direction, need.unit_minimum_kw, need.unit_share_ppm, need.keep_afrr_kw, need.keep_mfrr_kw
    )
    asked = demands(state, state.time_of(need), wanted, product, terms)
    outcomes = select(asked, product, terms, allowed)
    free = select(asked, product, terms) if congestion else outcomes
    orders, results = Orders(state, need), []
    for index, (slot, need_kw) in enumerate(wanted):
        outcome, taken = outcomes[index], outcomes[index].taken
        if congestion:
            rules = state.rulebook.on(slot.day).balancing
            order_deviation(
                orders, slot, product, direction, taken, free[index].taken, congestion, rules
            )
        else:
            for pair, power_kw in taken.items():
                orders.activate(slot, product, direction, pair, power_kw)
        for code in outcome.hot:
            orders.keep_hot(slot, code)
        passed = skipped(asked[index], outcome, product, terms, allowed)
        results.append(interval_result(slot, direction, need_kw, taken.total(), passed))
    yield from orders.issue()
    yield need_result(need, product, results, congestion.reason if congestion else "", outcomes)


def counter_activate(state: BalancingState, need: CounterActivation) -> Iterator[Message]:
    """Equal power both ways (point 380.2), none of which serves balancing."""
    _check_manual(state, need)
    require_units(state, need.up_units, "up_units")
    require_units(state, need.down_units, "down_units")
    sides = {Direction.UP: set(need.up_units), Direction.DOWN: set(need.down_units)}
    if both := sorted(sides[Direction.UP] & sides[Direction.DOWN]):
        error = state.rules_at(need.received_ms).balancing.error
        raise error("bad-need", f"expected {both[0]} on one side only", "down_units")
    product, wanted = need.product, timely_power(state, need, need.product)
    asked = {way: demands(state, state.time_of(need), wanted, product, Terms(way)) for way in sides}
    equal_kw = [need_kw for _, need_kw in wanted]
    for attempt in range(MAX_ROUNDS + 1):
        chosen = {}
        for way, units in sides.items():
            lowered = [replace(d, need_kw=kw) for d, kw in zip(asked[way], equal_kw, strict=True)]
            chosen[way] = select(lowered, product, Terms(way), units.__contains__)
        totals = [
            (up.taken.total(), down.taken.total())
            for up, down in zip(*chosen.values(), strict=True)
        ]
        if all(up == down for up, down in totals):
            break
        equal_kw = [min(each) if attempt < MAX_ROUNDS - 1 else 0 for each in totals]
    orders, results = Orders(state, need), []
    for index, (slot, need_kw) in enumerate(wanted):
        for way, units in sides.items():
            outcome = chosen[way][index]
            for pair, power_kw in outcome.taken.items():
                orders.activate(slot, product, way, pair, power_kw, Purpose.CONGESTION, 0)
            for code in outcome.hot:
                orders.keep_hot(slot, code)
            demand = replace(asked[way][index], need_kw=equal_kw[index])
            passed = skipped(demand, outcome, product, Terms(way), units.__contains__)
            results.append(interval_result(slot, way, need_kw, outcome.taken.total(), passed))
    yield from orders.issue()
    outcomes = (outcome for side in chosen.values() for outcome in side)
    yield need_result(need, product, results, need.reason, outcomes)
