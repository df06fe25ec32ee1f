"""A need becomes activations, and the meters say what was delivered."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from schemas.calendar import MINUTE, ONE_DAY, instant_text
from schemas.messages.balancing import (
    Activation,
    BalancingEnergy,
    BalancingNeed,
    BalancingTrade,
    NeedResult,
)
from schemas.messages.base import Complete, Message, Tick
from schemas.messages.metering import UnitOutput
from schemas.messages.registry import Role
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Product
from schemas.rulebooks.sections import Rules
from schemas.units import energy_of
from services.balancing.delivery import delivered
from services.balancing.merit_order import Slice, select, split_offer
from services.balancing.state import BalancingState

# A unit that can follow the controller can also follow an instruction (point 358).
MANUAL_RESERVE = {Product.AFRR, Product.MFRR}


def meet_need(state: BalancingState, need: BalancingNeed) -> Iterator[Message]:
    rules = state.rulebook.on(need.day)
    state.register.require_role(
        need.participant, need.day, Role.TRANSMISSION_OPERATOR, rules.balancing
    )
    rules.balancing.require_interval(rules.calendar, need.day, need.interval, "interval")
    _check_timing(need, rules)
    earlier = state.activations.under(need.day, need.interval)
    selected = select(_available(state, need, earlier), need.direction, need.power_kw)
    for number, chosen in enumerate(selected, len(earlier) + 1):
        yield from _activate(state, need, chosen, number, rules)
    selected_kw = sum(chosen.power_kw for chosen in selected)
    yield NeedResult(
        need_id=need.submission_id,
        requester=need.participant,
        day=need.day,
        interval=need.interval,
        direction=need.direction,
        selected_kw=selected_kw,
        shortfall_kw=need.power_kw - selected_kw,
    )


def _check_timing(need: BalancingNeed, rules: Rules) -> None:
    """mFRR is ordered with notice (ANRE 283/2020, point 384), for the next interval (355)."""
    last = (
        rules.calendar.start(need.day, need.interval) - rules.balancing.mfrr_lead_minutes * MINUTE
    )
    first = last - rules.market.minutes * MINUTE
    if not first < need.received_ms <= last:
        reason = (
            f"expected a need for interval {need.interval} after {instant_text(first)} "
            f"and by {instant_text(last)}, got it at {instant_text(need.received_ms)}"
        )
        code = "too-late" if need.received_ms > last else "too-early"
        raise rules.balancing.error(code, reason, "interval")


def _available(
    state: BalancingState, need: BalancingNeed, earlier: list[Activation]
) -> Iterator[Slice]:
    """What qualified units offer in the need's direction, less what is already ordered."""
    ordered: Counter[tuple[str, int]] = Counter()
    for activation in earlier:
        if activation.direction is need.direction:
            ordered[activation.unit, activation.price_cents] += activation.power_kw
    for offer in state.offers.under(need.day):
        unit = state.register.unit(offer.unit, need.day)
        if unit and unit.owner == offer.participant and MANUAL_RESERVE.intersection(unit.products):
            pairs = (pair for pair in offer.pairs if pair.interval == need.interval)
            scheduled_kw = state.scheduled_kw(offer.unit, need.day, need.interval)
            for each in split_offer(offer.unit, pairs, scheduled_kw, need.direction):
                if (left_kw := each.power_kw - ordered[each.unit, each.price_cents]) > 0:
                    yield replace(each, power_kw=left_kw)


def _activate(
    state: BalancingState, need: BalancingNeed, chosen: Slice, number: int, rules: Rules
) -> Iterator[Message]:
    """The instruction (point 383), and its trade at the pair's own price (391)."""
    key = f"{need.day}/{chosen.unit}"
    provider = state.offers[key].participant
    activation = Activation(
        activation_id=f"ACT-{need.day}-{need.interval}-{number}",
        need_id=need.submission_id,
        provider=provider,
        unit=chosen.unit,
        product=Product.MFRR,
        direction=need.direction,
        day=need.day,
        interval=need.interval,
        start_ms=rules.calendar.start(need.day, need.interval),
        end_ms=rules.calendar.start(need.day, need.interval + 1),
        power_kw=chosen.power_kw,
        price_cents=chosen.price_cents,
        issued_ms=need.received_ms,
    )
    state.activations[f"{need.day}/{need.interval}/{number}"] = activation
    yield activation
    trade = BalancingTrade(
        activation_id=activation.activation_id,
        interval=need.interval,
        product=activation.product,
        direction=need.direction,
        price_cents=chosen.price_cents,
        ordered_wh=energy_of(chosen.power_kw, rules.market.minutes),
    )
    earlier = state.energy[key].trades if key in state.energy else ()
    party = state.register.account_of(provider, need.day)
    yield state.energy.put(
        BalancingEnergy(
            unit=chosen.unit, provider=provider, party=party, day=need.day, trades=(*earlier, trade)
        )
    )


def take_schedule(state: BalancingState, schedule: UnitSchedule) -> Iterable[Message]:
    state.schedules.put(schedule)
    return ()


def measure(state: BalancingState, output: UnitOutput) -> Iterator[BalancingEnergy]:
    energy = state.energy.get(output.key)
    if energy is None:
        return
    minutes = state.rulebook.on(output.day).market.minutes
    measured: dict[str, BalancingTrade] = {}
    for interval, metered_wh in enumerate(output.energy_wh, 1):
        trades = [trade for trade in energy.trades if trade.interval == interval]
        if trades and metered_wh is not None:
            scheduled_wh = energy_of(state.scheduled_kw(output.unit, output.day, interval), minutes)
            measured |= {t.activation_id: t for t in delivered(trades, metered_wh - scheduled_wh)}
    updated = energy.but(trades=tuple(measured.get(t.activation_id, t) for t in energy.trades))
    if updated != energy:
        yield state.energy.put(updated)


def close_days(state: BalancingState, tick: Tick) -> Iterator[Complete]:
    """No more can be ordered for a day that has ended. Its trades stay, for the meters."""
    yesterday = state.rulebook.day_of(tick.at_ms) - ONE_DAY
    for marker in state.mark_complete("balancing", yesterday):
        state.offers.discard(lambda offer: offer.day <= yesterday)
        state.activations.discard(lambda activation: activation.day <= yesterday)
        state.schedules.discard(lambda s: s.day <= yesterday and s.key not in state.energy)
        yield marker
