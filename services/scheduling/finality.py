"""Intervals become final one by one (ANRE 283/2020, points 246 and 249)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages.base import Complete, Message, Tick
from schemas.messages.intraday import SessionsClosed
from schemas.messages.scheduling import FinalPosition, FinalUntil
from services.scheduling._closed_days import keep_closed
from services.scheduling.reports import reports
from services.scheduling.state import SchedulingState


def take_sessions(state: SchedulingState, marker: SessionsClosed) -> Iterator[Message]:
    state.sessions.put(marker)
    return finalise(state, marker)


def finalise(state: SchedulingState, _: Tick | Complete | SessionsClosed) -> Iterator[Message]:
    """Make the intervals final that can no longer change.

    An interval is final when its gate has passed and both markets' trades for it are here.
    """
    auctioned = state.complete_through("day-ahead")
    if not state.sessions or auctioned == date.min:
        return
    rules = state.rules_at(state.now)
    limit = min(
        state.now + rules.scheduling.final_minutes_before * MINUTE,
        state.sessions["intraday"].through_ms + rules.intraday.minutes * MINUTE - 1,
        rules.calendar.end_of(auctioned) - 1,
    )
    calendar = state.rules_at(limit).calendar
    day, interval = calendar.locate(limit)
    before = state.final["until"].through_ms if state.final else 0
    if (through := calendar.start(day, interval)) > before:
        state.final["until"] = FinalUntil(through_ms=through)
        yield from _final_positions(state, before, through)
    finished = day if interval == calendar.count(day) else day - ONE_DAY
    yield from _close_days(state, min(finished, _parties_known_through(state)))


def _parties_known_through(state: SchedulingState) -> date:
    """The last day for which it is certain who belongs to which party.

    A closed day cannot be regrouped, so it waits for any transfer that is still on its way.

    A transfer is agreed before its national day, which can begin within the trading day before.
    """
    if "registry" not in state.markers:  # An earlier release's registry sent none.
        return date.max
    following = state.complete_through("registry") + ONE_DAY
    rules = state.rulebook.on(following)
    reaches_further = rules.national_day(rules.calendar.end_of(following) - 1) > following
    return following - ONE_DAY if reaches_further else following


def _close_days(state: SchedulingState, finished: date) -> Iterator[Message]:
    for marker in state.mark_complete("scheduling", finished):
        for _key, notification in sorted(state.notifications.items()):
            if notification.day <= finished:
                yield from reports(state, notification.participant, notification.day, final=True)
        keep_closed(state, finished)
        for table in (
            state.handed_over,
            state.notifications,
            state.rights,
            state.auctions,
            state.exchange,
            state.positions,
            state.checks,
            state.sizes,
            state.system,
            state.plans,
            state.returns,
        ):
            table.discard(lambda row: row.day <= finished)
        state.reindex()
        yield marker


def _final_positions(state: SchedulingState, before: int, through: int) -> Iterator[FinalPosition]:
    for _, position in sorted(state.positions.items()):
        starts = state.rulebook.on(position.day).calendar.starts(position.day)
        if fresh := [index for index, start in enumerate(starts) if before < start <= through]:
            yield FinalPosition(
                party=position.party,
                day=position.day,
                first_interval=fresh[0] + 1,
                energy_wh=position.energy_wh[fresh[0] : fresh[-1] + 1],
            )
