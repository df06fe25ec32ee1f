"""What time does to each day's session, from its gate to its prices."""

import logging
from collections.abc import Iterator

from schemas.calendar import ONE_DAY, days_between
from schemas.messages.base import Message, Tick
from schemas.messages.day_ahead_session import (
    CouplingIncident,
    Decoupling,
    NoticeKind,
    SessionOutcome,
)
from services.day_ahead.books import Auction, _run_auction
from services.day_ahead.capacities import watch_capacities
from services.day_ahead.confirmations import confirm, end_contest_windows
from services.day_ahead.decoupling import watch_incident
from services.day_ahead.fallback import fallback_prices
from services.day_ahead.gates import zones_of
from services.day_ahead.guarantees import secured, use_guarantees
from services.day_ahead.offers import release_offers
from services.day_ahead.publication import prices_of, public_results
from services.day_ahead.second_auction import breaches_in
from services.day_ahead.sitting import Sitting
from services.day_ahead.state import DayAheadState
from services.day_ahead.trades import notifications, offer_results, trades_of

log = logging.getLogger(__name__)


def pass_time(state: DayAheadState, tick: Tick) -> Iterator[Message]:
    """Days close in order. A new market starts with today, which needs a price like any other."""
    yield from end_contest_windows(state, tick.at_ms)
    today = state.rulebook.day_of(tick.at_ms)
    first = state.last_closed + ONE_DAY if "day-ahead" in state.markers else today
    closed = first - ONE_DAY
    for day in days_between(first, today + ONE_DAY):
        sitting = Sitting(state, day, tick.at_ms)
        yield from _advance(sitting)
        yield from sitting.finish()
        if sitting.session.outcome is SessionOutcome.PENDING:
            break
        state.forget(closed := day)
    yield from state.mark_complete("day-ahead", closed)


def _obstacle(sitting: Sitting) -> str | None:
    """Why the day can have no auction, whatever its offers (ANRE 283/2020, point 129(1))."""
    if sitting.now >= sitting.rules.calendar.at(sitting.day):
        return "delivery began before the auction could run"
    if sitting.session.abandoned and sitting.now >= sitting.state.gate(sitting.day):
        return "the operator abandoned the auction"
    return None


def _advance(sitting: Sitting) -> Iterator[Message]:
    if obstacle := _obstacle(sitting):
        yield from _no_auction(sitting, obstacle)
        return
    if timetable := sitting.timetable:
        watch_capacities(sitting, timetable)
        watch_incident(sitting, timetable)
    session = sitting.session
    if sitting.now < session.closes_ms or session.incident:
        return
    # An isolated auction publishes at once (OPCOM day-ahead procedure, 6.9.2, 6.10.15, 6.10.22).
    is_coupled = timetable and session.decoupling is not Decoupling.FULL
    is_due = not (timetable and is_coupled) or sitting.is_past(timetable.results)
    # There is one second auction at most, and none after decoupling (6.7.10, 6.7.11, 6.7.13).
    may_repeat = sitting.rules.day_ahead.second_auction and sitting.can_reopen
    screening = may_repeat and session.decoupling is Decoupling.NONE and not session.screened
    if not (is_due or screening):
        return
    try:
        auction = _run_auction(sitting)
    except Exception:
        # Whatever went wrong, the day must get its prices (ANRE 283/2020, point 129).
        log.exception("the auction for %s failed", sitting.day)
        if is_coupled:
            sitting.change(incident=CouplingIncident())
            return
        auction = None
    if screening and _calls_second_auction(sitting, auction):
        sitting.reopen()
        sitting.announce(NoticeKind.SECOND_AUCTION)
    elif is_due and auction:
        yield from _publish(sitting, auction)
    elif is_due:
        yield from _no_auction(sitting, "the auction found no valid result")


def _calls_second_auction(sitting: Sitting, auction: Auction | None) -> bool:
    breaches = breaches_in(auction.result, sitting.rules.day_ahead) if auction else ()
    sitting.change(screened=True, breaches=breaches)
    return bool(breaches)


def _publish(sitting: Sitting, auction: Auction) -> Iterator[Message]:
    state = sitting.state
    trades = secured(state, sitting.day, trades_of(auction, sitting.now))
    yield from offer_results(auction)
    yield from trades
    yield from notifications(auction, trades)
    yield from confirm(state, auction, trades, sitting.now)
    yield from use_guarantees(state, sitting.day, trades)
    yield from map(state.prices.put, prices_of(auction, trades))
    yield from public_results(auction)
    if any(zone == sitting.rules.market.zone for zone, _ in auction.result.declared):
        sitting.announce(NoticeKind.PRICES_DECLARED)
    sitting.change(outcome=SessionOutcome.CLEARED)
    state.first_cleared.setdefault("first", sitting.session)


def _no_auction(sitting: Sitting, reason: str) -> Iterator[Message]:
    """Reference prices that are already there stay."""
    state, day, rules = sitting.state, sitting.day, sitting.rules
    yield from release_offers(state, day, reason)
    for zone in zones_of(rules):
        if f"{day}/{zone}" not in state.prices:
            yield state.prices.put(fallback_prices(zone, day, state.prices.values(), rules))
    closes_ms = min(sitting.session.closes_ms, sitting.now)  # The book may have been reopened.
    sitting.change(outcome=SessionOutcome.NO_AUCTION, closes_ms=closes_ms)
    sitting.announce(NoticeKind.NO_AUCTION)
