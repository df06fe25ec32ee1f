"""Declarations, and the energy available by product (ANRE 283/2020, points 254 and 342-344)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import groupby

from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages.balancing_memory import LateDeclarations, ReplacedValue
from schemas.messages.balancing_offers import (
    AvailabilityDeclaration,
    AvailableEnergy,
    AvailableSeries,
    EarlierAvailability,
)
from schemas.messages.registry import Unit
from schemas.messages.terms import FASTEST_FIRST, Direction, Product
from schemas.rulebooks.sections import Rules
from schemas.series import Series
from schemas.units import mw_text
from services.balancing.pairs import total_kw, without_minimum
from services.balancing.periods import Slot
from services.balancing.state import OPENED, BalancingState
from services.balancing.station import Station


def declare(state: BalancingState, declared: AvailabilityDeclaration) -> Iterator[AvailableEnergy]:
    """Take a unit's declaration of availability.

    It changes the capacity on offer, and no price (point 271). The past cannot be changed.
    """
    day, rules = declared.day, state.rulebook.on(declared.day)
    error, now = rules.balancing.error, state.time_of(declared)
    unit = state.own_unit(declared, declared.unit, day)
    today = state.rulebook.day_of(now)
    last = today + rules.balancing.days_ahead * ONE_DAY
    if not today <= day <= last:
        raise error("not-declarable", f"expected a day from {today} to {last}, got {day}", "day")
    rules.balancing.require_whole_day(rules.calendar, day, len(declared.power_kw), "power_kw")
    station = state.station(unit.code, day)
    _check_priority(declared, unit, rules)
    for index, start_ms in enumerate(rules.calendar.starts(day)):
        power_kw, field = declared.power_kw[index], f"power_kw.{index}"
        if power_kw > unit.installed_kw:
            reason = f"{unit.code} has {mw_text(unit.installed_kw)} MW, got {mw_text(power_kw)}"
            raise error("over-capacity", reason, field)
        if station and start_ms + rules.market.minutes * MINUTE <= now:
            was_kw = station.available_kw(index + 1)
            if replace(station, declaration=declared.power_kw).available_kw(index + 1) != was_kw:
                reason = (
                    f"interval {index + 1} has ended with {mw_text(was_kw)} MW available, "
                    f"got {mw_text(power_kw)}"
                )
                raise error("not-declarable", reason, field)
            was_kw = station.priority_kw(index + 1)
            if (
                new_kw := replace(station, priority=declared.priority_kw).priority_kw(index + 1)
            ) != was_kw:
                reason = (
                    f"interval {index + 1} has ended with {mw_text(was_kw)} MW of priority "
                    f"production, got {mw_text(new_kw)}"
                )
                raise error("not-declarable", reason, f"priority_kw.{index}")
    _keep_replaced(state, declared, unit, now)
    state.declarations[f"{day}/{unit.code}"] = declared
    yield from announce(state, unit.code, day)


def _keep_replaced(
    state: BalancingState, declared: AvailabilityDeclaration, unit: Unit, now: int
) -> None:
    """Reserve is paid for the time that it could be called (point 699), so that time is kept."""
    day, rules, key = declared.day, state.rulebook.on(declared.day), f"{declared.day}/{unit.code}"
    notice_ms = max(map(rules.balancing.lead_minutes, Product)) * MINUTE
    earlier, known = state.declarations.get(key), state.late.get(key)
    replaced = []
    for interval, start_ms in enumerate(rules.calendar.starts(day), 1):
        power_kw, priority_kw = was = _declared_kw(earlier, unit, interval)
        is_late = start_ms - notice_ms < now < start_ms + rules.market.minutes * MINUTE
        if is_late and was != _declared_kw(declared, unit, interval):
            replaced.append(
                ReplacedValue(
                    interval=interval, until_ms=now, power_kw=power_kw, priority_kw=priority_kw
                )
            )
    if replaced:
        before = known.replaced if known else ()
        state.late[key] = LateDeclarations(day=day, replaced=(*before, *replaced))


def _declared_kw(
    declared: AvailabilityDeclaration | None, unit: Unit, interval: int
) -> tuple[int, int]:
    """The power and the priority output, or the values that mean the same as declaring none."""
    if declared is None:
        return 0 if unit.is_renewable else unit.installed_kw, 0
    priority_kw = declared.priority_kw[interval - 1] if declared.priority_kw else 0
    return declared.power_kw[interval - 1], priority_kw


def _check_priority(declared: AvailabilityDeclaration, unit: Unit, rules: Rules) -> None:
    """Refuse a priority output that the unit may not declare (point 358.4)."""
    if not (priority := declared.priority_kw):
        return
    section = rules.balancing
    if not unit.priority or unit.is_load:
        reason = f"{unit.code} is not registered for priority dispatch"
        raise section.error("not-priority", reason, "priority_kw")
    section.require_whole_day(rules.calendar, declared.day, len(priority), "priority_kw")
    for index, (power_kw, most_kw) in enumerate(zip(priority, declared.power_kw, strict=True)):
        if power_kw > most_kw:
            reason = f"expected at most the {mw_text(most_kw)} MW declared, got {mw_text(power_kw)}"
            raise section.error("over-capacity", reason, f"priority_kw.{index}")


def announce(state: BalancingState, code: str, day: date) -> Iterator[AvailableEnergy]:
    if not state.final_through < day <= state.complete_through(OPENED):
        return
    if not (station := state.station(code, day)):
        return
    untouched, calendar = replace(station, trades=(), curtailed=()), state.rulebook.on(day).calendar
    slots = [
        Slot(day, interval, start_ms, start_ms + calendar.minutes * MINUTE)
        for interval, start_ms in enumerate(calendar.starts(day), 1)
    ]
    series = []
    for direction in Direction:
        by_product = zip(*_all_day(untouched, slots, direction), strict=True)
        series += [
            AvailableSeries(product=product, direction=direction, power_kw=power_kw)
            for product, power_kw in zip(FASTEST_FIRST, by_product, strict=True)
            if any(power_kw)
        ]
    late = state.late.get(f"{day}/{code}")
    yield AvailableEnergy(
        unit=code,
        provider=station.unit.owner,
        day=day,
        series=tuple(series),
        earlier=tuple(_earlier(untouched, slots, each) for each in (late.replaced if late else ())),
    )


def _all_day(station: Station, slots: list[Slot], direction: Direction) -> Iterator[Series]:
    """What a unit has available in each interval.

    Runs of intervals have the same offer and plans, and so the same answer.
    """

    def terms(slot: Slot) -> object:
        plans = (station.scheduled_kw, station.available_kw, station.priority_kw)
        return station.offer.curves[slot.interval - 1], [plan(slot.interval) for plan in plans]

    for _, run in groupby(slots, terms):
        first, *others = run
        yield from [tuple(_fastest_first(station, first, direction))] * (1 + len(others))


def _earlier(station: Station, slots: list[Slot], value: ReplacedValue) -> EarlierAvailability:
    """What a unit could give in an interval under an earlier declaration.

    It takes the last schedule, since none can change once the interval is final.
    """
    count, slot = len(slots), slots[value.interval - 1]
    then = replace(
        station, declaration=(value.power_kw,) * count, priority=(value.priority_kw,) * count
    )
    up_kw, down_kw = (tuple(_fastest_first(then, slot, way)) for way in Direction)
    return EarlierAvailability(
        interval=value.interval, until_ms=value.until_ms, up_kw=up_kw, down_kw=down_kw
    )


def _fastest_first(station: Station, slot: Slot, direction: Direction) -> Iterator[int]:
    """The power to list under each product, the fastest first.

    Each product gets the most that it can of what the faster ones leave (point 343).
    """
    counted_kw = 0
    for product in FASTEST_FIRST:
        power_kw = max(counted_kw, reserve_kw(station, slot, product, direction))
        yield power_kw - counted_kw
        counted_kw = power_kw


def reserve_kw(station: Station, slot: Slot, product: Product, direction: Direction) -> int:
    """What a unit can give of one product at that product's notice, were it asked for no other."""
    ladder = station.ladder(slot, product, direction)
    running = station.is_running(slot.interval, slot.start_ms)
    if product is Product.AFRR:
        return total_kw(without_minimum(ladder)) if running else 0
    too_slow = station.unit.start_up_minutes > station.rules.mfrr_lead_minutes
    return 0 if product is Product.MFRR and too_slow and not running else total_kw(ladder)
