"""Wash trades and prices far from the market, in one product's trades."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean, median_high, median_low

from schemas.calendar import MINUTE
from schemas.messages.base import Message
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.watch import AlertKind, MarketAlert
from schemas.rulebooks.sections import Rules, WatchRules
from schemas.units import money_text, mw_text
from services.watch._records import Match, Seen, evidence_of

_RECENT_TRADES = 5


def wash_trades(scope: str, matches: Sequence[Match], rules: WatchRules) -> Iterator[MarketAlert]:
    """A trade with oneself, or the same power sold back soon after at nearly the same price."""
    unreturned: defaultdict[tuple[str, str, int], deque[Match]] = defaultdict(deque)
    for match in (each for each in matches if each.trade.power_kw >= rules.wash_least_kw):
        trade = match.trade
        terms = f"{mw_text(trade.power_kw)} MW at {money_text(trade.price_cents)}"
        if match.seller == match.buyer:
            text = f"{match.seller} traded {terms} with itself"
            yield _alert(scope, AlertKind.WASH_TRADE, match, text, match)
            continue
        earlier = unreturned[match.buyer, match.seller, trade.power_kw]
        while (
            earlier and trade.traded_ms - earlier[0].trade.traded_ms > rules.wash_minutes * MINUTE
        ):
            earlier.popleft()
        if first := next((each for each in earlier if _is_alike(each, match, rules)), None):
            earlier.remove(first)
            text = (
                f"{match.seller} sold {terms} back to {match.buyer}, from which it had bought as "
                f"much at {money_text(first.trade.price_cents)}"
            )
            yield _alert(scope, AlertKind.WASH_TRADE, match, text, (*first, *match))
        else:
            unreturned[match.seller, match.buyer, trade.power_kw].append(match)


def _is_alike(one: Match, other: Match, rules: WatchRules) -> bool:
    first, second = one.trade.price_cents, other.trade.price_cents
    return abs(second - first) <= rules.wash_price_share * abs(first)


def far_prices(
    scope: str, matches: Sequence[Match], auction: Seen[DayAheadPrices] | None, rules: Rules
) -> Iterator[MarketAlert]:
    """Against the middle of the last five prices, of which the auction's is the very first."""
    recent = deque[tuple[int, Seen[Message]]](maxlen=_RECENT_TRADES)
    if matches and auction:
        first, minutes = matches[0].trade, rules.intraday.minutes
        prices = auction.message.by_interval(minutes)[first.interval - 1 :]
        recent.append((round(fmean(prices[: first.minutes // minutes])), auction))
    for match in matches:
        price = match.trade.price_cents
        usual = _middle([cents for cents, _ in recent], price)
        limit = max(
            int(rules.watch.far_price_share * abs(usual)), rules.watch.far_price_least_cents
        )
        if abs(price - usual) > limit:
            text = (
                f"{match.seller} sold {mw_text(match.trade.power_kw)} MW to {match.buyer} at "
                f"{money_text(price)}, where the market was at {money_text(usual)}"
            )
            records = (*match, *(record for _, record in recent))
            yield _alert(scope, AlertKind.FAR_PRICE, match, text, records)
        recent.append((price, match.sale))


def _middle(prices: list[int], near: int) -> int:
    """Of two middle prices the nearer, so that one stray trade does not make the next one far."""
    if not prices:
        return near
    return min(median_low(prices), median_high(prices), key=lambda price: abs(price - near))


def _alert(
    scope: str, kind: AlertKind, match: Match, text: str, records: Iterable[Seen[Message]]
) -> MarketAlert:
    return MarketAlert(
        alert_id=f"{scope}/{kind}/{match.trade.trade_id}",
        kind=kind,
        day=match.trade.day,
        participants=tuple(sorted({match.seller, match.buyer})),
        text=text,
        evidence=evidence_of(records),
    )
