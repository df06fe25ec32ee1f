"""Extending the gate in an emergency (ANRE 283/2020, points 152 and 153)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import MINUTE, instant_text
from schemas.messages.base import Message
from schemas.messages.day_ahead_session import ExtendGate, NoticeKind
from schemas.rulebooks.sections import Rules
from services.day_ahead.gates import gate_of, on_eve, schedule_deadline
from services.day_ahead.sitting import next_sitting
from services.day_ahead.state import DayAheadState


def extend_gate(state: DayAheadState, request: ExtendGate) -> Iterator[Message]:
    """A book that has closed opens again, unless a second auction has shown its prices."""
    sitting = next_sitting(state, request)
    day, rules, session = sitting.day, sitting.rules, sitting.session
    error, closes_ms = rules.day_ahead.error, gate_of(day, rules) + request.minutes * MINUTE
    if session.closes_ms > state.gate(day):
        raise error("cannot-extend", f"the book for {day} has already been reopened", "day")
    if request.minutes > (most := longest_delay_minutes(day, rules)):
        reason = (
            f"expected at most {most} minutes, so that notifications are final by "
            f"{instant_text(schedule_deadline(day, rules))}, got {request.minutes}"
        )
        raise error("cannot-extend", reason, "minutes")
    if closes_ms <= (earliest := max(session.closes_ms, sitting.now)):
        reason = f"expected a gate after {instant_text(earliest)}, got {instant_text(closes_ms)}"
        raise error("cannot-extend", reason, "minutes")
    sitting.change(closes_ms=closes_ms, delay_minutes=request.minutes, screened=False)
    sitting.announce(NoticeKind.GATE_EXTENDED)
    return sitting.finish()


def longest_delay_minutes(day: date, rules: Rules) -> int:
    """The most minutes by which a gate can be extended.

    The latest results must still leave time for contests and their corrections.
    """
    section = rules.day_ahead
    confirmed_ms = gate_of(day, rules) + section.confirmation_minutes * MINUTE
    if timetable := section.timetable:
        reopened_ms = on_eve(day, timetable.last_reopening, rules)
        confirmed_ms = max(confirmed_ms, reopened_ms + timetable.reopening_minutes * MINUTE)
    spare_minutes = (schedule_deadline(day, rules) - confirmed_ms) // MINUTE
    return max(0, spare_minutes - section.contest_minutes - section.correction_minutes)
