"""Renewing and revoking credentials."""

from collections.abc import Iterator

from schemas.messages.access import AccessGrant, SetAccess
from schemas.messages.terms import MARKET_OPERATOR, RESERVED_CODES
from schemas.register import require_operator
from streams.state import State


def set_access(state: State, request: SetAccess) -> Iterator[AccessGrant]:
    rules, holder = state.rules_at(request.received_ms).registry, request.holder
    require_operator(request, rules)
    if holder in RESERVED_CODES:
        reason = f"{holder} is the market's own; a new secret renews {MARKET_OPERATOR}'s access"
        raise rules.error("reserved-code", reason, "holder")
    registered = holder in state.register.participants
    if registered and request.regulator:
        raise rules.error("wrong-role", f"{holder} is a participant, so no regulator", "regulator")
    if not registered and not request.regulator:
        raise rules.error("not-registered", f"there is no participant {holder}", "holder")
    yield AccessGrant(
        holder=holder,
        serial=f"{request.received_ms}/{request.submission_id}",
        decided_ms=request.received_ms,
        revoked=request.revoked,
        regulator=request.regulator,
    )
