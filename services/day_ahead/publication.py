"""The results that anyone may read. They name no participant and no order."""

from collections import Counter
from collections.abc import Iterable, Iterator

from schemas.messages.base import Message
from schemas.messages.day_ahead import BlockLeg, DayAheadPrices, PriceBasis
from schemas.messages.day_ahead_results import (
    AggregateCurves,
    AnonymousBlock,
    AuctionSummary,
    Flow,
    ZoneResult,
)
from schemas.messages.terms import Side
from schemas.messages.trades import Trade
from schemas.units import energy_of, value_of
from services.day_ahead.auction import aggregate_curves
from services.day_ahead.books import Auction
from services.day_ahead.currency import auction_currency


def prices_of(auction: Auction, trades: Iterable[Trade]) -> Iterator[DayAheadPrices]:
    """Each zone's prices and volumes.

    The volumes are the participants', so they differ by what the zone exports.
    """
    volume: Counter[tuple[str, int, Side]] = Counter()
    for trade in trades:
        if trade.participant != auction.rules.day_ahead.transfer_agent:
            volume[trade.zone, trade.interval, trade.side] += trade.power_kw
    for zone in auction.book.zones:
        places = [(zone, interval) for interval in auction.intervals]
        yield DayAheadPrices(
            zone=zone,
            day=auction.day,
            minutes=auction.book.minutes,
            currency=auction.rules.market.currency,
            price_cents=tuple(auction.price_cents(*place) for place in places),
            basis=tuple(
                PriceBasis.DECLARED if place in auction.result.declared else PriceBasis.CLEARED
                for place in places
            ),
            sold_kw=tuple(volume[*place, Side.SELL] for place in places),
            bought_kw=tuple(volume[*place, Side.BUY] for place in places),
        )


def public_results(auction: Auction) -> Iterator[Message]:
    """All that is published of an auction.

    ANRE 283/2020, points 115-119 and 125; OPCOM day-ahead procedure, 6.2.28.
    """
    yield from _curves(auction)
    yield from _blocks(auction)
    yield _summary(auction)


def _summary(auction: Auction) -> AuctionSummary:
    result = auction.result
    return AuctionSummary(
        day=auction.day,
        currency=auction_currency(auction.rules),
        welfare_cents=result.welfare_cents,
        optimal=result.optimal,
        gap_cents=result.gap_cents,
        zones=tuple(
            ZoneResult(
                zone=zone,
                price_cents=tuple(result.prices[zone, i] for i in auction.intervals),
                net_position_kw=tuple(result.net_positions[zone, i] for i in auction.intervals),
            )
            for zone in auction.book.zones
        ),
        flows=tuple(_flow(auction, *line) for line in sorted({key[:2] for key in result.flows})),
    )


def _flow(auction: Auction, source: str, sink: str) -> Flow:
    """A border's flow and congestion rent.

    The rent is the flow times the difference in price (OPCOM day-ahead procedure, 4.2.59).
    """
    power_kw = tuple(auction.result.flows.get((source, sink, i), 0) for i in auction.intervals)
    spreads = (
        auction.price_cents(sink, i) - auction.price_cents(source, i) for i in auction.intervals
    )
    return Flow(
        from_zone=source,
        to_zone=sink,
        power_kw=power_kw,
        congestion_rent_cents=tuple(
            value_of(spread, energy_of(kw, auction.book.minutes))
            for spread, kw in zip(spreads, power_kw, strict=True)
        ),
    )


def _curves(auction: Auction) -> Iterator[AggregateCurves]:
    for (zone, interval), curves in aggregate_curves(auction.book).items():
        if curves.supply or curves.demand:
            yield AggregateCurves(
                day=auction.day,
                zone=zone,
                interval=interval,
                supply_price_cents=tuple(price for price, _ in curves.supply),
                supply_kw=tuple(kw for _, kw in curves.supply),
                demand_price_cents=tuple(price for price, _ in curves.demand),
                demand_kw=tuple(kw for _, kw in curves.demand),
            )


def _blocks(auction: Auction) -> Iterator[AnonymousBlock]:
    """Numbered by their terms, because the book's order would give their owners away."""
    blocks = sorted(
        auction.book.blocks,
        key=lambda block: (
            block.zone,
            block.side,
            block.price_cents,
            sorted(block.power_kw.items()),
        ),
    )
    numbers = {block.order_id: number for number, block in enumerate(blocks, 1)}
    for block in blocks:
        outcome = auction.result.blocks[block.order_id]
        yield AnonymousBlock(
            day=auction.day,
            number=numbers[block.order_id],
            parent=numbers[block.parent] if block.parent else None,
            zone=block.zone,
            side=block.side,
            price_cents=block.price_cents,
            legs=tuple(
                BlockLeg(interval=i, power_kw=kw) for i, kw in sorted(block.power_kw.items())
            ),
            accepted=outcome.accepted,
            verdict=outcome.verdict,
            average_price_cents=outcome.average_price_cents,
        )
