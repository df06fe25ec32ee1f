"""From the auction's result to each participant's trades."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from schemas._unchecked import unchecked
from schemas.exchange import no_trades, with_trades
from schemas.messages.day_ahead import StandingOffer
from schemas.messages.day_ahead_results import BlockResult, OfferResult, StepFill
from schemas.messages.terms import Market, Side
from schemas.messages.trades import ExchangePosition, Trade
from schemas.rulebooks.sections import Rules
from services.day_ahead.books import Auction, _fills_of, name_in_book

_new_fill = unchecked(StepFill)


class Place(NamedTuple):
    """Whose trade it is, in which zone, side and interval.

    There is at most one trade for each on a day.
    """

    participant: str
    zone: str
    side: Side
    interval: int


def offer_results(auction: Auction) -> Iterator[OfferResult]:
    result = auction.result
    for offer in auction.offers:
        fills = zip(offer.steps, _fills_of(offer, result), strict=True)
        blocks = (
            (b.order_id, result.blocks[name_in_book(offer, b.order_id)]) for b in offer.blocks
        )
        yield OfferResult(
            participant=offer.participant,
            day=offer.day,
            zone=offer.zone,
            side=offer.side,
            version=offer.version,
            fills=tuple(_new_fill(order_id=step.order_id, power_kw=kw) for step, kw in fills if kw),
            blocks=tuple(
                BlockResult(order_id=name, accepted=outcome.accepted, verdict=outcome.verdict)
                for name, outcome in blocks
            ),
        )


def block_power(auction: Auction, offer: StandingOffer) -> Counter[int]:
    """The kW of an offer's accepted blocks, by interval."""
    power_kw: Counter[int] = Counter()
    for block in offer.blocks:
        if auction.result.blocks[name_in_book(offer, block.order_id)].accepted:
            power_kw.update({leg.interval: leg.power_kw for leg in block.legs})
    return power_kw


def trades_of(auction: Auction, now: int) -> list[Trade]:
    """One for each participant, zone, side and interval (ANRE 283/2020, point 114)."""
    return [
        trade_at(
            place,
            auction.day,
            auction.price_cents(place.zone, place.interval),
            power_kw,
            now,
            auction.rules,
        )
        for place, power_kw in _traded(auction)
        if power_kw
    ]


def trade_at(
    place: Place, day: date, price_cents: int, power_kw: int, now: int, rules: Rules
) -> Trade:
    participant, zone, side, interval = place
    return Trade(
        trade_id=f"DA-{day}-{interval}-{zone}-{participant}-{side}",
        market=Market.DAY_AHEAD,
        zone=zone,
        participant=participant,
        side=side,
        day=day,
        interval=interval,
        start_ms=rules.day_ahead_calendar.start(day, interval),
        minutes=rules.day_ahead.minutes,
        price_cents=price_cents,
        power_kw=power_kw,
        traded_ms=now,
    )


def _traded(auction: Auction) -> Iterator[tuple[Place, int]]:
    for offer in auction.offers:
        traded = block_power(auction, offer)
        for step, filled_kw in zip(offer.steps, _fills_of(offer, auction.result), strict=True):
            for interval in step.intervals if filled_kw else ():
                traded[interval] += filled_kw
        for interval, power_kw in sorted(traded.items()):
            yield Place(offer.participant, offer.zone, offer.side, interval), power_kw
    # The transfer agent buys what a zone exports and sells what it imports
    # (OPCOM day-ahead procedure, 6.4.5), and so collects the congestion rent.
    for (zone, interval), export_kw in sorted(auction.result.net_positions.items()):
        side = Side.BUY if export_kw > 0 else Side.SELL
        yield Place(auction.rules.day_ahead.transfer_agent, zone, side, interval), abs(export_kw)


def notifications(auction: Auction, trades: Iterable[Trade]) -> Iterator[ExchangePosition]:
    """What scheduling must know of the market's own zone (ANRE 283/2020, point 137)."""
    calendar = auction.rules.calendar
    at_home: defaultdict[str, list[Trade]] = defaultdict(list)
    for trade in trades:
        if trade.zone == auction.rules.market.zone:
            at_home[trade.participant].append(trade)
    for participant, own in at_home.items():
        nothing = no_trades(Market.DAY_AHEAD, participant, auction.day, calendar)
        yield with_trades(nothing, own, calendar)
