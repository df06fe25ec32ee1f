"""Readings, in any order and any number of times (ANRE 283/2020, points 512, 517 and 518)."""

from collections.abc import Iterator

import numpy as np

from schemas.calendar import ONE_DAY, instant_text
from schemas.messages.base import Message
from schemas.messages.metering import MeterReadings, Quality
from schemas.messages.registry import MeteringPoint
from schemas.rulebooks.sections import Rules
from schemas.units import mwh_text
from services.metering._suspects import flag
from services.metering.gaps import strike_off
from services.metering.state import ENERGY, QUALITY, VERSION, MeteringState
from services.metering.sums import ESTIMATED, replace_series

CORRECTED = ord(Quality.CORRECTED.letter)


def take_readings(state: MeteringState, readings: MeterReadings) -> Iterator[Message]:
    day, rules = readings.day, state.rulebook.on(readings.day)
    point = state.register.require_point(
        readings.point, readings.participant, day, rules.metering, interval_meter=True
    )
    _check_time(readings, rules)
    yield from _store(state, point, readings, rules)
    yield from flag(state, point, readings)


def _store(
    state: MeteringState, point: MeteringPoint, readings: MeterReadings, rules: Rules
) -> Iterator[Message]:
    day = readings.day
    old = state.series_of(point.code, day)
    first = readings.first_interval - 1
    new, energy = old.copy(), np.array(readings.energy_wh, np.int64)
    span = new[:, first : first + len(energy)]
    version = readings.version or int(old[VERSION].max()) + 1
    differs = span[ENERGY] != energy
    if (clash := differs & (span[VERSION] == version)).any():
        index = int(clash.argmax())
        raise _clash(readings, point, index, int(span[ENERGY, index]), rules)
    quality = np.full(len(energy), ord(readings.quality.letter))
    if readings.quality is Quality.MEASURED:
        was_read = (span[VERSION] > 0) & (span[QUALITY] != ESTIMATED)
        quality[was_read & (differs | (span[QUALITY] == CORRECTED))] = CORRECTED
    newer = span[VERSION] < version
    if readings.version is None and not (differs | (span[QUALITY] != quality)).any():
        return  # A repeat.
    if newer.any():
        span[:, newer] = np.array([energy, np.full(len(energy), version), quality])[:, newer]
        yield from replace_series(state, point, day, old, new)
        if new[VERSION].all():
            yield from strike_off(state, point, day)


def _clash(
    readings: MeterReadings, point: MeteringPoint, index: int, stored_wh: int, rules: Rules
) -> Exception:
    reason = (
        f"version {readings.version} of {point.code} already gave {mwh_text(stored_wh)} MWh for "
        f"interval {readings.first_interval + index}, got {mwh_text(readings.energy_wh[index])}; "
        "a correction needs a higher version"
    )
    return rules.metering.error("version-conflict", reason, f"energy_wh.{index}")


def _check_time(readings: MeterReadings, rules: Rules) -> None:
    day, metering, calendar = readings.day, rules.metering, rules.calendar
    last = readings.first_interval + len(readings.energy_wh) - 1
    metering.require_interval(calendar, day, readings.first_interval, "first_interval")
    metering.require_interval(calendar, day, last, "energy_wh")
    if readings.received_ms < (end := calendar.start(day, last + 1)):
        reason = f"interval {last} of {day} ends only at {instant_text(end)}"
        raise metering.error("not-yet-delivered", reason, "energy_wh")
    if readings.received_ms >= calendar.end_of(latest := day + metering.correction_days * ONE_DAY):
        raise metering.error("too-late", f"readings of {day} were taken until {latest}", "day")
