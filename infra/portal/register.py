"""What the registers say of one participant (ANRE 283/2020, points 288, 493, 494, 499 and 812)."""

from collections.abc import Iterator

from infra.access.holders import OPERATORS, SIGNED_IN, Clearance
from infra.portal.refusal import not_found
from infra.portal.routing import Call, Route, require
from schemas.messages.registry import Participant
from schemas.register import Register
from streams.catalogue.entry import ENTRIES
from streams.catalogue.registry import REGISTER

_NAMED = {"code", "name", "eic", "contacts"}


def routes() -> Iterator[Route]:
    summary = "Your entry in the registers, with your party or members, units and metering points."
    asked = {
        "day": "As it stands on this day, as YYYY-MM-DD; today by default.",
        "of": "Whose. Only the operators and the regulator may name another's.",
    }
    yield Route("GET", "/api/register", _entry, SIGNED_IN, summary, "queries", asked)


def _entry(call: Call) -> dict[str, object]:
    """A participant's entry in the register, with its units and points.

    A distribution operator sees of another only the points in its own grid, and no unit.
    """
    caller, register = call.holder.code, Register()
    if (code := call.text("of", caller)) != caller:
        require(call.holder, OPERATORS | {Clearance.DISTRIBUTION_OPERATOR}, "another's entry")
    day = call.day() if call.text("day") else call.portal.rulebook.day_of(call.portal.now)
    for kind in ENTRIES:
        for entry in call.portal.mirror.latest(REGISTER, kind):
            register.add(entry)
    if (own := register.participant(code, day)) is None:
        raise not_found(f"participant {code!r} on {day}")
    sees_all = code == caller or call.holder.clearance in OPERATORS
    group = [register.participant(c, day) for c in sorted(register.participants) if c != code]
    return {
        "participant": own,
        "party": next((_named(p) for p in group if p and p.code == own.party), None),
        "members": [_named(each) for each in group if each and each.party == code],
        "units": [unit for unit in register.units_on(day) if sees_all and unit.owner == code],
        "points": [
            point
            for point in register.points_on(day)
            if code in (point.owner, point.grid_operator)
            and (sees_all or point.grid_operator == caller)
        ],
    }


def _named(participant: Participant) -> dict[str, object]:
    return participant.model_dump(include=_NAMED)
