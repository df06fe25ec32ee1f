"""One switch for whole markets (ANRE 283/2020, point 764)."""

from collections.abc import Iterator

from schemas.messages.base import Message
from schemas.messages.emergency import MARKETS, MarketSuspension, SuspendMarkets
from schemas.messages.registrations import AdmissionStatus, Registration
from schemas.messages.terms import Admission
from services.registry.effects import tell_market
from services.registry.state import RegistryState


def suspend_markets(state: RegistryState, request: SuspendMarkets) -> Iterator[Message]:
    rules = state.rules_at(request.received_ms).registry
    for market in dict.fromkeys(request.markets or MARKETS):
        state.require_keeper(request, market)
        if market not in MARKETS:
            reason = f"expected some of {', '.join(MARKETS)}, got {market}"
            raise rules.error("no-such-market", reason, "markets")
        status = MarketSuspension(
            market=market,
            suspended=request.suspended,
            decision=request.decision,
            since_ms=request.received_ms,
        )
        yield state.suspended_markets.put(status)
        if not request.suspended:
            del state.suspended_markets[market]
        for holder in sorted(state.register.participants):
            yield from follow_market(state, holder, market, request.received_ms)


def follow_market(
    state: RegistryState, holder: str, market: Admission, since_ms: int = 0
) -> Iterator[Message]:
    """One that is shut out on its own account stays so, whatever the market does."""
    status = AdmissionStatus.ACTIVE
    active = Registration(copy_for=holder, holder=holder, admission=market, status=status)
    if state.registrations.get(active.key, active).status is status:
        yield from tell_market(state, active.but(reason="the market has resumed"), since_ms)
