"""Priority units belong to the central supplier's group (ANRE 283/2020, point 624).

A group's members are companies, so an owner joins whole. One that has other plants or serves
consumers registers its priority units under a code of their own (point 459).
"""

from collections.abc import Iterator
from datetime import date

from schemas._responsibility import first_open_day
from schemas.messages.base import Message
from schemas.messages.priority_group import FormPriorityGroup
from schemas.messages.registry import RegisterUnit, Role, TransferStatus, Unit
from schemas.messages.terms import Admission
from services.registry._handover import require_open
from services.registry.effects import amend
from services.registry.entries import register_unit
from services.registry.state import RegistryState

_MAY_JOIN = {Role.PRODUCER, Role.TRADER, Role.BALANCE_RESPONSIBLE}


def form(state: RegistryState, request: FormPriorityGroup) -> Iterator[Message]:
    today = state.require_keeper(request, Admission.RESPONSIBILITY)
    central, day, rules = request.central_supplier, request.valid_from, state.rulebook.on(today)
    if day <= today:
        reason = f"expected a day after {today}, got {day}"
        raise rules.registry.error("effective-date", reason, "valid_from")
    require_open(state.rulebook, day, request.received_ms, "valid_from")
    if not _leads(state, central, day):
        reason = f"{central} is not a central supplier that answers for itself on {day}"
        raise rules.registry.error("priority-group", reason, "central_supplier")
    state.priority_group["group"] = request
    for owner in sorted({unit.owner for unit in _unit_versions(state) if unit.priority}):
        yield from _gather(state, owner, request.received_ms, "valid_from")


def enter_unit(state: RegistryState, request: RegisterUnit) -> Iterator[Message]:
    yield from register_unit(state, request)
    yield from _gather(state, request.version.owner, request.received_ms, "version.owner")


def require_stays(
    state: RegistryState, member: str, party: str | None, day: date, field: str
) -> None:
    if (central := _central_for(state, member, day)) and party != central:
        reason = f"{member} has a priority unit on {day}, so {central} answers for it"
        raise state.rulebook.on(day).registry.error("priority-group", reason, field)


def _unit_versions(state: RegistryState) -> Iterator[Unit]:
    return (version for entry in state.register.units.values() for version in entry.versions)


def _leads(state: RegistryState, code: str, day: date) -> bool:
    register = state.register
    return (
        register.has_role(code, day, Role.CENTRAL_SUPPLIER) and register.party_of(code, day) == code
    )


def _central_for(state: RegistryState, owner: str, day: date) -> str | None:
    """The central supplier, if the owner must be in its group on that day."""
    group = state.priority_group.get("group")
    if group is None or day < group.valid_from or owner == group.central_supplier:
        return None
    has_one = any(unit.priority and unit.owner == owner for unit in state.register.units_on(day))
    return (
        group.central_supplier if has_one and _leads(state, group.central_supplier, day) else None
    )


def _gather(state: RegistryState, owner: str, now: int, field: str) -> Iterator[Message]:
    """Move an owner into the priority group, from the first day of which no position is final."""
    if (group := state.priority_group.get("group")) is None:
        return
    register, first = state.register, max(group.valid_from, first_open_day(now, state.rulebook))
    own = (unit for unit in _unit_versions(state) if unit.owner == owner)
    for day in sorted({max(first, unit.valid_from) for unit in own}):
        if (central := _central_for(state, owner, day)) and register.participant(owner, day):
            _require_only_priority(state, owner, day, field)
            if (before := register.account_of(owner, day)) != central:
                yield from amend(state, owner, day, lambda v: v.but(party=group.central_supplier))
                for reader in sorted({owner, before, central}):
                    yield TransferStatus(
                        copy_for=reader, member=owner, party=central, valid_from=day, agreed=True
                    )


def _require_only_priority(state: RegistryState, owner: str, day: date, field: str) -> None:
    register = state.register
    roles = getattr(register.participant(owner, day), "roles", ())
    others = [
        *(
            f"the unit {u.code}"
            for u in register.units_on(day)
            if u.owner == owner and not u.priority
        ),
        *(f"the role {role}" for role in roles if role not in _MAY_JOIN),
        *(f"the member {code}" for code in register.members_from(owner, day)),
    ]
    if others:
        reason = (
            f"{owner} also has {others[0]} on {day}; give its priority units a code of their own"
        )
        raise state.rulebook.on(day).registry.error("priority-group", reason, field)
