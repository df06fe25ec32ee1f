"""How much of the ordered energy the meters show (ANRE 283/2020, points 586-592)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.metering import UnitOutput
from schemas.messages.registry import Unit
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


def take_output(state: BalancingState, output: UnitOutput) -> Iterator[BalancingEnergy]:
    if any(unit.products for unit in peers(state, output.unit, output.day)):
        unpack(state, output.unit, output.day)
        state.outputs.put(output)
        yield from measure(state, output.unit, output.day)


def measure(state: BalancingState, code: str, day: date) -> Iterator[BalancingEnergy]:
    """The trades of a unit and its group, where the meters now say something new of them."""
    units = peers(state, code, day)
    energies = [energy for unit in units if (energy := state.energy.get(f"{day}/{unit.code}"))]
    intervals: defaultdict[int, list[BalancingTrade]] = defaultdict(list)
    for energy in energies:
        for trade in energy.trades:
            intervals[trade.interval].append(trade)
    measured: dict[str, BalancingTrade] = {}
    for interval, trades in intervals.items():
        deviations = [_deviation_wh(state, unit, day, interval) for unit in units]
        if None not in deviations:
            deviation_wh = sum(filter(None, deviations))
            measured |= {trade.activation_id: trade for trade in delivered(trades, deviation_wh)}
    for energy in energies:
        updated = energy.but(trades=tuple(measured.get(t.activation_id, t) for t in energy.trades))
        if updated != energy:
            yield state.energy.put(updated)


def _deviation_wh(state: BalancingState, unit: Unit, day: date, interval: int) -> int | None:
    """How much more the unit put into the grid than it had notified, or None until metered."""
    key = f"{day}/{unit.code}"
    output, schedule = state.outputs.get(key), state.schedules.get(key)
    if output is None or (metered_wh := output.energy_wh[interval - 1]) is None:
        return None
    scheduled_kw = schedule.power_kw[interval - 1] if schedule else 0
    scheduled_wh = energy_of(scheduled_kw, state.rulebook.on(day).market.minutes)
    return metered_wh + scheduled_wh if unit.is_load else metered_wh - scheduled_wh
