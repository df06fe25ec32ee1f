"""Transfers of balance responsibility (ANRE 283/2020, points 482-489)."""

from collections.abc import Iterator, Sequence
from datetime import date

from schemas.messages.base import Message
from schemas.messages.registry import (
    EntryKind,
    RegisterParticipant,
    RequestTransfer,
    Role,
    TransferStatus,
)
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR, Admission
from services.registry._handover import require_open
from services.registry.effects import end_responsibility
from services.registry.entries import register_participant
from services.registry.priority_group import require_stays
from services.registry.state import RegistryState

REGULATED = {Role.DISTRIBUTION_OPERATOR, Role.REGULATED_SUPPLIER}


def request_transfer(state: RegistryState, request: RequestTransfer) -> Iterator[Message]:
    member, party, day = request.member, request.party, request.valid_from
    rules, today = state.rulebook.on(day).registry, state.rulebook.day_of(request.received_ms)
    if request.participant not in (member, party):
        reason = f"only {member} and {party} may ask for this, not {request.participant}"
        raise rules.error("not-authorised", reason, "participant")
    if (current := state.register.participant(member, day)) is None:
        raise rules.error("not-registered", f"there is no participant {member} on {day}", "member")
    if day <= today:
        raise rules.error(
            "effective-date", f"expected a day after {today}, got {day}", "valid_from"
        )
    require_open(state.rulebook, day, request.received_ms, "valid_from")
    if member != party and REGULATED & set(current.roles):
        reason = "a regulated company needs the regulator's opinion; the market operator enters it"
        raise rules.error("needs-regulator", reason, "member")
    _check_standing(state, request, current.roles, today)
    require_stays(state, member, party, day, "party")
    if member == party:
        state.register.require_role(member, day, Role.BALANCE_RESPONSIBLE, rules)
    state.transfers.discard(lambda asked: asked.valid_from <= today)
    state.transfers[f"{member}/{request.participant}"] = request
    asked = [state.transfers.get(f"{member}/{code}") for code in (member, party)]
    agreed = all(each and (each.party, each.valid_from) == (party, day) for each in asked)
    told = {member, party}
    if agreed:
        told.add(state.register.account_of(member, day))  # Its party until now (point 487).
        state.transfers.discard(lambda each: each.member == member)
        version = current.but(valid_from=day, party=None if member == party else party)
        entry = request.model_dump(include={"submission_id", "received_ms"})
        yield from register_participant(
            state, RegisterParticipant(**entry, sender=MARKET_OPERATOR, version=version)
        )
        state.entered.pop(f"{EntryKind.PARTICIPANT}/{member}/{day}", None)  # It is no slip.
        if ends_on := state.registration(party, Admission.RESPONSIBILITY, day).ends_on:
            yield from end_responsibility(state, party, max(day, ends_on))
    for reader in sorted(told & state.register.participants.keys()):
        yield TransferStatus(
            copy_for=reader, member=member, party=party, valid_from=day, agreed=agreed
        )


def _check_standing(
    state: RegistryState, request: RequestTransfer, roles: Sequence[Role], today: date
) -> None:
    """Refuse a transfer that debts or a suspension stand against (points 464 and 484).

    Each side hears only of its own debts.
    """
    rules = state.rulebook.on(today).registry
    if request.member == request.party:
        return
    if Role.TRANSMISSION_OPERATOR in roles:
        reason = f"{request.member} is the transmission operator, and keeps its responsibility"
        raise rules.error("not-transferable", reason, "member")
    for order in state.orders.under(request.participant, SYSTEM_OPERATOR):
        if order.amount_cents < 0 and order.due_on < today:
            reason = f"{request.participant} has not paid {order.reference}, due on {order.due_on}"
            raise rules.error("overdue", reason, "participant")
