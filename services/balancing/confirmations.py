"""Confirmations of a day's trades, and contests of them (ANRE 283/2020, points 397-405)."""

from collections.abc import Iterator

from schemas.calendar import ONE_DAY, instant_text
from schemas.messages.balancing import (
    BalancingConfirmation,
    BalancingContestStatus,
    BalancingEnergy,
    Contest,
    ContestBalancing,
    DecideBalancingContest,
)
from schemas.messages.base import Message
from services.balancing.delivery import measure
from services.balancing.memory import unpack
from services.balancing.state import CONFIRMED, BalancingState


def confirm_days(state: BalancingState, now: int) -> Iterator[BalancingConfirmation]:
    """Confirm each day's balancing energy on the first working day after it (point 398)."""
    if CONFIRMED not in state.markers:
        state.mark_complete(CONFIRMED, state.complete_through("balancing"))
    while (day := state.complete_through(CONFIRMED) + ONE_DAY) <= state.complete_through(
        "balancing"
    ):
        rules = state.rulebook.on(day)
        due = rules.calendar.at(rules.working_days.shift(day, 1), rules.balancing.confirmation_time)
        if now < due:
            return
        state.mark_complete(CONFIRMED, day)
        for energy in state.energy_on(day):
            yield from _confirm(state, energy, now)


def _confirm(
    state: BalancingState, energy: BalancingEnergy, now: int
) -> Iterator[BalancingConfirmation]:
    """A new revision, unless it would say what the last one did."""
    ordered = tuple(t.but(delivered_wh=None, renotified_wh=0, party="") for t in energy.trades)
    last = state.confirmations.get(energy.key)
    if (ordered, energy.services) != ((last.trades, last.services) if last else ((), ())):
        yield state.confirmations.put(
            BalancingConfirmation(
                unit=energy.unit,
                provider=energy.provider,
                day=energy.day,
                revision=last.revision + 1 if last else 1,
                issued_ms=now,
                contest_by_ms=_deadline(state, now, state.rules_at(now).balancing.contest_days),
                trades=ordered,
                services=energy.services,
            )
        )


def _deadline(state: BalancingState, since: int, working_days: int) -> int:
    rules = state.rules_at(since)
    return rules.calendar.end_of(
        rules.working_days.shift(state.rulebook.day_of(since), working_days)
    )


def amend(state: BalancingState, energy: BalancingEnergy, now: int) -> Iterator[Message]:
    """Change what was ordered. Its delivery is measured again, and a confirmation is revised."""
    state.energy.put(energy)
    measured = {each.key: each for each in measure(state, energy.unit, energy.day)}
    yield from ({energy.key: energy} | measured).values()
    if energy.day <= state.complete_through(CONFIRMED):
        yield from _confirm(state, energy, now)


def contest(state: BalancingState, request: ContestBalancing) -> Iterator[Contest]:
    """The trades bind as they stand while it is open (point 405)."""
    rules, key = state.rulebook.on(request.day).balancing, f"{request.day}/{request.unit}"
    unpack(state, request.unit, request.day)
    confirmation, earlier = state.confirmations.get(key), state.contests.get(key)
    if confirmation is None or confirmation.provider != request.participant:
        reason = f"{request.participant} has no confirmation for {request.unit} on {request.day}"
        raise rules.error("no-confirmation", reason, "unit")
    if request.received_ms >= confirmation.contest_by_ms:
        reason = f"it could be contested until {instant_text(confirmation.contest_by_ms)}"
        raise rules.error("contest-closed", reason, "day")
    if earlier and earlier.revision == confirmation.revision:
        reason = f"revision {earlier.revision} has been contested, and that is {earlier.status}"
        raise rules.error("contest-closed", reason, "day")
    yield state.contests.put(
        Contest(
            unit=request.unit,
            provider=request.participant,
            day=request.day,
            revision=confirmation.revision,
            reason=request.reason,
            decide_by_ms=_deadline(state, confirmation.contest_by_ms - 1, rules.decision_days),
        )
    )


def decide(state: BalancingState, decision: DecideBalancingContest) -> Iterator[Message]:
    """Uphold or dismiss a provider's contest (points 402 and 404)."""
    rules, key = state.require_system_operator(decision), f"{decision.day}/{decision.unit}"
    unpack(state, decision.unit, decision.day)
    contested = state.contests.get(key)
    if contested is None or contested.status is not BalancingContestStatus.OPEN:
        reason = f"there is no open contest for {decision.unit} on {decision.day}"
        raise rules.error("no-contest", reason, "unit")
    energy = state.energy[key]
    trades = {trade.activation_id: trade for trade in energy.trades}
    services = {service.activation_id: service for service in energy.services}
    for index, correction in enumerate(decision.corrections):
        changes, wanted = correction.model_dump(exclude_none=True), correction.activation_id
        if wanted in trades:
            reported = {} if correction.ordered_wh is None else {"awaits_report": False}
            trades[wanted] = trades[wanted].but(**changes, **reported)
        elif wanted in services and correction.ordered_wh is None:
            services[wanted] = services[wanted].but(**changes)
        else:
            reason = f"the confirmation has no trade {wanted} with what is corrected"
            raise rules.error("no-such-instruction", reason, f"corrections.{index}.activation_id")
    status = (
        BalancingContestStatus.UPHELD if decision.corrections else BalancingContestStatus.DISMISSED
    )
    yield state.contests.put(contested.but(status=status, decision=decision.reason))
    if decision.corrections:
        corrected = energy.but(trades=tuple(trades.values()), services=tuple(services.values()))
        yield from amend(state, corrected, decision.received_ms)
