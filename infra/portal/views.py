"""Queries that put several messages together: the timetable, the books, the merit order."""

from collections.abc import Iterator
from datetime import date

from infra.access.holders import EVERYONE, OPERATORS
from infra.health import health
from infra.portal._depth import books_of
from infra.portal.mirror import Query
from infra.portal.routing import Call, Route
from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing_offers import DailyOffer
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.day_ahead_session import AuctionSession
from schemas.messages.gateway import ClockHold
from schemas.messages.parking import ParkedMessage, ParkingStatus
from schemas.messages.registry import UnitEntry, in_force
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Direction
from services.day_ahead.gates import gate_of, on_eve
from services.intraday.checks import session_hours
from services.publication.exchange import price_indices
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.balancing import BALANCING_RECORDS
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES, SESSIONS
from streams.catalogue.gateway import CLOCK_HOLD, PARKED
from streams.catalogue.registry import REGISTER
from streams.catalogue.scheduling import UNIT_SCHEDULES

Fields = dict[str, object]


def routes() -> Iterator[Route]:
    views = [
        ("market", _market, EVERYONE, "The zone, the currency, market time and the days in play."),
        ("days/{day}", _day, EVERYONE, "A day's intervals, gates and price indices."),
        ("days/{day}/depth", _depth, EVERYONE, "Each open intraday book, best prices first."),
        ("days/{day}/merit-order/{interval}", _merit_order, OPERATORS, "Offers by price."),
        ("health", _health, OPERATORS, "Whether each service runs, its lag, and its problem."),
    ]
    for path, handler, allowed, summary in views:
        yield Route("GET", f"/api/{path}", handler, allowed, summary, "queries")


def _market(call: Call) -> Fields:
    portal, rules = call.portal, call.portal.rules
    today = portal.rulebook.day_of(portal.now)
    is_evening = portal.now >= session_hours(rules, today + ONE_DAY, 1)[0]
    return {
        "zone": rules.market.zone,
        "time_zone": rules.market.time_zone,
        "currency": rules.market.currency,
        "auction_currency": rules.day_ahead.auction_currency or rules.market.currency,
        "now_ms": portal.now,
        "today": today,
        "intraday_day": today + ONE_DAY if is_evening else today,
        "metered_day": max(
            portal.mirror.periods(METERED_POSITIONS, MeteredPosition), default=today
        ),
        "offer_day": _next_auctioned(call, today),
        "simulated": portal.simulated,
        "auctioned_day": _last_auctioned(call) or today,
    }


def _next_auctioned(call: Call, today: date) -> date:
    """The first day that still takes day-ahead offers."""
    tomorrow = today + ONE_DAY
    return tomorrow if call.portal.now < _auction_gate(call, tomorrow) else tomorrow + ONE_DAY


def _auction_gate(call: Call, day: date) -> int:
    auctions = call.portal.mirror.read(SESSIONS, AuctionSession, str(day))
    return auctions[-1].closes_ms if auctions else gate_of(day, call.portal.rulebook.on(day))


def _last_auctioned(call: Call) -> date | None:
    """The last day on which anything was sold, or else the last with a price."""
    found = call.portal.mirror.find(Query(DAY_AHEAD_PRICES, limit=20, newest_first=True))
    recent = (DayAheadPrices.model_validate_json(stored.json) for stored in found)
    return max(((any(each.sold_kw), each.day) for each in recent), default=(False, None))[1]


def _day(call: Call) -> Fields:
    day = call.day()
    rules = call.portal.rulebook.on(day)
    prices = call.portal.mirror.read(
        DAY_AHEAD_PRICES, DayAheadPrices, str(day), zone=rules.market.zone
    )
    calendars = {
        "day_ahead": rules.day_ahead_calendar,
        "intraday": rules.intraday_calendar,
        "settlement": rules.calendar,
    }
    sessions = [session_hours(rules, day, n + 1) for n in range(rules.intraday_calendar.count(day))]
    final_ms = rules.scheduling.final_minutes_before * MINUTE
    gates = {
        "day_ahead_opens": rules.calendar.at(day - rules.day_ahead.days_ahead * ONE_DAY),
        "bilateral_gate": on_eve(day, rules.bilateral.gate, rules),
        "day_ahead_gate": _auction_gate(call, day),
        "balancing_gate": on_eve(day, rules.balancing.gate, rules),
        "intraday_opens": sessions[0][0],
        "first_intraday_gate": sessions[0][1],
        "first_notification_final": rules.calendar.at(day) - final_ms,
        "delivery_starts": rules.calendar.at(day),
        "last_intraday_gate": sessions[-1][1],
        "delivery_ends": rules.calendar.end_of(day),
    }
    return {
        "starts_ms": {name: list(calendar.starts(day)) for name, calendar in calendars.items()},
        "intraday_sessions_ms": sessions,
        "intraday_lengths_minutes": rules.intraday.lengths_minutes(len(sessions)),
        "gates_ms": dict(sorted(gates.items(), key=lambda gate: gate[1])),
        "bilateral_correction_ms": gates["bilateral_gate"]
        + rules.bilateral.correction_minutes * MINUTE,
        "notification_lead_ms": final_ms,
        "index_cents": price_indices(prices[0], rules) if prices else None,
    }


def _depth(call: Call) -> list[Fields]:
    return books_of(call.portal.mirror, str(call.day()))


def _merit_order(call: Call) -> dict[Direction, list[Fields]]:
    """Each pair, split at the unit's schedule. Ramps and start-ups are for a need to weigh."""
    mirror, day = call.portal.mirror, call.day()
    index = call.number("interval", 1, 1, call.portal.rulebook.on(day).calendar.count(day)) - 1
    planned = {
        s.unit: s.power_kw[index] for s in mirror.read(UNIT_SCHEDULES, UnitSchedule, str(day))
    }
    loads = _loads(call, day)
    ranked: dict[Direction, list[tuple[int, str, int]]] = {each: [] for each in Direction}
    for offer in mirror.latest(BALANCING_RECORDS, DailyOffer, str(day)):
        curve, below_kw = offer.curves[index], planned.get(offer.unit, 0)
        less, more = (Direction.UP, Direction.DOWN)[:: 1 if offer.unit in loads else -1]
        for price_cents, power_kw in zip(curve.price_cents, curve.power_kw, strict=True):
            used_kw = min(power_kw, below_kw)
            below_kw -= used_kw
            ranked[less].append((price_cents, offer.unit, used_kw))
            ranked[more].append((price_cents, offer.unit, power_kw - used_kw))
    return {
        direction: [
            {"unit": unit, "price_cents": price_cents, "power_kw": power_kw}
            for price_cents, unit, power_kw in sorted(pairs, reverse=direction is Direction.DOWN)
            if power_kw
        ]
        for direction, pairs in ranked.items()
    }


def _loads(call: Call, day: date) -> set[str]:
    units = (in_force(each.versions, day) for each in call.portal.mirror.read(REGISTER, UnitEntry))
    return {unit.code for unit in units if unit and unit.is_load}


def _health(call: Call) -> list[Fields]:
    portal = call.portal
    parked = portal.mirror.read(PARKED, ParkedMessage, status=ParkingStatus.FAILED)
    hold = next(iter(portal.mirror.read(CLOCK_HOLD, ClockHold)), None)
    return [each._asdict() for each in health(portal.bus, portal.settings.data, parked, hold)]
