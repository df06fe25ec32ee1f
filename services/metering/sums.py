"""A changed series moves the sums that it enters (ANRE 283/2020, points 525-535)."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from schemas.messages.base import Message
from schemas.messages.metering import PointSeries, Quality, UnitOutput, UnitSum, Unknowns
from schemas.messages.registry import MeteringPoint, MeteringPointEntry, in_force
from schemas.meter_layout import Sum, first_day_changed, sums_of
from services.metering.state import (
    ENERGY,
    ESTIMATES,
    INJECTED,
    MISSING,
    QUALITY,
    READINGS,
    VERSION,
    WITHDRAWN,
    MeteringState,
    Rows,
    packed,
)

ESTIMATED = ord(Quality.ESTIMATED.letter)


def replace_series(
    state: MeteringState, point: MeteringPoint, day: date, old: Rows, new: Rows
) -> Iterator[Message]:
    state.series[f"{day}/{point.code}"] = packed(new)
    yield PointSeries(
        point=point.code,
        owner=point.owner,
        day=day,
        version=int(new[VERSION].max()),
        energy_wh=_known(new[ENERGY], new[QUALITY] != MISSING),
        quality=new[QUALITY].astype(np.uint8).tobytes().replace(b"\0", b"-").decode(),
    )
    change = _part(new) - _part(old)
    touched, sizes = change.any(axis=0), state.layout(day).sizes
    for each, sign in sums_of(point):
        total = _move(state, each, sign, day, change)
        # While other points are still unread, nothing that anyone can see has changed.
        if (touched & (total[READINGS] == sizes[each])).any():
            yield from _publish(state, each, day)


def add_point(state: MeteringState, entry: MeteringPointEntry) -> Iterator[Message]:
    """A point that is dated back makes sums that were whole incomplete again.

    One that is corrected or voided leaves the sums that it was in, with any readings that it has.
    """
    since = first_day_changed(entry, state.rulebook.day_of(state.now))
    state.layout.forget(since)
    for day in (day for day in state.days() if day >= since):
        old, new = in_force(entry.earlier or (), day), state.register.point(entry.code, day)
        part, touched = _part(state.series_of(entry.code, day)), []
        for point, change in ((old, -part), (new, part)):
            for each, sign in sums_of(point) if point else ():
                touched.append(each)
                if entry.earlier is not None and part.any():
                    _move(state, each, sign, day, change)
        for each in dict.fromkeys(touched):
            yield from _publish(state, each, day)


def _move(state: MeteringState, each: Sum, sign: int, day: date, change: Rows) -> Rows:
    moved = change if sign > 0 else change[[WITHDRAWN, INJECTED, READINGS, ESTIMATES]]
    total: Rows = state.unpack(state.sums, day, _name(each), 4) + moved
    state.sums[f"{day}/{_name(each)}"] = packed(total)
    return total


def _part(series: Rows) -> Rows:
    """What a series adds to each row of a sum."""
    energy, quality = series[ENERGY], series[QUALITY]
    return np.array(
        [np.maximum(energy, 0), np.maximum(-energy, 0), quality != MISSING, quality == ESTIMATED]
    )


def _name(each: Sum) -> str:
    return f"{each[0].__name__}/{each[1]}"


def _known(values: Rows, known: Rows) -> Unknowns:
    """The values, with None for each missing reading, which is never taken as zero."""
    if known.all():
        return tuple(values.tolist())
    pairs = zip(values.tolist(), known.tolist(), strict=True)
    return tuple(value if is_known else None for value, is_known in pairs)


def _publish(state: MeteringState, each: Sum, day: date) -> Iterator[Message]:
    total, (kind, code) = state.unpack(state.sums, day, _name(each), 4), each
    whole = total[READINGS] == state.layout(day).sizes[each]
    message = kind(
        code=code,
        day=day,
        injected_wh=_known(total[INJECTED], whole),
        withdrawn_wh=_known(total[WITHDRAWN], whole),
        estimated=tuple(((total[ESTIMATES] > 0) & whole).tolist()),
    )
    yield message
    if kind is UnitSum:
        yield UnitOutput(unit=code, day=day, energy_wh=message.net_wh)
