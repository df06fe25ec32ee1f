"""Issuing a confirmation, first or corrected (ANRE 283/2020, points 134 and 142)."""

from collections.abc import Iterable, Iterator
from datetime import date

from schemas.messages.base import Message
from schemas.messages.day_ahead_results import (
    ConfirmationStatus,
    ConfirmedTrade,
    ContestStatus,
    TradeConfirmation,
)
from services.day_ahead.state import DayAheadState


def issue(
    state: DayAheadState, participant: str, day: date, lines: Iterable[ConfirmedTrade], until: int
) -> Iterator[Message]:
    """A confirmation, or its next revision. A contest that is waiting goes on waiting."""
    key, registered = f"{day}/{participant}", state.register.participant(participant, day)
    earlier = state.confirmed.get(key)
    state.confirmed[key] = TradeConfirmation(
        participant=participant,
        name=registered.name if registered else participant,
        day=day,
        currency=state.rulebook.on(day).market.currency,
        trades=tuple(lines),
        contest_until_ms=until,
        revision=earlier.revision + 1 if earlier else 1,
    )
    yield state.confirmed[key]
    status = state.confirmations.get(key) or ConfirmationStatus(
        participant=participant, day=day, contest_until_ms=until, status=ContestStatus.OPEN
    )
    yield state.confirmations.put(status.but(contest_until_ms=until))
