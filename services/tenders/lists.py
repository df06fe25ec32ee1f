"""Each buyer's own list of bidders (ANRE 283/2020, annex 1, points 12-24 and 66)."""

from collections.abc import Iterator
from datetime import date

from schemas.messages.registry import Role
from schemas.messages.tender_results import Prequalification
from schemas.messages.tenders import ApplyToBuyer, Prequalify
from services.tenders.state import TenderState

SYSTEM_OPERATORS = (Role.TRANSMISSION_OPERATOR, Role.DISTRIBUTION_OPERATOR)
BUYERS = (Role.SUPPLIER, Role.REGULATED_SUPPLIER, *SYSTEM_OPERATORS)


def require_buyer(state: TenderState, code: str, day: date, field: str) -> None:
    if not any(state.register.has_role(code, day, role) for role in BUYERS):
        reason = f"expected a supplier or a system operator on {day}, got {code}"
        raise state.rulebook.on(day).tenders.error("wrong-role", reason, field)


def apply(state: TenderState, request: ApplyToBuyer) -> Iterator[Prequalification]:
    """New documents leave a bidder on the list until the buyer decides otherwise (point 24)."""
    today, buyer, bidder = state.day_of(request), request.buyer, request.participant
    require_buyer(state, buyer, today, "buyer")
    if bidder == buyer or state.register.participant(bidder, today) is None:
        reason = f"expected a registered participant other than {buyer}, got {bidder}"
        raise state.rulebook.on(today).tenders.error("wrong-role", reason, "participant")
    known = state.lists.get(f"{buyer}/{bidder}")
    return _enter(state, buyer, bidder, known.since if known else None, request.dossier)


def prequalify(state: TenderState, request: Prequalify) -> Iterator[Prequalification]:
    today, buyer, bidder = state.day_of(request), request.participant, request.bidder
    if (known := state.lists.get(f"{buyer}/{bidder}")) is None:
        reason = f"{bidder} has not applied to {buyer}"
        raise state.rulebook.on(today).tenders.error("no-application", reason, "bidder")
    since = (known.since or today) if request.qualified else None
    return _enter(state, buyer, bidder, since, request.reason)


def _enter(
    state: TenderState, buyer: str, bidder: str, since: date | None, reason: str
) -> Iterator[Prequalification]:
    entry = Prequalification(copy_for=buyer, buyer=buyer, bidder=bidder, since=since, reason=reason)
    yield state.lists.put(entry)
    yield entry.but(copy_for=bidder)
