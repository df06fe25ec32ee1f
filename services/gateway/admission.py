"""Stamping arrivals, keeping the clock, and answering each submission id only one way."""

from collections.abc import Iterator
from itertools import takewhile

from schemas.calendar import HOUR, instant_text
from schemas.errors import RuleError
from schemas.messages.base import Answer, Message, NewDay, Receipt, SetClock, Submission, Tick
from schemas.messages.terms import MARKET_OPERATOR
from schemas.register import require_operator
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Section
from streams.state import State

REMEMBER_IDS_MS = 7 * 24 * HOUR
MAX_JUMP_DAYS = 400


class Arrival(Message):
    """A submission out of someone's inbox. `wall_ms` is None on a simulated clock.

    If it could not be read, `submission` holds only what is known of it and `flaw` says why.
    """

    sender: str
    submission: Submission
    wall_ms: int | None = None
    flaw: str = ""
    flawed_field: str = ""


class WallTime(Message):
    """A look at the real clock."""

    at_ms: int


class GatewayState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.receipts = self.table("receipts", Receipt)


def admit(state: GatewayState, arrival: Arrival) -> Iterator[Message]:
    """Stamp a submission and pass it on (ANRE 283/2020, point 98), unless its id is known."""
    submission = arrival.submission.but(
        sender=arrival.sender,
        participant=arrival.submission.participant or arrival.sender,
        received_ms=max(state.now, arrival.wall_ms or 0),
    )
    if receipt := state.receipts.get(submission.key):
        if receipt.answer:
            yield receipt.answer
        else:
            state.receipts[submission.key] = receipt.but(repeats=receipt.repeats + 1)
        return
    answer = None
    try:
        _check(state, arrival, submission)
    except RuleError as error:
        answer = submission.rejected(error)
    else:
        if isinstance(submission, SetClock):
            yield from tick(state, WallTime(at_ms=submission.to_ms))
            answer = submission.accepted().but(received_ms=submission.to_ms)
    if submission.submission_id:
        received_ms = (answer or submission).received_ms
        state.receipts[submission.key] = Receipt(received_ms=received_ms, answer=answer)
    yield answer or submission


def _check(state: GatewayState, arrival: Arrival, submission: Submission) -> None:
    rules = state.rules_at(submission.received_ms).market
    if arrival.flaw:
        raise rules.error("malformed", arrival.flaw, arrival.flawed_field)
    if submission.sender not in (MARKET_OPERATOR, submission.participant):
        reason = f"{submission.sender} may not act for {submission.participant}"
        raise rules.error("not-authorised", reason, "participant")
    if isinstance(submission, SetClock):
        _check_clock(state.now, submission, arrival.wall_ms is None, rules)


def _check_clock(now: int, request: SetClock, simulated: bool, rules: Section) -> None:
    require_operator(request, rules)
    if not simulated:
        raise rules.error("real-clock", "this market runs on the real clock", "to_ms")
    if now and not now <= request.to_ms <= now + MAX_JUMP_DAYS * 24 * HOUR:
        reason = (
            f"expected an instant up to {MAX_JUMP_DAYS} days after {instant_text(now)}, "
            f"got {instant_text(request.to_ms)}"
        )
        raise rules.error("clock-jump", reason, "to_ms")


def tick(state: GatewayState, time: WallTime) -> Iterator[Tick | NewDay]:
    """Market time never goes back, whatever the machine's clock does."""
    if time.at_ms <= state.now:
        return
    oldest = time.at_ms - REMEMBER_IDS_MS
    old = takewhile(lambda row: row[1].received_ms < oldest, state.receipts.rows.items())
    for key in [key for key, receipt in old if receipt.answer]:
        del state.receipts[key]
    previous = state.rulebook.day_of(state.now) if state.now else None
    yield state.clock.put(Tick(at_ms=time.at_ms))
    if (today := state.rulebook.day_of(time.at_ms)) != previous:
        yield NewDay(at_ms=time.at_ms, today=today, previous=previous)


def remember(state: GatewayState, answer: Answer) -> list[Answer]:
    """Keep a stage's answer, and give it to the repeats that were waiting for it."""
    receipt = state.receipts.get(answer.key)
    if receipt is None:
        return []
    state.receipts[answer.key] = receipt.but(answer=answer, repeats=0)
    return [answer] * receipt.repeats
