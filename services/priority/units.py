"""The register of priority units, and their contracts (ANRE 283/2020, points 606-608 and 623)."""

from collections.abc import Iterator
from datetime import date

from schemas.messages.base import Message
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.metering import UnitSum
from schemas.messages.priority import (
    DeclareCogeneration,
    PrioritySchedule,
    PriorityUnit,
    SignSupport,
    SupportPeriod,
)
from schemas.messages.registry import MeteringPointEntry, Role, UnitEntry
from schemas.messages.scheduling import UnitSchedule
from services.priority.state import PriorityState


def take_unit(state: PriorityState, entry: UnitEntry) -> Iterator[PriorityUnit]:
    known = state.units.get(entry.code)
    if not entry.versions:
        if known:
            yield from _list(state, known.but(qualified=False), state.rulebook.day_of(state.now))
            del state.units[entry.code]
        return
    unit = entry.versions[-1]
    if known or any(version.priority for version in entry.versions):
        listed = PriorityUnit(
            copy_for=unit.owner,
            unit=unit.code,
            owner=unit.owner,
            installed_kw=unit.installed_kw,
            qualified=unit.priority,
            periods=known.periods if known else (),
        )
        yield from _list(state, listed, max(unit.valid_from, state.rulebook.day_of(state.now)))


def take_point(state: PriorityState, entry: MeteringPointEntry) -> Iterator[PriorityUnit]:
    """Note which grid a priority unit is in.

    A unit's grid operator is known only from its metering point.
    """
    point = entry.versions[-1] if entry.versions else None
    if point and (known := state.units.get(point.unit or "")):
        yield from _list(state, known, max(point.valid_from, state.rulebook.day_of(state.now)))


def _grid_operators(state: PriorityState, unit: str, day: date) -> list[str]:
    return sorted({p.grid_operator for p in state.register.points_on(day) if p.unit == unit})


def _list(state: PriorityState, listed: PriorityUnit, day: date) -> Iterator[PriorityUnit]:
    """Publish a priority unit's entry, with copies for its grid operators and the central supplier.

    The full entry goes last, so that it is the one which the compacted topic keeps.
    """
    for code in _grid_operators(state, listed.unit, day):
        yield listed.but(copy_for=code, periods=())
    for code in state.register.with_role(Role.CENTRAL_SUPPLIER, day):
        yield listed.but(copy_for=code)
    yield state.units.put(listed)


def _require_priority(state: PriorityState, code: str, day: date) -> PriorityUnit:
    if not getattr(state.register.unit(code, day), "priority", False):
        reason = f"{code} is not registered for priority dispatch on {day}"
        raise state.rulebook.on(day).priority.error("not-priority", reason, "unit")
    return state.units[code]


def sign(state: PriorityState, request: SignSupport) -> Iterator[PriorityUnit]:
    today, first, last = state.require_central(request), request.first_day, request.last_day
    known = _require_priority(state, request.unit, first)
    if last < first:
        reason = f"expected a last day on or after {first}, got {last}"
        raise state.rulebook.on(today).priority.error("no-such-period", reason, "last_day")
    period = SupportPeriod(**request.model_dump(include=set(SupportPeriod.model_fields)))
    kept = (each for each in known.periods if each.first_day < first or last < each.last_day)
    return _list(state, known.but(periods=(*kept, period)), today)


def period_on(listed: PriorityUnit, day: date) -> SupportPeriod | None:
    return next((p for p in reversed(listed.periods) if p.first_day <= day <= p.last_day), None)


def declare_cogeneration(state: PriorityState, request: DeclareCogeneration) -> list[Message]:
    """Take the declared cogeneration of a plant (points 7 and 8)."""
    state.require_central(request)
    _require_priority(state, request.unit, request.day)
    rules = state.rulebook.on(request.day)
    rules.priority.require_whole_day(rules.calendar, request.day, len(request.power_kw), "power_kw")
    state.cogeneration[f"{request.day}/{request.unit}"] = request
    return []


def take_schedule(state: PriorityState, plan: UnitSchedule) -> Iterator[PrioritySchedule]:
    if getattr(state.register.unit(plan.unit, plan.day), "priority", False):
        central = state.register.with_role(Role.CENTRAL_SUPPLIER, plan.day)
        for code in (*central, *_grid_operators(state, plan.unit, plan.day)):
            yield PrioritySchedule(copy_for=code, **plan.model_dump())


def take_sum(state: PriorityState, total: UnitSum) -> list[Message]:
    if total.code in state.units:
        state.sums[f"{total.day}/{total.code}"] = total
    return []


def take_prices(state: PriorityState, prices: DayAheadPrices) -> list[Message]:
    if prices.zone == state.rulebook.on(prices.day).market.zone:
        state.prices[str(prices.day)] = prices
    return []
