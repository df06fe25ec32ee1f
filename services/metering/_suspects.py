"""Readings that a point's capacity makes impossible, as one in the wrong unit is.

They are flagged and not refused, because it may be the register that is wrong.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np

from schemas.messages.base import Answer, Message
from schemas.messages.metering import MeterReadings, SuspectReadings
from schemas.messages.registry import MeteringPoint
from schemas.units import energy_of, mw_text, mwh_text
from services.metering.state import ENERGY, MeteringState


def flag(state: MeteringState, point: MeteringPoint, readings: MeterReadings) -> Iterator[Message]:
    """What has changed in the point's flags, and then the answer, which warns of its own."""
    found, key = _suspects(state, point, readings.day), f"{readings.day}/{point.code}"
    if (known := state.suspects.get(key)) and found is None:
        yield state.suspects.pop(key).but(intervals=(), energy_wh=())
    elif found and found != known:
        yield state.suspects.put(found)
    yield _warning(found, readings) if found else readings.accepted()


def _suspects(state: MeteringState, point: MeteringPoint, day: date) -> SuspectReadings | None:
    unit = state.register.unit(point.unit, day) if point.unit else None
    capacity_kw = point.approved_kw or (unit.installed_kw if unit else point.contracted_kw)
    if capacity_kw is None:
        return None
    rules, energy = state.rulebook.on(day), state.series_of(point.code, day)[ENERGY]
    most_wh = int(energy_of(capacity_kw, rules.market.minutes) * rules.metering.overload_factor)
    if not (over := np.flatnonzero(np.abs(energy) > most_wh)).size:
        return None
    return SuspectReadings(
        point=point.code,
        grid_operator=point.grid_operator,
        day=day,
        capacity_kw=capacity_kw,
        intervals=tuple((over + 1).tolist()),
        energy_wh=tuple(energy[over].tolist()),
    )


def _warning(found: SuspectReadings, readings: MeterReadings) -> Answer:
    for interval, energy_wh in zip(found.intervals, found.energy_wh, strict=True):
        if 0 <= (index := interval - readings.first_interval) < len(readings.energy_wh):
            reason = (
                f"flagged, because {mwh_text(energy_wh)} MWh in interval {interval} cannot "
                f"pass {found.point}, whose capacity is {mw_text(found.capacity_kw)} MW"
            )
            field = f"energy_wh.{index}"
            return readings.accepted().but(code="suspect-reading", reason=reason, field=field)
    return readings.accepted()
