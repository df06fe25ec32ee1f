"""Issuing and revoking the tokens of a company's people and systems."""

from collections.abc import Iterator

from schemas.calendar import HOUR, instant_text
from schemas.errors import RuleError
from schemas.messages.people import IssueToken, PersonalToken, RevokeToken
from schemas.messages.terms import MARKET_OPERATOR
from services.registry.state import RegistryState

MAX_TOKENS = 1_000
MAX_LIFE_DAYS = 731


def issue_token(state: RegistryState, request: IssueToken) -> Iterator[PersonalToken]:
    holder, now = request.participant, request.received_ms
    if holder != MARKET_OPERATOR:
        state.register.require_entry(holder, state.rules_at(now).registry)
    if not now < request.expires_ms <= now + MAX_LIFE_DAYS * 24 * HOUR:
        reason = (
            f"expected an expiry within {MAX_LIFE_DAYS} days after {instant_text(now)}, "
            f"got {instant_text(request.expires_ms)}"
        )
        raise RuleError("bad-expiry", reason, field="expires_ms")
    others = [each for each in state.tokens.under(holder) if each.person != request.person]
    if sum(each.expires_ms > now for each in others) >= MAX_TOKENS:
        raise RuleError("too-many", f"{holder} already has {MAX_TOKENS:,} tokens", field="person")
    for expired in (each for each in others if each.expires_ms <= now):
        del state.tokens[expired.key]
    yield state.tokens.put(
        PersonalToken(
            holder=holder,
            person=request.person,
            rights=request.rights,
            serial=f"{now}/{request.submission_id}",
            issued_ms=now,
            expires_ms=request.expires_ms,
        )
    )


def revoke_token(state: RegistryState, request: RevokeToken) -> Iterator[PersonalToken]:
    token = state.tokens.pop(f"{request.participant}/{request.person}", None)
    if token is None:
        reason = f"{request.person} has no token of {request.participant}"
        raise RuleError("no-such-token", reason, field="person")
    yield token.but(revoked=True)
