"""Taking daily offers until the gate closes (ANRE 283/2020, points 296-313)."""

from collections import defaultdict
from collections.abc import Iterable

from schemas.calendar import ONE_DAY, instant_text
from schemas.messages.balancing import BalancingOffer, BalancingPair
from schemas.messages.base import Message
from schemas.messages.registry import Unit
from schemas.rulebooks.sections import Rules
from schemas.units import money_text, mw_text
from services.balancing.state import BalancingState


def take_offer(state: BalancingState, offer: BalancingOffer) -> Iterable[Message]:
    rules = state.rulebook.on(offer.day)
    error = rules.balancing.error
    state.register.require_trader(offer.participant, offer.day, rules.balancing)
    unit = state.register.unit(offer.unit, offer.day)
    if unit is None or unit.owner != offer.participant:
        reason = f"{offer.participant} has no unit {offer.unit} on {offer.day}"
        raise error("no-such-unit", reason, "unit")
    if not unit.products:
        raise error("not-qualified", f"{offer.unit} is qualified for no balancing product", "unit")
    gate = rules.calendar.at(offer.day - ONE_DAY, rules.balancing.gate)
    if max(offer.received_ms, state.now) >= gate:
        raise error(
            "gate-closed", f"the gate for {offer.day} closed at {instant_text(gate)}", "day"
        )
    opens = offer.day - rules.balancing.days_ahead * ONE_DAY
    if offer.received_ms < rules.calendar.at(opens):
        raise error("gate-not-open", f"the gate for {offer.day} opens on {opens}", "day")
    _check_pairs(offer, unit, rules)
    state.offers[f"{offer.day}/{offer.unit}"] = offer
    return ()


def _check_pairs(offer: BalancingOffer, unit: Unit, rules: Rules) -> None:
    error, most = rules.balancing.error, rules.balancing.max_pairs
    curves: defaultdict[int, list[BalancingPair]] = defaultdict(list)
    for index, pair in enumerate(offer.pairs):
        field, curve = f"pairs.{index}", curves[pair.interval]
        rules.balancing.require_interval(
            rules.calendar, offer.day, pair.interval, f"{field}.interval"
        )
        if len(curve) == most:
            reason = f"expected at most {most} pairs in interval {pair.interval}, got more"
            raise error("too-many-pairs", reason, f"{field}.interval")
        if curve and pair.price_cents <= curve[-1].price_cents:
            reason = (
                f"expected the prices of interval {pair.interval} to rise, "
                f"got {money_text(pair.price_cents)} after {money_text(curve[-1].price_cents)}"
            )
            raise error("prices-out-of-order", reason, f"{field}.price_cents")
        curve.append(pair)
        if (total_kw := sum(each.power_kw for each in curve)) > unit.installed_kw:
            reason = (
                f"{unit.code} has {mw_text(unit.installed_kw)} MW, "
                f"got {mw_text(total_kw)} in interval {pair.interval}"
            )
            raise error("over-capacity", reason, f"{field}.power_kw")
