"""What depends on a version in the register, and which months are settled."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from schemas.calendar import ONE_DAY, month_of
from schemas.messages.base import Message
from schemas.messages.registry import EntryKind, Version
from schemas.messages.settlement import SettlementRun
from schemas.messages.terms import SYSTEM_OPERATOR
from schemas.rulebooks.sections import Section
from services.registry.state import RegistryState

# The fields by which an entry of the register names one of each kind.
_NAMED_BY: dict[EntryKind, dict[EntryKind, tuple[str, ...]]] = {
    EntryKind.PARTICIPANT: {
        EntryKind.PARTICIPANT: ("party",),
        EntryKind.UNIT: ("owner",),
        EntryKind.POINT: ("owner", "grid_operator", "neighbour"),
    },
    EntryKind.UNIT: {EntryKind.POINT: ("unit",)},
    EntryKind.POINT: {},
}


def take_run(state: RegistryState, run: SettlementRun) -> Iterable[Message]:
    """A run that only informs settles nothing."""
    if run.invoiced:
        state.settled[run.month] = run.but(rulebook="", offsets=())
    return ()


def require_unsettled(state: RegistryState, new: Version, rules: Section) -> None:
    """Refuse a change that reaches into a settled month.

    Its readings would be missing from that month, or its energy would move a bill.
    """
    last = max([state.billed_through(SYSTEM_OPERATOR), *state.settled])
    if month_of(new.valid_from) <= last:
        reason = (
            f"the months through {last} are settled, and this starts on {new.valid_from}; "
            "if that is meant, say into_settled_month"
        )
        raise rules.error("settled-month", reason, "version.valid_from")


def first_dependent(
    state: RegistryState, kind: EntryKind, version: Version, versions: Sequence[Version]
) -> str | None:
    """Describe the first thing that rests on the days for which this version holds, if any does."""
    return next(_dependents(state, kind, version, _last_day(version, versions)), None)


def _dependents(
    state: RegistryState, kind: EntryKind, version: Version, last: date
) -> Iterator[str]:
    code, first = version.code, version.valid_from
    for use in state.uses.under(kind, code):
        if use.valid_from <= last and first <= use.through:
            yield f"a {use.used_by} depends on it"
    for other_kind, fields in _NAMED_BY[kind].items():
        for entry in state.register.entries(other_kind).values():
            for other in entry.versions if (other_kind, entry.code) != (kind, code) else ():
                overlaps = other.valid_from <= last and first <= _last_day(other, entry.versions)
                if overlaps and any(getattr(other, field) == code for field in fields):
                    yield f"the {other_kind} {other.code} depends on it"
    group = state.priority_group.get("group")
    is_central = kind is EntryKind.PARTICIPANT and group and group.central_supplier == code
    if group and is_central and group.valid_from <= last:
        yield "the priority group depends on it"
    if f"{kind}/{code}/{first}" not in state.entered:
        yield "the market made it, or a release that kept no record of what depends on it"


def _last_day(version: Version, versions: Sequence[Version]) -> date:
    later = (each.valid_from - ONE_DAY for each in versions if each.valid_from > version.valid_from)
    return min([version.valid_to or date.max, *later])
