"""Application, suspension, withdrawal and revocation.

ANRE 283/2020, points 279-286 for balancing, 473-481 for parties and 794-808 for the exchange.
"""

from collections.abc import Iterator
from datetime import date

from schemas._company_details import missing_details
from schemas._responsibility import first_open_day
from schemas.calendar import ONE_DAY, months_after
from schemas.messages.base import Answer, Message
from schemas.messages.contacts import AdmissionContract
from schemas.messages.registrations import AdmissionStatus as Status
from schemas.messages.registrations import (
    ApplyForAdmission,
    DecideAdmission,
    Registration,
    RevocationGround,
    RevokeAdmission,
    SuspendProvider,
    WithdrawAdmission,
)
from schemas.messages.registry import EntryKind, Participant, RegisterParticipant
from schemas.messages.standing import Guarantee, SetSuspension
from schemas.messages.terms import MARKET_OPERATOR, Admission, Market
from services.registry._handover import require_open
from services.registry.cover import release_cover
from services.registry.effects import HELD, amend, begin_responsibility, end_responsibility, record
from services.registry.emergency import follow_market
from services.registry.entries import register_participant
from services.registry.priority_group import require_stays
from services.registry.state import RegistryState


def enter(state: RegistryState, request: RegisterParticipant) -> Iterator[Message]:
    """The markets hear that a newcomer is shut out before they hear that it exists."""
    code, today = request.version.code, state.rulebook.day_of(request.received_ms)
    is_new = code not in state.register.participants
    was_voided = f"{EntryKind.PARTICIPANT}/{code}" in state.voided
    known = state.register.participants.get(code)
    # A correction of its only version may name markets that the slip left out.
    is_first = not known or [v.valid_from for v in known.versions] == [request.version.valid_from]
    entries = list(register_participant(state, request))
    if was_voided:
        yield from _start_afresh(state, code, today)
    if (day := request.version.valid_from) > today:
        require_stays(state, code, request.version.party, day, "version.party")
    for admission in dict.fromkeys(request.must_apply if is_first else ()):
        is_undecided = was_voided or f"{code}/{admission}" not in state.registrations
        # Its roles say whether it is a party.
        if is_undecided and admission is not Admission.RESPONSIBILITY:
            status = Status.NOT_ADMITTED
            out = Registration(copy_for=code, holder=code, admission=admission, status=status)
            yield from record(state, out, today)
    for closed in state.suspended_markets.values() if is_new else ():
        yield from follow_market(state, code, closed.market, closed.since_ms)
    yield from entries
    yield _accepted(state, request, today)


def _accepted(state: RegistryState, request: RegisterParticipant, today: date) -> Answer:
    """Accept a registration, with a warning if the participant's invoices would be incomplete."""
    new = request.version
    profile = state.rulebook.on(max(today, new.valid_from)).invoicing.profile
    if not (missing := missing_details(new, profile)):
        return request.accepted()
    reason = f"{new.code} has no {', '.join(missing)}, which its invoices need"
    return request.accepted().but(reason=reason)


def _start_afresh(state: RegistryState, code: str, today: date) -> Iterator[Message]:
    """Whoever takes a voided code gets none of its guarantees or suspensions."""
    for admission in Admission:
        stale = state.registrations.pop(f"{code}/{admission}", None)
        if stale and state.register.participant(code, today):
            yield state.registration(code, admission, today)
        if admission is not Admission.RESPONSIBILITY:
            yield from follow_market(state, code, admission)
    for market in Market:
        yield Guarantee(participant=code, market=market, amount_cents=0)
    yield from release_cover(state, code, today)


def _find(
    state: RegistryState, holder: str, admission: Admission, today: date, *expected: Status
) -> Registration:
    if (found := state.registration(holder, admission, today)).status not in expected:
        reason = f"expected {found.key} to be {' or '.join(expected)}; it is {found.status}"
        raise state.rulebook.on(today).registry.error("wrong-status", reason, "admission")
    return found


def apply(state: RegistryState, request: ApplyForAdmission) -> Iterator[Message]:
    today, holder = state.rulebook.day_of(request.received_ms), request.participant
    rules = state.rulebook.on(today)
    found = _find(state, holder, request.admission, today, Status.NOT_ADMITTED, Status.CLOSED)
    if request.admission is not Admission.RESPONSIBILITY:
        state.register.require_trader(holder, today, rules.registry)  # Points 287 and 798.
    due_on = rules.working_days.shift(today, rules.registry.decision_working_days)
    applied = found.but(status=Status.APPLIED, reason=request.dossier, due_on=due_on, ends_on=None)
    return record(state, applied, today)


def decide(state: RegistryState, request: DecideAdmission) -> Iterator[Message]:
    """Grant or refuse an application.

    It takes effect with the contract (points 282, 476), on the exchange after a wait (801).
    """
    today = state.require_keeper(request, request.admission)
    found = _find(state, request.holder, request.admission, today, Status.APPLIED)
    found, rules = found.but(reason=request.reason), state.rulebook.on(today)
    if request.contract_from is None:
        yield from record(state, found.but(status=Status.NOT_ADMITTED, due_on=None), today)
        return
    earliest = first_open_day(request.received_ms, state.rulebook)
    if request.admission.operator == MARKET_OPERATOR:
        earliest = rules.working_days.shift(today, rules.registry.effective_working_days)
    effective_on = max(request.contract_from, earliest)
    yield from record(state, found.but(status=Status.ACCEPTED, due_on=effective_on), today)
    if request.admission is Admission.RESPONSIBILITY:
        yield from begin_responsibility(state, request.holder, effective_on)
    if number := request.contract_number:
        new = AdmissionContract(admission=request.admission, number=number, signed_on=today)

        def with_contract(version: Participant) -> Participant:
            others = (each for each in version.contracts if each.admission is not new.admission)
            return version.but(contracts=(*others, new))

        yield from amend(state, request.holder, effective_on, with_contract)


def suspend(state: RegistryState, request: SetSuspension | SuspendProvider) -> Iterator[Message]:
    """Suspend an admission (points 283, 284, 804 and 805).

    It lasts until it is lifted or the registration is revoked.
    """
    if isinstance(request, SetSuspension):
        holder, admission = request.participant, Admission(request.market)
    else:
        holder, admission = request.holder, Admission.BALANCING
    today = state.require_keeper(request, admission)
    found, rules = _find(state, holder, admission, today, *HELD), state.rulebook.on(today).registry
    changed = found.but(status=Status.ACTIVE, reason=request.reason, due_on=None)
    if request.suspended:
        latest = months_after(today, rules.suspension_months)
        if not today <= (remedy_by := request.remedy_by or latest) <= latest:
            reason = f"expected a day from {today} to {latest}, got {remedy_by}"
            raise rules.error("long-suspension", reason, "remedy_by")
        changed = changed.but(status=Status.SUSPENDED, due_on=remedy_by)
    return record(state, changed, today, request.received_ms)


def withdraw(state: RegistryState, request: WithdrawAdmission) -> Iterator[Message]:
    today, day = state.rulebook.day_of(request.received_ms), request.effective_on
    found = _find(state, request.participant, request.admission, today, *HELD)
    rules = state.rulebook.on(today)
    if request.admission is Admission.RESPONSIBILITY:
        expected, is_early = "the first day of a later month", day <= today or day.day != 1
    else:
        earliest = rules.working_days.shift(today, rules.registry.withdrawal_working_days)
        expected, is_early = f"a day from {earliest} on", day < earliest
    if is_early:
        reason = f"expected {expected}, got {day}"
        raise rules.registry.error("short-notice", reason, "effective_on")
    if request.admission is Admission.RESPONSIBILITY:
        require_open(state.rulebook, day, request.received_ms, "effective_on")
    return _end(state, found, day, "withdrawn", today)


def revoke(state: RegistryState, request: RevokeAdmission) -> Iterator[Message]:
    today, holder = state.require_keeper(request, request.admission), request.holder
    rules, why = state.rulebook.on(today).registry, f"revoked, {request.ground}: {request.reason}"
    first_open = first_open_day(request.received_ms, state.rulebook)
    if request.ground is RevocationGround.LICENCE_WITHDRAWN:  # Points 286, 481 and 807.
        for each in [state.registration(holder, admission, today) for admission in Admission]:
            if each.status in (*HELD, Status.APPLIED, Status.ACCEPTED):
                # A party still answers for the days of which any position is final.
                day = first_open if each.admission is Admission.RESPONSIBILITY else today
                yield from _end(state, each.but(status=Status.ENDED, due_on=None), day, why, today)
        return
    found = _find(state, holder, request.admission, today, *HELD)
    is_party = request.admission is Admission.RESPONSIBILITY
    if is_party == (request.ground is RevocationGround.NOT_REMEDIED):
        reason = f"{request.ground} is no ground to revoke a registration for {request.admission}"
        raise rules.error("no-ground", reason, "ground")
    if not is_party and not (found.due_on and found.due_on < today):
        reason = f"{holder} must first be suspended, and its time to remove the cause must run out"
        raise rules.error("no-ground", reason, "ground")
    day = (
        months_after((first_open - ONE_DAY).replace(day=1), 1)
        if is_party
        else today + rules.revocation_days * ONE_DAY
    )
    yield from _end(state, found, day, why, today)


def _end(
    state: RegistryState, found: Registration, day: date, reason: str, today: date
) -> Iterator[Message]:
    """Of two notices the earlier day holds."""
    day = min(day, found.ends_on or day)
    yield from record(state, found.but(ends_on=day, reason=reason), today)
    if found.admission is Admission.RESPONSIBILITY:
        yield from end_responsibility(state, found.holder, day)
