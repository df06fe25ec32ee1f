"""Confirmations and contests (ANRE 283/2020, points 134-143; OPCOM day-ahead procedure, 6.12)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from schemas.calendar import MINUTE, instant_text
from schemas.messages.base import Message
from schemas.messages.day_ahead import StepOrder
from schemas.messages.day_ahead_results import (
    ConfirmationStatus,
    ConfirmedTrade,
    ContestConfirmation,
    ContestStatus,
    DecideContest,
)
from schemas.messages.terms import Side
from schemas.messages.trades import Trade
from schemas.register import require_operator
from services.day_ahead.books import Auction
from services.day_ahead.corrections import correct
from services.day_ahead.gates import schedule_deadline
from services.day_ahead.revisions import issue
from services.day_ahead.state import DayAheadState
from services.day_ahead.trades import block_power


def confirm(
    state: DayAheadState, auction: Auction, trades: Iterable[Trade], now: int
) -> Iterator[Message]:
    """The window runs from when confirmations are due or, if that is later, from when they come."""
    day, rules = auction.day, auction.rules
    due = state.gate(day) + rules.day_ahead.confirmation_minutes * MINUTE
    until = max(due, now) + rules.day_ahead.contest_minutes * MINUTE
    for participant, lines in sorted(_lines(auction, trades).items()):
        yield from issue(state, participant, day, lines, until)


def _lines(auction: Auction, trades: Iterable[Trade]) -> dict[str, list[ConfirmedTrade]]:
    """Each participant's trades, with what it had offered.

    ANRE 283/2020, point 135; OPCOM day- ahead procedure, 6.12.5.
    """
    offered: dict[tuple[str, str, Side], tuple[int, Counter[int]]] = {}
    pairs: defaultdict[tuple[str, str, Side, int], list[StepOrder]] = defaultdict(list)
    for offer in auction.offers:
        offered[offer.participant, offer.zone, offer.side] = (
            offer.version,
            block_power(auction, offer),
        )
        for step in offer.steps:
            for interval in step.intervals:
                pairs[offer.participant, offer.zone, offer.side, interval].append(step)
    lines: dict[str, list[ConfirmedTrade]] = {offer.participant: [] for offer in auction.offers}
    for trade in trades:
        whose = trade.participant, trade.zone, trade.side
        version, block_kw = offered.get(whose) or (0, Counter())
        steps = pairs[*whose, trade.interval]
        lines.setdefault(trade.participant, []).append(
            ConfirmedTrade(
                trade_id=trade.trade_id,
                zone=trade.zone,
                side=trade.side,
                interval=trade.interval,
                price_cents=trade.price_cents,
                power_kw=trade.power_kw,
                block_kw=block_kw[trade.interval],
                offer_version=version,
                offered_price_cents=tuple(step.price_cents for step in steps),
                offered_kw=tuple(step.power_kw for step in steps),
            )
        )
    return lines


def contest(state: DayAheadState, request: ContestConfirmation) -> Iterator[ConfirmationStatus]:
    """Take a participant's contest of its confirmation.

    ANRE 283/2020, points 140 and 143; OPCOM day-ahead procedure, 6.12.10 and 6.12.13.
    """
    rules = state.rulebook.on(request.day).day_ahead
    known = state.confirmations.get(f"{request.day}/{request.participant}")
    if known is None:
        reason = f"{request.participant} has no confirmation for {request.day} open to contest"
        code = "contest-closed" if request.day <= state.last_closed else "no-confirmation"
        raise rules.error(code, reason, "day")
    if state.time_of(request) >= known.contest_until_ms:
        reason = f"contests for {request.day} closed at {instant_text(known.contest_until_ms)}"
        raise rules.error("contest-closed", reason, "day")
    if known.status is ContestStatus.CONTESTED:
        reason = f"your contest for {request.day} is waiting for the operator"
        raise rules.error("already-contested", reason, "day")
    yield state.confirmations.put(
        known.but(status=ContestStatus.CONTESTED, reason=request.reason, reply="")
    )


def decide_contest(state: DayAheadState, request: DecideContest) -> Iterator[Message]:
    """Uphold or dismiss a contest (ANRE 283/2020, point 142)."""
    day, now = request.day, state.time_of(request)
    rules = state.rulebook.on(day).day_ahead
    require_operator(request, rules)
    known = state.confirmations.get(f"{day}/{request.participant}")
    if known is None or known.status is not ContestStatus.CONTESTED:
        reason = f"{request.participant} has no undecided contest for {day}"
        raise rules.error("no-contest", reason, "participant")
    status = ContestStatus.UPHELD if request.upheld else ContestStatus.DISMISSED
    decided = state.confirmations.put(known.but(status=status, reply=request.reply))
    if not request.corrections:
        yield decided
        return
    if now >= (until := correctable_until(state, known)) or known.key not in state.confirmed:
        reason = f"the trades of {day} could be corrected until {instant_text(until)}"
        raise rules.error("correction-too-late", reason, "corrections")
    yield from correct(state, request)


def correctable_until(state: DayAheadState, status: ConfirmationStatus) -> int:
    """The last instant at which a trade can be corrected (ANRE 283/2020, points 142 and 145)."""
    rules = state.rulebook.on(status.day)
    until = status.contest_until_ms + rules.day_ahead.correction_minutes * MINUTE
    return min(until, schedule_deadline(status.day, rules))


def end_contest_windows(state: DayAheadState, now: int) -> Iterator[ConfirmationStatus]:
    """Silence is acceptance (ANRE 283/2020, point 141; OPCOM day-ahead procedure, 6.12.11)."""
    for key, known in sorted(state.confirmations.items()):
        if now >= known.contest_until_ms and known.status is not ContestStatus.CONTESTED:
            del state.confirmations[key]
            if known.status is ContestStatus.OPEN:
                yield known.but(status=ContestStatus.ACCEPTED)
    live = {s.day for s in state.confirmations.values() if now < correctable_until(state, s)}
    state.confirmed.discard(lambda confirmation: confirmation.day not in live)
