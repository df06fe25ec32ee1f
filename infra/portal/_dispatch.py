"""A dispatcher's views: the energy that can still be ordered, and what was acknowledged."""

from collections.abc import Iterator
from datetime import date

from infra.access.holders import OPERATORS, SIGNED_IN
from infra.portal.mirror import Mirror, Query
from infra.portal.routing import Call, Route
from schemas.calendar import MINUTE
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.balancing_offers import AvailableEnergy, DailyOffer
from schemas.messages.dispatch import InstructionAcknowledged
from schemas.messages.registrations import AdmissionStatus, Registration
from schemas.messages.registry import UnitEntry, in_force
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Admission, Direction, Product
from schemas.rulebooks.sections import Rules
from services.balancing.pairs import Ladder, total_kw, within
from services.balancing.periods import Slot
from services.balancing.station import Station
from streams.catalogue.balancing import (
    ACTIVATIONS,
    AVAILABLE_ENERGY,
    BALANCING_ENERGY,
    BALANCING_RECORDS,
)
from streams.catalogue.registry import REGISTER, REGISTRATIONS
from streams.catalogue.scheduling import UNIT_SCHEDULES

_Capacity = dict[Direction, list[int]]


def routes() -> Iterator[Route]:
    summary = "The offers that can still be ordered, by price, and the first instant that they can."
    path, product = "/api/days/{day}/merit-order/{interval}/available", {"product": "mFRR or RR."}
    yield Route("GET", path, _available, OPERATORS, summary, "queries", product)
    summary = "When each instruction of a day was acknowledged, by its id; a provider's own only."
    path = "/api/days/{day}/acknowledgements"
    yield Route("GET", path, _acknowledgements, SIGNED_IN, summary, "queries")


def _acknowledgements(call: Call) -> dict[str, int]:
    """When each of a day's instructions was acknowledged. Their ids begin with the day."""
    fields = {} if call.holder.clearance in OPERATORS else {"provider": call.holder.code}
    kind = InstructionAcknowledged
    query = Query(ACTIVATIONS, [kind.__name__], fields=fields, key_contains=f"{call.day()}.")
    found = (
        kind.model_validate_json(each.json) for each in reversed(call.portal.mirror.find(query))
    )
    return {each.activation_id: each.acknowledged_ms for each in found}


def _available(call: Call) -> dict[str, object]:
    day, now = call.day(), call.portal.now
    rules, product = call.portal.rulebook.on(day), Product(call.choice("product", "mFRR", "RR"))
    interval = call.number("interval", 1, 1, rules.calendar.count(day))
    start_ms, end_ms = (rules.calendar.start(day, number) for number in (interval, interval + 1))
    earliest_ms = -(-now // MINUTE) * MINUTE + rules.balancing.lead_minutes(product) * MINUTE
    if product is Product.MFRR:  # Only it may take part of an interval.
        start_ms = max(start_ms, earliest_ms)
    slot = Slot(day, interval, start_ms, end_ms)
    ranked: dict[Direction, list[tuple[int, str, int]]] = {each: [] for each in Direction}
    is_in_time = earliest_ms <= start_ms < end_ms
    for station, capacity in _stations(call.portal.mirror, day, rules) if is_in_time else ():
        if _can_run(station, slot, now):
            for direction, pairs in ranked.items():
                ladder = _ladder(station, capacity, slot, product, direction)
                pairs += [(s.pair.price_cents, s.pair.unit, s.power_kw) for s in ladder]
    return {"start_ms": start_ms if is_in_time else None, "end_ms": end_ms} | {
        direction: [
            {"unit": unit, "price_cents": price_cents, "power_kw": power_kw}
            for price_cents, unit, power_kw in sorted(pairs, reverse=direction is Direction.DOWN)
        ]
        for direction, pairs in ranked.items()
    }


def _can_run(station: Station, slot: Slot, now: int) -> bool:
    unit = station.unit
    hot = unit.hot_start_minutes if station.is_hot(slot.interval) else None
    notice_ms = (unit.start_up_minutes if hot is None else hot) * MINUTE
    return station.is_running(slot.interval, slot.start_ms) or now + notice_ms <= slot.start_ms


def _ladder(
    station: Station, capacity: _Capacity, slot: Slot, product: Product, direction: Direction
) -> Ladder:
    """What a unit can still be ordered to give in one interval, product and direction.

    It is capped by the published capacity, which also reflects priority output and curtailment.
    """
    ordered_kw = sum(
        trade.power_kw
        for trade in station.trades
        if trade.direction is direction and trade.start_ms <= slot.start_ms < trade.end_ms
    )
    left_kw = capacity[direction][slot.interval - 1] - ordered_kw
    ladder = station.ladder(slot, product, direction)
    return ladder if total_kw(ladder) <= left_kw else within(ladder, left_kw)


def _stations(mirror: Mirror, day: date, rules: Rules) -> Iterator[tuple[Station, _Capacity]]:
    """Each unit as the balancing stage has it, from what that stage publishes."""
    period, nothing = str(day), (0,) * rules.calendar.count(day)
    units = {each.code: in_force(each.versions, day) for each in mirror.read(REGISTER, UnitEntry)}
    plans = {each.unit: each.power_kw for each in mirror.read(UNIT_SCHEDULES, UnitSchedule, period)}
    ordered = {each.unit: each for each in mirror.read(BALANCING_ENERGY, BalancingEnergy, period)}
    published = {each.unit: each for each in mirror.read(AVAILABLE_ENERGY, AvailableEnergy, period)}
    barred = {
        each.holder
        for each in mirror.read(REGISTRATIONS, Registration, admission=Admission.BALANCING)
        if each.status is not AdmissionStatus.ACTIVE
    }
    for offer in mirror.latest(BALANCING_RECORDS, DailyOffer, period):
        unit, available = units.get(offer.unit), published.get(offer.unit)
        if unit is None or available is None or unit.owner in barred:
            continue
        capacity = {}
        for direction in Direction:
            series = (each.power_kw for each in available.series if each.direction is direction)
            capacity[direction] = list(map(sum, zip(nothing, *series, strict=True)))
        plan, energy = plans.get(unit.code, nothing), ordered.get(unit.code)
        more = capacity[Direction.DOWN if unit.is_load else Direction.UP]
        declared = tuple(map(sum, zip(plan, more, strict=True)))
        trades, services = (energy.trades, energy.services) if energy else ((), ())
        yield Station(unit, offer, plan, declared, trades, services, rules.balancing), capacity
