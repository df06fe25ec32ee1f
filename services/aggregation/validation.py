"""Metered values are confirmed, contested, or accepted in silence.

ANRE 283/2020, points 521-524 and 550-564.
"""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import days_of, month_of
from schemas.messages.aggregation import (
    ConfirmMetering,
    ContestMetering,
    DecideMeteringContest,
    MeteringContest,
    MeteringValidation,
    ValidationStatus,
)
from schemas.messages.base import Message
from services.aggregation.state import AggregationState

Request = ConfirmMetering | ContestMetering | DecideMeteringContest


def reopen(state: AggregationState, participant: str, day: date) -> Iterator[Message]:
    """New values need consent, in the usual time after they were presented (points 550, 551)."""
    month, rules = month_of(day), state.rulebook.on(day)
    known = state.validations.get(f"{month}/{participant}")
    if known and known.status is ValidationStatus.CONTESTED:
        return
    presented = rules.working_days.shift(days_of(month)[-1], rules.metering.presented_working_day)
    since = max(presented, state.rulebook.day_of(state.now))
    validation = MeteringValidation(
        participant=participant,
        month=month,
        status=ValidationStatus.PROVISIONAL,
        due_on=rules.working_days.shift(since, rules.metering.contest_working_days),
    )
    if validation != known:
        yield state.validations.put(validation)


def validate_by_silence(state: AggregationState, today: date) -> Iterator[Message]:
    """Approve the readings that nobody contested in time (points 522 and 551)."""
    keep_days = state.rulebook.on(today).metering.correction_days
    for key, validation in sorted(state.validations.items()):
        if validation.status is ValidationStatus.PROVISIONAL and validation.due_on < today:
            yield state.validations.put(validation.but(status=ValidationStatus.VALIDATED))
        elif (
            validation.status is ValidationStatus.VALIDATED
            and (today - validation.due_on).days > keep_days
        ):
            del state.validations[key]


def confirm(state: AggregationState, request: ConfirmMetering) -> Iterator[Message]:
    validation = _find(state, request, request.participant, ValidationStatus.PROVISIONAL)
    yield state.validations.put(validation.but(status=ValidationStatus.VALIDATED))


def contest(state: AggregationState, request: ContestMetering) -> Iterator[Message]:
    validation = _find(state, request, request.participant, ValidationStatus.PROVISIONAL)
    last = days_of(request.month)[-1]
    rules = state.rulebook.on(last)
    state.register.require_grid_operator(
        request.grid_operator, last, rules.metering, "grid_operator"
    )
    today = state.rulebook.day_of(request.received_ms)
    contested = validation.but(
        status=ValidationStatus.CONTESTED,
        due_on=rules.working_days.shift(today, rules.metering.decision_working_days),
        grid_operator=request.grid_operator,
        reason=request.reason,
    )
    yield state.validations.put(contested)
    yield MeteringContest(contest=contested)


def decide(state: AggregationState, request: DecideMeteringContest) -> Iterator[Message]:
    """The values as they then stand are validated (point 553)."""
    validation = _find(state, request, request.contester, ValidationStatus.CONTESTED)
    if request.participant != validation.grid_operator:
        reason = f"this contest is for {validation.grid_operator} to decide"
        rules = state.rulebook.on(days_of(request.month)[-1]).metering
        raise rules.error("wrong-grid-operator", reason, "participant")
    yield state.validations.put(
        validation.but(status=ValidationStatus.VALIDATED, reason=request.decision)
    )


def _find(
    state: AggregationState, request: Request, participant: str, expected: ValidationStatus
) -> MeteringValidation:
    last = days_of(request.month)[-1]
    rules = state.rulebook.on(last)
    if request.received_ms < rules.calendar.end_of(last):
        raise rules.metering.error("month-not-over", f"{request.month} has not ended", "month")
    validation = state.validations.get(f"{request.month}/{participant}")
    if validation is None or validation.status is not expected:
        found = f"they are {validation.status}" if validation else "there are none"
        reason = f"expected {expected} values of {participant} for {request.month}, but {found}"
        raise rules.metering.error("wrong-status", reason, "month")
    return validation
