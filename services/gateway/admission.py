"""Stamping arrivals, keeping the clock, and answering each submission id only one way."""

from collections.abc import Iterable, Iterator
from hashlib import blake2b

from pydantic_core import to_json

from schemas._unchecked import unchecked
from schemas.calendar import HOUR, MINUTE, instant_text
from schemas.errors import RuleError
from schemas.messages.base import Answer, Message, NewDay, Receipt, SetClock, Submission, Tick
from schemas.messages.batches import DayOfReadings
from schemas.messages.gateway import ClockHold
from schemas.messages.parking import RetryParked
from schemas.messages.people import DecideApproval
from schemas.messages.rule_changes import ChangeRulebook
from schemas.messages.terms import MARKET_OPERATOR
from schemas.register import require_operator
from schemas.rulebooks.sections import Section
from services.gateway import _people
from services.gateway._clock import RUNNING_JUMP_MS
from services.gateway._rulebook import ask, propose
from services.gateway._state import REMEMBER_IDS_MS, GatewayState
from streams.catalogue import INPUTS

__all__ = ["REMEMBER_IDS_MS", "Arrival", "GatewayState", "WallTime", "admit", "remember", "tick"]

MAX_JUMP_DAYS = 400
_FORGOTTEN_A_TICK = 20_000  # More than the stages could take in a minute for a whole day.
_TRIAL_HOLDS_MS = HOUR
# One look here spares an order the slower tests of its class.
_DECIDED_HERE = frozenset({SetClock, ChangeRulebook, RetryParked, DayOfReadings, DecideApproval})
_STAMP = {"submission_id", "participant", "sender", "received_ms"}
_new_receipt = unchecked(Receipt)


class Arrival(Message):
    """A submission out of someone's inbox. `wall_ms` is when the broker took it, and `machine_ms`
    when the gateway did. Both are None on a simulated clock.

    If it could not be read, `submission` holds only what is known of it and `flaw` says why.
    `person` is who sent it for the company, if it did not use its own credentials.
    """

    sender: str
    submission: Submission
    wall_ms: int | None = None
    flaw: str = ""
    flawed_field: str = ""
    machine_ms: int | None = None
    person: str = ""


class WallTime(Message):
    """A look at the real clock."""

    at_ms: int


def admit(state: GatewayState, arrival: Arrival) -> Iterator[Message]:
    """Stamp a submission and pass it on (ANRE 283/2020, point 98), unless its id is known."""
    submission = arrival.submission.but(
        sender=arrival.sender,
        participant=arrival.submission.participant or arrival.sender,
        received_ms=max(state.now, arrival.wall_ms or 0),
    )
    key, digest = submission.key, _digest(submission, arrival.flaw)
    if receipt := state.receipt(key):
        yield from _repeat(state, submission, digest, receipt)
        return
    # The gateway would not hear its own answer to a retry, which is safe to repeat.
    is_own_retry = type(submission) is RetryParked and submission.stage == "gateway"
    is_remembered = bool(submission.submission_id) and not is_own_retry
    receipt = _new_receipt(received_ms=submission.received_ms, digest=digest)
    try:
        results = list(_pass_on(state, arrival, submission))
    except RuleError as error:
        results = [submission.rejected(error)]
    if type(answer := results[-1]) is Answer:
        receipt = receipt.but(received_ms=answer.received_ms, answer=answer)
    if is_remembered:
        state.receipts[key] = receipt
    if arrival.person and not arrival.flaw:
        yield _people.signature(submission, arrival.person)
    yield from results


def _digest(submission: Submission, flaw: str) -> bytes:
    """A fingerprint of a submission's content.

    Defaults are left out, so that a later version of the schema gives the same.
    """
    fields = submission.model_dump(exclude=_STAMP, exclude_defaults=True, warnings=False)
    content = type(submission).__name__, submission.participant, fields, flaw
    return blake2b(to_json(content, bytes_mode="hex"), digest_size=16).digest()


def _repeat(
    state: GatewayState, submission: Submission, digest: bytes, receipt: Receipt
) -> Iterator[Answer]:
    if receipt.digest not in (None, digest):
        reason = (
            f"the id {submission.submission_id!r} was used at {instant_text(receipt.received_ms)} "
            "for another submission, whose answer stands; send this one under a new id"
        )
        rules = state.rules_at(submission.received_ms).market
        yield submission.rejected(rules.error("id-reused", reason, "submission_id"))
    elif receipt.answer:
        yield receipt.answer
    else:
        state.receipts[submission.key] = receipt.but(repeats=receipt.repeats + 1)


def _pass_on(state: GatewayState, arrival: Arrival, submission: Submission) -> Iterable[Message]:
    """What the gateway decides itself ends with its answer."""
    rules = state.rules_at(submission.received_ms).market
    if arrival.flaw:
        raise rules.error("malformed", arrival.flaw, arrival.flawed_field)
    if submission.sender not in (MARKET_OPERATOR, submission.participant):
        reason = f"{submission.sender} may not act for {submission.participant}"
        raise rules.error("not-authorised", reason, "participant")
    if arrival.person and isinstance(submission, _people.COMPANY_ONLY):
        reason = f"only {submission.sender}'s own credentials may change who has access"
        raise RuleError("not-authorised", reason, field="sender")
    if rules.second_approval and _people.needs_approval(state, submission):
        return _people.hold(state, submission, arrival.person)
    return _carry_out(state, arrival, submission, rules)


def _carry_out(
    state: GatewayState, arrival: Arrival, submission: Submission, rules: Section
) -> Iterable[Message]:
    match submission:
        case _ if type(submission) not in _DECIDED_HERE:
            pass
        case DecideApproval():
            return _decide_approval(state, arrival, submission, rules)
        case SetClock() if arrival.wall_ms is None:
            return _set_clock(state, submission, rules)
        case SetClock():
            return _confirm_clock(state, submission, arrival.machine_ms or 0, rules)
        case ChangeRulebook():
            return ask(state, propose(state, submission))
        case RetryParked():
            _check_retry(submission, rules)
        case DayOfReadings():
            return [submission.but(tried_ms=_tried_ms(state, submission))]
    return [submission]


def _decide_approval(
    state: GatewayState, arrival: Arrival, decision: DecideApproval, rules: Section
) -> list[Message]:
    approval = _people.decided(state, decision, arrival.person)
    results: list[Message] = [decision.accepted()]
    if decision.approved:
        results = list(_carry_out(state, arrival, _people.released(approval, decision), rules))
    del state.approvals[approval.key]
    return [approval, *results]


def _tried_ms(state: GatewayState, batch: DayOfReadings) -> int:
    """When the very same batch passed its trial; 0 if it did not, or too long ago.

    A file of several days is tried whole and then sent, and no deadline may fall between the two.
    """
    receipt = state.receipt(f"{batch.sender}/{batch.tried_as}") if batch.tried_as else None
    if receipt is None or not (receipt.answer and receipt.answer.accepted):
        return 0
    is_same = receipt.digest == _digest(batch.but(trial=True, tried_as="", tried_ms=0), "")
    is_fresh = batch.received_ms - receipt.received_ms <= _TRIAL_HOLDS_MS
    return receipt.received_ms if is_same and is_fresh else 0


def _set_clock(state: GatewayState, request: SetClock, rules: Section) -> list[Message]:
    require_operator(request, rules)
    if (now := state.now) and not now <= request.to_ms <= now + MAX_JUMP_DAYS * 24 * HOUR:
        reason = (
            f"expected an instant up to {MAX_JUMP_DAYS} days after {instant_text(now)}, "
            f"got {instant_text(request.to_ms)}"
        )
        raise rules.error("clock-jump", reason, "to_ms")
    ticks = tick(state, WallTime(at_ms=request.to_ms))
    return [*ticks, request.accepted().but(received_ms=request.to_ms)]


def _confirm_clock(
    state: GatewayState, request: SetClock, machine_ms: int, rules: Section
) -> list[Message]:
    """The operator states the time. If the machine agrees, its jump was right."""
    require_operator(request, rules)
    if state.hold is None:
        reason = "this market runs on the real clock, which is not held"
        raise rules.error("real-clock", reason, "to_ms")
    if abs(request.to_ms - machine_ms) > RUNNING_JUMP_MS:
        reason = (
            f"expected a time within {RUNNING_JUMP_MS // MINUTE} minutes of the machine's, "
            f"{instant_text(machine_ms)}, got {instant_text(request.to_ms)}; "
            "if you are right, set the machine's clock"
        )
        raise rules.error("clock-jump", reason, "to_ms")
    lifted = ClockHold(
        held=False, market_ms=state.now, machine_ms=machine_ms, reason="the operator confirmed it"
    )
    return [state.clock_holds.put(lifted), request.accepted()]


def _check_retry(request: RetryParked, rules: Section) -> None:
    require_operator(request, rules)
    if request.stage not in INPUTS:
        reason = f"expected one of the stages {', '.join(INPUTS)}, got {request.stage!r}"
        raise RuleError("no-such-stage", reason, field="stage")
    count = INPUTS[request.stage].partitions
    if not 0 <= request.partition < count:
        reason = f"expected a partition from 0 to {count - 1}, got {request.partition}"
        raise RuleError("no-such-stage", reason, field="partition")
    if request.discard and not request.reason.strip():
        raise RuleError("malformed", "expected a reason for discarding", field="reason")


def tick(state: GatewayState, time: WallTime) -> Iterator[Tick | NewDay]:
    """Market time never goes back, whatever the machine's clock does."""
    if time.at_ms <= state.now:
        return
    state.receipts.discard_older(time.at_ms - REMEMBER_IDS_MS, _FORGOTTEN_A_TICK)
    previous = state.rulebook.day_of(state.now) if state.now else None
    yield state.clock.put(Tick(at_ms=time.at_ms))
    if (today := state.rulebook.day_of(time.at_ms)) != previous:
        yield NewDay(at_ms=time.at_ms, today=today, previous=previous)


def remember(state: GatewayState, answer: Answer) -> list[Answer]:
    """Keep a stage's answer, and give it to the repeats that were waiting for it."""
    return state.keep_answer(answer)
