"""How much of the ordered energy the meters show (ANRE 283/2020, points 586-592)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.metering import UnitOutput
from schemas.messages.registry import Unit
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Direction
from schemas.units import energy_of
from services.balancing.groups import peers
from services.balancing.memory import unpack
from services.balancing.state import BalancingState


def delivered(trades: Sequence[BalancingTrade], deviation_wh: int) -> Iterator[BalancingTrade]:
    """Share a unit's deviation from its schedule among its trades of one interval.

    Where it was sent both ways, the meter shows only the net: the smaller way counts as
    delivered. Within a direction, the trade that is best for the operator is served first.
    """
    ordered = {way: sum(t.ordered_wh for t in trades if t.direction is way) for way in Direction}
    for way in Direction:
        opposite_wh = sum(ordered.values()) - ordered[way]
        is_smaller = (ordered[way], way.sign) < (opposite_wh, -way.sign)
        left_wh = ordered[way] if is_smaller else max(0, way.sign * deviation_wh + opposite_wh)
        own = [trade for trade in trades if trade.direction is way]
        for trade in sorted(own, key=lambda trade: trade.direction.sign * trade.price_cents):
            delivered_wh = min(left_wh, trade.ordered_wh)
            left_wh -= delivered_wh
            yield trade.but(delivered_wh=delivered_wh)


def keep_baseline(state: BalancingState, schedule: UnitSchedule) -> Iterator[BalancingEnergy]:
    """The trades that a new schedule comes after, with what it changes.

    They are delivered by changing the output, and not the notification (point 385).
    """
    day, units = schedule.day, peers(state, schedule.unit, schedule.day)
    earlier = state.schedules.get(schedule.key)
    for unit in (each for each in units if each.code == schedule.unit):
        minutes = state.rulebook.on(day).market.minutes
        for energy in _energies(state, units, day):
            trades = tuple(
                trade.but(
                    renotified_wh=trade.renotified_wh
                    + _scheduled_wh(unit, schedule, trade.interval, minutes)
                    - _scheduled_wh(unit, earlier, trade.interval, minutes)
                )
                for trade in energy.trades
            )
            if trades != energy.trades:
                yield state.energy.put(energy.but(trades=trades))


def take_output(state: BalancingState, output: UnitOutput) -> Iterator[BalancingEnergy]:
    if any(unit.products for unit in peers(state, output.unit, output.day)):
        unpack(state, output.unit, output.day)
        state.outputs.put(output)
        yield from measure(state, output.unit, output.day)


def measure(state: BalancingState, code: str, day: date) -> Iterator[BalancingEnergy]:
    """The trades of a unit and its group, where the meters now say something new of them."""
    units = peers(state, code, day)
    energies = _energies(state, units, day)
    intervals: defaultdict[int, list[BalancingTrade]] = defaultdict(list)
    for energy in energies:
        for trade in energy.trades:
            intervals[trade.interval].append(trade)
    measured: dict[str, BalancingTrade] = {}
    for interval, trades in intervals.items():
        deviations = [_deviation_wh(state, unit, day, interval) for unit in units]
        if None not in deviations:
            deviation_wh = sum(filter(None, deviations))
            measured |= {t.activation_id: t for t in _each_by_its_schedule(trades, deviation_wh)}
    for energy in energies:
        updated = energy.but(trades=tuple(measured.get(t.activation_id, t) for t in energy.trades))
        if updated != energy:
            yield state.energy.put(updated)


def _energies(state: BalancingState, units: Sequence[Unit], day: date) -> list[BalancingEnergy]:
    return [energy for unit in units if (energy := state.energy.get(f"{day}/{unit.code}"))]


def _each_by_its_schedule(
    trades: Sequence[BalancingTrade], deviation_wh: int
) -> Iterator[BalancingTrade]:
    """The trades with their delivered energy, each by the schedule on which it was ordered.

    `deviation_wh` is measured from the last schedule.
    """
    for renotified_wh in {trade.renotified_wh for trade in trades}:
        for trade in delivered(trades, deviation_wh + renotified_wh):
            if trade.renotified_wh == renotified_wh:
                yield trade


def _deviation_wh(state: BalancingState, unit: Unit, day: date, interval: int) -> int | None:
    """How much more the unit put into the grid than it had notified, or None until metered."""
    key = f"{day}/{unit.code}"
    output, schedule = state.outputs.get(key), state.schedules.get(key)
    if output is None or (metered_wh := output.energy_wh[interval - 1]) is None:
        return None
    minutes = state.rulebook.on(day).market.minutes
    return metered_wh - _scheduled_wh(unit, schedule, interval, minutes)


def _scheduled_wh(unit: Unit, schedule: UnitSchedule | None, interval: int, minutes: int) -> int:
    """Into the grid. A unit that was not notified is scheduled at zero (point 243)."""
    energy_wh = energy_of(schedule.power_kw[interval - 1], minutes) if schedule else 0
    return -energy_wh if unit.is_load else energy_wh
