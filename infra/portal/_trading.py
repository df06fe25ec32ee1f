"""A trader's views: every open intraday product, and the guarantee that an offer needs."""

import asyncio
from collections import Counter
from collections.abc import Iterator
from datetime import date

from infra.access.holders import EVERYONE, SENDERS
from infra.portal._caller import register_of
from infra.portal._depth import books_of
from infra.portal.routing import JSON, Call, Route
from infra.portal.submissions import read_submission
from infra.portal.views import Fields
from schemas._costs import Costs
from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages.day_ahead import DayAheadOffer, DayAheadPrices, StandingOffer
from schemas.messages.intraday import IntradayPrice
from schemas.messages.terms import Market
from schemas.messages.trades import Trade
from services.day_ahead.guarantees import reserve_for
from services.intraday.checks import session_hours
from streams.catalogue import outbox
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.intraday import INTRADAY_PRICES


def routes() -> Iterator[Route]:
    summary = "Each open intraday product with its book, last price, gate and your position."
    yield Route("GET", "/api/products", _products, EVERYONE, summary, "queries")
    summary = "What a day-ahead offer for a whole side would reserve of your guarantee."
    yield Route(
        "POST", "/api/days/{day}/guarantee", _guarantee, SENDERS, summary, "queries", takes=JSON
    )


def _products(call: Call) -> list[Fields]:
    today = call.portal.rulebook.day_of(call.portal.now)
    return [product for day in (today, today + ONE_DAY) for product in _products_of(call, day)]


def _products_of(call: Call, day: date) -> Iterator[Fields]:
    """Every single interval, and each longer product that has orders."""
    mirror, rules, now = call.portal.mirror, call.portal.rulebook.on(day), call.portal.now
    calendar, minutes = rules.intraday_calendar, rules.intraday.minutes
    sessions = {n: session_hours(rules, day, n) for n in range(1, calendar.count(day) + 1)}
    gates = {n: closes for n, (opens, closes) in sessions.items() if opens <= now < closes}
    if not gates:
        return
    books = {
        (each["interval"], each["length"]): each["levels"] for each in books_of(mirror, str(day))
    }
    last, position = _last_prices(call, day), _position_kw(call, day, minutes)
    auctions = mirror.read(DAY_AHEAD_PRICES, DayAheadPrices, str(day), zone=rules.market.zone)
    for interval, length in sorted({*books, *((n, 1) for n in gates)}):
        if interval not in gates:
            continue
        start_ms, auction_cents = calendar.start(day, interval), None
        if auctions:
            index = (interval - 1) * minutes // auctions[0].minutes
            auction_cents = auctions[0].price_cents[index]
        yield {
            "day": day,
            "interval": interval,
            "length": length,
            "start_ms": start_ms,
            "minutes": minutes * length,
            "gate_ms": gates[interval],
            "levels": books.get((interval, length), []),
            "last_cents": last.get((interval, length)),
            "day_ahead_cents": auction_cents,
            "position_kw": position[start_ms] if length == 1 else None,
        }


def _last_prices(call: Call, day: date) -> dict[tuple[int, int], int]:
    """Each contract's last price, leaving out cancelled trades and their reversals."""
    trades = call.portal.mirror.read(INTRADAY_PRICES, IntradayPrice, str(day))
    ids = {trade.trade_id for trade in trades}
    return {
        (trade.interval, trade.length): trade.price_cents
        for trade in trades
        if trade.power_kw > 0 and f"{trade.trade_id}-reversed" not in ids
    }


def _position_kw(call: Call, day: date, minutes: int) -> Counter[int]:
    """Bought less sold on both of the exchange's markets, by the start of each interval."""
    bought: Counter[int] = Counter()
    if call.holder.clearance in SENDERS:
        step = minutes * MINUTE
        for trade in call.portal.mirror.read(outbox(call.holder.code), Trade, str(day)):
            share = min(trade.minutes, minutes)
            first = trade.start_ms - trade.start_ms % step
            for start_ms in range(first, trade.start_ms + trade.minutes * MINUTE, step):
                bought[start_ms] -= trade.side.sign * trade.power_kw * share // minutes
    return bought


async def _guarantee(call: Call) -> Fields:
    """What the day-ahead offer in the request's body would reserve of the guarantee."""
    day, code = call.day(), call.holder.code
    offer = await asyncio.to_thread(read_submission, DayAheadOffer, await call.body(), None)
    rules = call.portal.rulebook.on(day)
    costs = Costs(Market.DAY_AHEAD, code, day, register_of(call.portal.mirror, code), rules)
    orders = offer.model_dump(include={"side", "steps", "blocks"})
    standing = StandingOffer(participant=code, day=day, zone=offer.zone, version=0, **orders)
    return {"reserved_cents": reserve_for(standing, rules.day_ahead, costs)}
