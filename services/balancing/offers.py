"""Taking daily and standing offers (ANRE 283/2020, points 296-313 and 318-332)."""

from collections import Counter
from collections.abc import Container, Iterable

from schemas.calendar import ONE_DAY
from schemas.messages.balancing_offers import (
    BalancingOffer,
    BalancingPair,
    DailyOffer,
    OfferCurve,
    StartUpOffer,
)
from schemas.messages.base import Message
from schemas.messages.registry import Unit
from schemas.rulebooks.sections import BalancingRules, Rules
from schemas.units import money_text, mw_text
from services.balancing._bids import bids_by_interval
from services.balancing._late_offers import closed_intervals, keeping_closed
from services.balancing.final_check import make_firm
from services.balancing.state import BalancingState


def take_offer(
    state: BalancingState, offer: BalancingOffer, untouched: Iterable[int] = ()
) -> Iterable[Message]:
    """The `untouched` intervals, of which the offer says nothing, stay as they are."""
    day, rules = offer.day, state.rulebook.on(offer.day)
    unit = state.own_unit(offer, offer.unit, day)
    state.bars.require_free(unit.owner, rules.balancing)
    closed = dict.fromkeys(untouched, "") | closed_intervals(state, offer, unit)
    if offer.received_ms < rules.calendar.at(opens := day - rules.balancing.days_ahead * ONE_DAY):
        raise rules.balancing.error("gate-not-open", f"the gate for {day} opens on {opens}", "day")
    curves = keeping_closed(state, unit, day, _curves(offer, unit, rules), closed)
    _check_duty(state, offer, unit, curves, closed)
    state.offers.put(DailyOffer(unit=unit.code, provider=unit.owner, day=day, curves=curves))
    return list(make_firm(state, day, [unit])) if state.is_open(day) else ()


def _curves(offer: BalancingOffer, unit: Unit, rules: Rules) -> tuple[OfferCurve, ...]:
    curves: list[list[BalancingPair]] = [[] for _ in rules.calendar.starts(offer.day)]
    for index, pair in enumerate(offer.pairs):
        field = f"pairs.{index}"
        rules.balancing.require_interval(
            rules.calendar, offer.day, pair.interval, f"{field}.interval"
        )
        curve = curves[pair.interval - 1]
        _check_price(pair, curve, rules.balancing, f"{field}.price_cents")
        _check_power(pair, curve, unit, rules.balancing, f"{field}.power_kw")
        if len(curve) == (most := rules.balancing.max_pairs):
            reason = f"expected at most {most} pairs in interval {pair.interval}, got more"
            raise rules.balancing.error("too-many-pairs", reason, f"{field}.interval")
        curve.append(pair)
    bids = bids_by_interval(offer, unit, rules)
    return tuple(
        OfferCurve(
            price_cents=tuple(pair.price_cents for pair in curve),
            power_kw=tuple(pair.power_kw for pair in curve),
            bids=tuple(bid for _, bid in bids.get(interval, ())),
        )
        for interval, curve in enumerate(curves, 1)
    )


def _check_price(
    pair: BalancingPair, earlier: list[BalancingPair], rules: BalancingRules, field: str
) -> None:
    if not rules.price_floor <= pair.price_cents <= rules.price_cap:
        reason = (
            f"expected a price from {money_text(rules.price_floor)} "
            f"to {money_text(rules.price_cap)}, got {money_text(pair.price_cents)}"
        )
        raise rules.error("price-out-of-range", reason, field)
    if earlier and pair.price_cents <= earlier[-1].price_cents:
        reason = (
            f"expected the prices of interval {pair.interval} to rise, "
            f"got {money_text(pair.price_cents)} after {money_text(earlier[-1].price_cents)}"
        )
        raise rules.error("prices-out-of-order", reason, field)


def _check_power(
    pair: BalancingPair, earlier: list[BalancingPair], unit: Unit, rules: BalancingRules, field: str
) -> None:
    least_kw = 1 if earlier else max(unit.minimum_kw, 0 if unit.is_load else 1)
    if pair.power_kw < least_kw:
        reason = (
            f"expected at least {mw_text(least_kw)} MW in pair {len(earlier) + 1} "
            f"of interval {pair.interval}, got {mw_text(pair.power_kw)}"
        )
        raise rules.error("below-minimum", reason, field)
    if (total_kw := pair.power_kw + sum(each.power_kw for each in earlier)) > unit.installed_kw:
        reason = (
            f"{unit.code} has {mw_text(unit.installed_kw)} MW, "
            f"got {mw_text(total_kw)} in interval {pair.interval}"
        )
        raise rules.error("over-capacity", reason, field)


def _check_duty(
    state: BalancingState,
    offer: BalancingOffer,
    unit: Unit,
    curves: tuple[OfferCurve, ...],
    closed: Container[int],
) -> None:
    """Contracted reserve must be offered, on top of the minimum (point 434)."""
    rules = state.rulebook.on(offer.day)
    duty_kw: Counter[int] = Counter()
    for contract in state.contracts.values():
        if (contract.unit, contract.provider) == (unit.code, unit.owner):
            for interval in contract.terms.intervals(offer.day, rules.calendar, rules.working_days):
                if interval not in closed:
                    duty_kw[interval] += contract.power_kw
    for interval, owed_kw in sorted(duty_kw.items()):
        if curves[interval - 1].bids:
            reason = f"{unit.code} holds reserve in interval {interval}, and must offer it as pairs"
            raise rules.balancing.error("below-contract", reason, "bids")
        powers = curves[interval - 1].power_kw
        has_minimum = unit.is_load or unit.minimum_kw > 0
        offered_kw = sum(powers[1:] if has_minimum else powers)
        if offered_kw < owed_kw:
            reason = (
                f"{unit.code} holds {mw_text(owed_kw)} MW of reserve in interval {interval}, "
                f"got {mw_text(offered_kw)} above its minimum"
            )
            raise rules.balancing.error("below-contract", reason, "pairs")


def take_standing_offer(state: BalancingState, offer: StartUpOffer) -> Iterable[Message]:
    """A week's notice (point 323), but one that is waiting can be changed until its gate (326)."""
    first, key = offer.first_day, f"{offer.unit}/{offer.first_day}"
    rules = state.rulebook.on(first).balancing
    unit = state.own_unit(offer, offer.unit, first)
    state.bars.require_free(unit.owner, state.rulebook.on(first).balancing)
    if unit.is_load:
        raise rules.error("not-qualified", f"{unit.code} is a load, and is never started", "unit")
    if offer.hot_reserve_cents and unit.hot_start_minutes is None:
        reason = f"{unit.code} has no hot reserve, got {money_text(offer.hot_reserve_cents)} for it"
        raise rules.error("no-hot-reserve", reason, "hot_reserve_cents")
    earliest = state.rulebook.day_of(offer.received_ms) + rules.standing_notice_days * ONE_DAY
    if (first < earliest and key not in state.standing) or state.time_of(offer) >= state.gate(
        first
    ):
        reason = f"expected a first day from {earliest} on, got {first}"
        raise rules.error("short-notice", reason, "first_day")
    state.standing[key] = offer
    return ()
