"""Striking a mistaken entry out of the register."""

from collections.abc import Iterator

from schemas.messages.access import AccessGrant
from schemas.messages.base import Message
from schemas.messages.registry import (
    Entry,
    EntryKind,
    EntryUse,
    MeteringPointEntry,
    ParticipantEntry,
    VoidEntry,
)
from schemas.register import require_operator
from schemas.rulebooks.sections import Section
from services.registry._dependents import first_dependent
from services.registry._handover import require_same_party_while_final
from services.registry.entries import check_party
from services.registry.state import RegistryState


def void_entry(state: RegistryState, request: VoidEntry) -> Iterator[Message]:
    """Strike a mistaken entry out of the register.

    Its EIC is free again, and a participant's credentials never work again.
    """
    kind, code, rules = request.entry, request.code, state.rules_at(request.received_ms).registry
    require_operator(request, rules)
    if (entry := state.register.entries(kind).get(code)) is None:
        raise rules.error("not-registered", f"there is no {kind} {code}", "code")
    struck = [each for each in entry.versions if request.valid_from in (None, each.valid_from)]
    if not struck:
        days = ", ".join(str(each.valid_from) for each in entry.versions)
        reason = f"the versions of {code} start on {days}, and none on {request.valid_from}"
        raise rules.error("no-such-version", reason, "valid_from")
    for version in struck:
        if why := first_dependent(state, kind, version, entry.versions):
            reason = f"{code} from {version.valid_from} cannot be voided: {why}"
            raise rules.error("entry-in-use", reason, "code")
        del state.entered[f"{kind}/{code}/{version.valid_from}"]
    left = entry.but(versions=tuple(each for each in entry.versions if each not in struck))
    if kind is EntryKind.PARTICIPANT and left.versions:
        versions, now = (entry.versions, left.versions), request.received_ms
        require_same_party_while_final(state.rulebook, *versions, now, "valid_from")
    yield _replace(state, entry, left)
    if not left.versions:
        state.voided[f"{kind}/{code}"] = entry
    if isinstance(left, ParticipantEntry):
        yield from _after_participant(state, request, left, rules)


def _after_participant(
    state: RegistryState, request: VoidEntry, left: ParticipantEntry, rules: Section
) -> Iterator[AccessGrant]:
    if not left.versions:
        state.transfers.discard(lambda asked: left.code in (asked.member, asked.party))
        yield AccessGrant(
            holder=left.code,
            serial=f"{request.received_ms}/{request.submission_id}",
            decided_ms=request.received_ms,
            revoked=False,
            regulator=False,
        )
    elif (day := request.valid_from) and (kept := state.register.participant(left.code, day)):
        check_party(state, kept.but(valid_from=day), rules)  # The version before now runs on.


def take_use(state: RegistryState, use: EntryUse) -> Iterator[Entry]:
    """Note that a stage has used an entry.

    If it did so just before it heard that the entry was voided, the entry comes back.
    """
    known = state.uses.get(use.key)
    state.uses.put(max(known or use, use, key=lambda each: each.through))
    entry = state.voided.pop(f"{use.kind}/{use.code}", None)
    if entry and (use.kind is EntryKind.POINT or not _eic_is_taken(state, use.kind, entry)):
        yield _replace(state, entry.but(versions=()), entry)


def _eic_is_taken(state: RegistryState, kind: EntryKind, entry: Entry) -> bool:
    eics = {version.eic for version in vars(entry)["versions"]}
    others = state.register.entries(kind).values()
    return any(version.eic in eics for other in others for version in other.versions)


def _replace(state: RegistryState, old: Entry, new: Entry) -> Entry:
    if isinstance(old, MeteringPointEntry):
        new = new.but(earlier=old.versions)
    state.register.add(new)
    return new
