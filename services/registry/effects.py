"""What a change in a registration does in the markets, the groups and the guarantees."""

from collections.abc import Callable, Iterator
from datetime import date

from schemas.calendar import ONE_DAY, month_of
from schemas.messages.base import Message, NewDay
from schemas.messages.registrations import AdmissionStatus, ProviderBar, Registration
from schemas.messages.registry import Participant, ParticipantEntry, Role, in_force
from schemas.messages.standing import Guarantee, Suspension
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR, Admission, Market
from services.registry.cover import pass_on_covers, release_cover
from services.registry.state import RegistryState

HELD = (AdmissionStatus.ACTIVE, AdmissionStatus.SUSPENDED)


def record(
    state: RegistryState, new: Registration, today: date, since_ms: int = 0
) -> Iterator[Message]:
    """Tell the holder, its party or members and the grid operators, and then the market.

    ANRE 283/2020, points 480, 802, 805 and 808.
    """
    old, holder, register = state.registrations.get(new.key), new.holder, state.register
    state.registrations.put(new)
    told = {holder, register.account_of(holder, today)}
    told.update(register.with_role(Role.TRANSMISSION_OPERATOR, today))
    if new.admission is Admission.RESPONSIBILITY:
        told.update(c for c in register.participants if register.party_of(c, today) == holder)
        told.update(register.with_role(Role.DISTRIBUTION_OPERATOR, today))
    yield from (new.but(copy_for=code) for code in sorted(told))
    if any(each and each.status is not AdmissionStatus.ACTIVE for each in (old, new)):
        yield from tell_market(state, new, since_ms or _midnight(state, today))


def _midnight(state: RegistryState, day: date) -> int:
    return state.rulebook.on(day).calendar.at(day)


def tell_market(state: RegistryState, held: Registration, since_ms: int = 0) -> Iterator[Message]:
    """Tell a market whether a participant may trade in it.

    A holder is shut out unless its registration is active and the market itself is open.
    """
    shut = held.status is not AdmissionStatus.ACTIVE
    reason = held.reason if held.status in HELD else f"its registration is {held.status}"
    if not shut and (closed := state.suspended_markets.get(held.admission)):
        shut, reason = True, f"the whole market is, by {closed.decision}"
    if held.admission is Admission.BALANCING:
        yield ProviderBar(
            provider=held.holder,
            barred=shut,
            reason=reason,
            since_ms=since_ms,
            market_wide=shut and held.status is AdmissionStatus.ACTIVE,
        )
    elif held.admission.operator == MARKET_OPERATOR:
        market = Market(held.admission)
        yield Suspension(participant=held.holder, market=market, suspended=shut, reason=reason)


def begin_responsibility(state: RegistryState, holder: str, day: date) -> Iterator[Message]:
    """Make a holder a balance responsible party from a day on.

    A member of a group stays in it until it asks to leave (point 477).
    """

    def with_role(version: Participant) -> Participant:
        return version.but(roles=tuple(dict.fromkeys((*version.roles, Role.BALANCE_RESPONSIBLE))))

    return amend(state, holder, day, with_role)


def end_responsibility(state: RegistryState, holder: str, day: date) -> Iterator[Message]:
    """End a party's balance responsibility, which dissolves its group.

    A member that is no party itself cannot trade until it finds one.
    """

    def without(version: Participant) -> Participant:
        version = version.but(party=None) if version.party == holder else version
        if version.code != holder:
            return version
        roles = tuple(role for role in version.roles if role is not Role.BALANCE_RESPONSIBLE)
        return version.but(roles=roles or (Role.TRADER,))

    for code, entry in sorted(state.register.participants.items()):
        if code == holder or any(version.party == holder for version in entry.versions):
            yield from amend(state, code, day, without)


def amend(
    state: RegistryState, code: str, day: date, change: Callable[[Participant], Participant]
) -> Iterator[ParticipantEntry]:
    """Change every version from a day on, those that are still to come too."""
    versions = state.register.participants[code].versions
    later = [version for version in versions if version.valid_from > day]
    if current := in_force(versions, day):
        later.insert(0, current.but(valid_from=day))
    if (changed := list(map(change, later))) != later:
        earlier = (version for version in versions if version.valid_from < day)
        state.register.add(entry := ParticipantEntry(code=code, versions=(*earlier, *changed)))
        yield entry


def pass_day(state: RegistryState, news: NewDay) -> Iterator[Message]:
    today = news.today
    yield from pass_on_covers(state)
    for _, each in sorted(state.registrations.items()):
        if each.status is AdmissionStatus.ACCEPTED and each.due_on and each.due_on <= today:
            active = each.but(status=AdmissionStatus.ACTIVE, due_on=None)
            yield from record(state, active, today, _midnight(state, each.due_on))
        elif each.status in HELD and each.ends_on and each.ends_on <= today:
            ended = each.but(status=AdmissionStatus.ENDED, due_on=None)
            yield from record(state, ended, today, _midnight(state, each.ends_on))
            if each.admission is Admission.RESPONSIBILITY:  # Some may have joined since the notice.
                yield from end_responsibility(state, each.holder, each.ends_on)
        elif each.status is AdmissionStatus.ENDED and _has_paid(state, each):
            yield from _close(state, each, today)
    yield from state.mark_complete("registry", today - ONE_DAY)


def _has_paid(state: RegistryState, ended: Registration) -> bool:
    """Whether a participant that leaves owes nothing more.

    Its last day has been invoiced, and no order is open (point 808).

    On the exchange the last day of trading is for delivery on the day after.
    """
    operator, last_day = ended.admission.operator, ended.ends_on or date.max
    if operator == SYSTEM_OPERATOR:
        last_day -= ONE_DAY
    is_billed = state.billed_through(operator) >= month_of(last_day)
    return is_billed and not state.orders.under(ended.holder, operator)


def _close(state: RegistryState, ended: Registration, today: date) -> Iterator[Message]:
    """Close a registration that has ended.

    The guarantee goes back. With its last registration the holder leaves the register.
    """
    holder = ended.holder
    yield from record(state, ended.but(status=AdmissionStatus.CLOSED), today)
    if ended.admission.operator == MARKET_OPERATOR:
        yield Guarantee(participant=holder, market=Market(ended.admission), amount_cents=0)
    elif ended.admission is Admission.RESPONSIBILITY:
        yield from release_cover(state, holder, today)
    current = state.register.participant(holder, today)
    if current is None or current.responsible_party or state.orders.under(holder):
        return
    gone = (AdmissionStatus.CLOSED, AdmissionStatus.NOT_ADMITTED)
    if all(state.registration(holder, each, today).status in gone for each in Admission):
        versions = state.register.participants[holder].versions
        earlier = (version for version in versions if version.valid_from < current.valid_from)
        entry = ParticipantEntry(code=holder, versions=(*earlier, current.but(valid_to=today)))
        state.register.add(entry)
        yield entry
