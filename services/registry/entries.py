"""Entering participants, units and metering points (ANRE 283/2020, points 456-484, 810, 811)."""

from collections.abc import Iterator, Sequence
from datetime import date

from stdnum.eu import eic
from stdnum.exceptions import ValidationError

from schemas.messages.base import Submission
from schemas.messages.registry import (
    EnteredVersion,
    Entry,
    EntryKind,
    MeteringPoint,
    MeteringPointEntry,
    Participant,
    ParticipantEntry,
    PointKind,
    RegisterMeteringPoint,
    RegisterParticipant,
    RegisterUnit,
    Role,
    UnitEntry,
    V,
    Version,
)
from schemas.messages.terms import RESERVED_CODES
from schemas.register import require_operator
from schemas.rulebooks.sections import Section
from services.registry._dependents import first_dependent, require_unsettled
from services.registry._handover import carried_forward, require_same_party_while_final
from services.registry.state import RegistryState

Request = RegisterParticipant | RegisterUnit | RegisterMeteringPoint


def register_participant(state: RegistryState, request: RegisterParticipant) -> Iterator[Entry]:
    new = request.version
    rules = _admit(state, request, new)
    if new.code in RESERVED_CODES:
        raise rules.error("reserved-code", f"{new.code} is the market's own", "version.code")
    holders = {v.eic: v.code for e in state.register.participants.values() for v in e.versions}
    _check_eic(new.eic, new.code, holders, rules)
    # Releases up to 0.3.0 took any type, and a participant may keep the code that it has.
    if new.eic not in holders and new.eic[2] != "X":
        reason = (
            f"expected a party's EIC code, whose third character is X, got {new.eic}, "
            f"which is of type {new.eic[2]}"
        )
        raise rules.error("invalid-eic", reason, "version.eic")
    check_party(state, new, rules)
    known = state.register.participants.get(new.code)
    carried = carried_forward(state.register, known.versions if known else (), new)
    changed = {version.valid_from: version for version in carried}
    versions = _with_version(state, request, EntryKind.PARTICIPANT, new, rules)
    versions = tuple(changed.get(version.valid_from, version) for version in versions)
    if known and new.valid_from > state.rulebook.day_of(now := request.received_ms):
        field = "version.valid_from"
        require_same_party_while_final(state.rulebook, known.versions, versions, now, field)
    yield _enter(state, ParticipantEntry(code=new.code, versions=versions))


def check_party(state: RegistryState, new: Participant, rules: Section) -> None:
    """Responsibility goes only to a party that keeps its own, so it is never two steps away."""
    if new.party is None or (new.party == new.code and Role.BALANCE_RESPONSIBLE in new.roles):
        return
    register = state.register
    if new.party == new.code or register.party_of(new.party, new.valid_from) != new.party:
        reason = f"{new.party} is not a party that answers for itself on {new.valid_from}"
        raise rules.error("no-such-party", reason, "version.party")
    for later in register.participants[new.party].versions:
        if later.valid_from > new.valid_from and later.party not in (None, later.code):
            reason = f"{later.code} itself joins the group of {later.party} on {later.valid_from}"
            raise rules.error("no-such-party", reason, "version.party")
    if members := register.members_from(new.code, new.valid_from):
        reason = f"{new.code} still answers for {members[0]} on or after {new.valid_from}"
        raise rules.error("no-such-party", reason, "version.party")


def register_unit(state: RegistryState, request: RegisterUnit) -> Iterator[Entry]:
    new = request.version
    rules = _admit(state, request, new)
    holders = {v.eic: v.code for entry in state.register.units.values() for v in entry.versions}
    _check_eic(new.eic, new.code, holders, rules)
    _check_owner(state, new.owner, new, rules)
    versions = _with_version(state, request, EntryKind.UNIT, new, rules)
    yield _enter(state, UnitEntry(code=new.code, versions=versions))


def register_point(state: RegistryState, request: RegisterMeteringPoint) -> Iterator[Entry]:
    new, register = request.version, state.register
    rules = _admit(state, request, new)
    _check_owner(state, new.owner, new, rules)
    register.require_grid_operator(
        new.grid_operator, new.valid_from, rules, "version.grid_operator"
    )
    _check_kind(state, new, rules)
    if new.unit and getattr(register.unit(new.unit, new.valid_from), "owner", None) != new.owner:
        reason = f"{new.owner} has no unit {new.unit} on {new.valid_from}"
        raise rules.error("no-such-unit", reason, "version.unit")
    known = register.points.get(new.code)
    earlier = known.versions if known else ()
    versions = _with_version(state, request, EntryKind.POINT, new, rules)
    yield _enter(state, MeteringPointEntry(code=new.code, versions=versions, earlier=earlier))


def _check_kind(state: RegistryState, new: MeteringPoint, rules: Section) -> None:
    """ANRE 283/2020, point 507."""
    home = state.rulebook.on(new.valid_from).market.zone
    is_boundary = new.kind in (PointKind.GRID_EXCHANGE, PointKind.BORDER)
    if bool(new.neighbour) != is_boundary or new.neighbour in (new.grid_operator, home):
        expected = "another grid or zone" if is_boundary else "no neighbour"
        reason = f"expected {expected} for a {new.kind} point, got {new.neighbour!r}"
        raise rules.error("wrong-kind", reason, "version.neighbour")
    if new.kind is PointKind.GRID_EXCHANGE:
        state.register.require_grid_operator(
            new.neighbour, new.valid_from, rules, "version.neighbour"
        )
    if (new.unit or new.under_test) and new.kind is not PointKind.CONNECTION:
        reason = f"a plant needs a connection with an interval meter, got a {new.kind} point"
        raise rules.error("wrong-kind", reason, "version.kind")


def _admit(state: RegistryState, request: Submission, new: Version) -> Section:
    rules = state.rulebook.on(new.valid_from).registry
    require_operator(request, rules)
    if new.valid_to is not None and new.valid_to < new.valid_from:
        reason = f"expected an end on or after {new.valid_from}, got {new.valid_to}"
        raise rules.error("effective-date", reason, "version.valid_to")
    return rules


def _check_eic(code: str, owner: str, holders: dict[str, str], rules: Section) -> None:
    try:
        if eic.validate(code) != code:
            raise ValidationError
    except ValidationError:
        reason = f"expected an EIC code of 16 characters with its check character, got {code!r}"
        raise rules.error("invalid-eic", reason, "version.eic") from None
    if holders.get(code, owner) != owner:
        raise rules.error("eic-in-use", f"{code} belongs to {holders[code]}", "version.eic")


def _check_owner(state: RegistryState, owner: str, new: Version, rules: Section) -> None:
    """Refuse a unit or point whose owner has no party (ANRE 283/2020, point 457)."""
    if state.register.party_of(owner, new.valid_from) is None:
        reason = f"{owner} is not registered with a balance responsible party on {new.valid_from}"
        raise rules.error("not-registered", reason, "version.owner")


def _with_version(
    state: RegistryState, request: Request, kind: EntryKind, new: V, rules: Section
) -> tuple[V, ...]:
    known = state.register.entries(kind).get(new.code)
    versions: tuple[V, ...] = known.versions if known else ()
    if new in versions:
        return versions
    today = state.rulebook.day_of(request.received_ms)
    if versions and new.valid_from <= today:
        _check_correction(state, kind, versions, new, today, rules)
    if not request.into_settled_month:
        require_unsettled(state, new, rules)
    state.entered.put(EnteredVersion(kind=kind, code=new.code, valid_from=new.valid_from))
    state.voided.pop(f"{kind}/{new.code}", None)
    others = (version for version in versions if version.valid_from != new.valid_from)
    return tuple(sorted((*others, new), key=lambda version: version.valid_from))


def _check_correction(
    state: RegistryState,
    kind: EntryKind,
    versions: Sequence[V],
    new: V,
    today: date,
    rules: Section,
) -> None:
    """Refuse a change that is dated back, unless it replaces a slip.

    The days before it have been traded.
    """
    reason = f"expected a change to {new.code} to start after {today}, got {new.valid_from}"
    if old := next((each for each in versions if each.valid_from == new.valid_from), None):
        if (why := first_dependent(state, kind, old, versions)) is None:
            return
        reason += f"; the version of that day cannot be replaced: {why}"
    raise rules.error("effective-date", reason, "version.valid_from")


def _enter(state: RegistryState, entry: Entry) -> Entry:
    state.register.add(entry)
    return entry
