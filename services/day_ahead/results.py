"""From standing offers to the auction's book, and from its result to messages."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from schemas.exchange import no_trades, with_trades
from schemas.messages.base import Message
from schemas.messages.day_ahead import (
    AuctionSummary,
    BlockResult,
    DayAheadPrices,
    Flow,
    OfferResult,
    PriceBasis,
    StandingOffer,
    StepFill,
    TransferCapacity,
)
from schemas.messages.terms import Market, Side
from schemas.messages.trades import Trade
from schemas.rulebooks.sections import Rules
from services.day_ahead.auction import Block, Book, Capacity, Result, Scale, Step
from services.day_ahead.offers import zones_of


def _name(offer: StandingOffer, order_id: str) -> str:
    """An id that is unique in the book. It starts with the participant, who breaks ties."""
    return f"{offer.participant}\0{offer.side}\0{offer.zone}\0{order_id}"


def book_of(
    day: date, offers: Sequence[StandingOffer], capacities: Sequence[TransferCapacity], rules: Rules
) -> Book:
    limits = rules.day_ahead
    ends = limits.price_floor_cents, limits.price_cap_cents
    thresholds = limits.low_threshold_cents, limits.high_threshold_cents
    return Book(
        zones=zones_of(rules),
        intervals=rules.day_ahead_calendar.count(day),
        minutes=limits.minutes,
        scale=Scale(*ends, *(ends if limits.declared_prices == "scale" else thresholds)),
        steps=[
            Step(_name(o, s.order_id), o.zone, o.side, s.interval, s.price_cents, s.power_kw)
            for o in offers
            for s in o.steps
        ],
        blocks=[
            Block(
                _name(offer, block.order_id),
                offer.zone,
                offer.side,
                block.price_cents,
                {leg.interval: leg.power_kw for leg in block.legs},
                block.parent and _name(offer, block.parent),
            )
            for offer in offers
            for block in offer.blocks
        ],
        capacities=[
            Capacity(line.from_zone, line.to_zone, interval, power_kw)
            for line in capacities
            for interval, power_kw in enumerate(line.power_kw, 1)
        ],
    )


def messages_of(
    day: date, offers: Sequence[StandingOffer], result: Result, now: int, rules: Rules
) -> Iterator[Message]:
    trades: defaultdict[str, list[Trade]] = defaultdict(list)
    for offer in offers:
        yield _offer_result(offer, result)
        trades[offer.participant] += _trades(offer, result, now, rules)
    for participant, own in trades.items():
        yield from own
        if at_home := [trade for trade in own if trade.zone == rules.market.zone]:
            nothing = no_trades(Market.DAY_AHEAD, participant, day, rules.calendar)
            yield with_trades(nothing, at_home, rules.calendar)
    yield from _prices(day, [trade for own in trades.values() for trade in own], result, rules)
    intervals = range(1, rules.day_ahead_calendar.count(day) + 1)
    yield AuctionSummary(
        day=day,
        welfare_cents=result.welfare_cents,
        optimal=result.optimal,
        gap_cents=result.gap_cents,
        flows=tuple(
            Flow(
                from_zone=source,
                to_zone=sink,
                power_kw=tuple(result.flows.get((source, sink, i), 0) for i in intervals),
            )
            for source, sink in sorted({line[:2] for line in result.flows})
        ),
    )


def _offer_result(offer: StandingOffer, result: Result) -> OfferResult:
    fills = ((step.order_id, result.fills[_name(offer, step.order_id)]) for step in offer.steps)
    blocks = ((b.order_id, result.blocks[_name(offer, b.order_id)]) for b in offer.blocks)
    return OfferResult(
        participant=offer.participant,
        day=offer.day,
        zone=offer.zone,
        side=offer.side,
        version=offer.version,
        fills=tuple(StepFill(order_id=name, power_kw=kw) for name, kw in fills if kw),
        blocks=tuple(
            BlockResult(order_id=name, accepted=outcome.accepted, verdict=outcome.verdict)
            for name, outcome in blocks
        ),
    )


def _trades(offer: StandingOffer, result: Result, now: int, rules: Rules) -> Iterator[Trade]:
    """One trade for each participant, side and interval (ANRE 283/2020, point 114)."""
    traded: Counter[int] = Counter()
    for step in offer.steps:
        traded[step.interval] += result.fills[_name(offer, step.order_id)]
    for block in offer.blocks:
        if result.blocks[_name(offer, block.order_id)].accepted:
            traded.update({leg.interval: leg.power_kw for leg in block.legs})
    for interval, power_kw in sorted((+traded).items()):
        yield Trade(
            trade_id=f"DA-{offer.day}-{interval}-{offer.zone}-{offer.participant}-{offer.side}",
            market=Market.DAY_AHEAD,
            zone=offer.zone,
            participant=offer.participant,
            side=offer.side,
            day=offer.day,
            interval=interval,
            start_ms=rules.day_ahead_calendar.start(offer.day, interval),
            minutes=rules.day_ahead.minutes,
            price_cents=result.prices[offer.zone, interval],
            power_kw=power_kw,
            traded_ms=now,
        )


def _prices(
    day: date, trades: list[Trade], result: Result, rules: Rules
) -> Iterator[DayAheadPrices]:
    volume: Counter[tuple[str, int, Side]] = Counter()
    for trade in trades:
        volume[trade.zone, trade.interval, trade.side] += trade.power_kw
    for zone in zones_of(rules):
        places = [(zone, i) for i in range(1, rules.day_ahead_calendar.count(day) + 1)]
        yield DayAheadPrices(
            zone=zone,
            day=day,
            minutes=rules.day_ahead.minutes,
            currency=rules.market.currency,
            price_cents=tuple(result.prices[place] for place in places),
            basis=tuple(
                PriceBasis.DECLARED if place in result.declared else PriceBasis.CLEARED
                for place in places
            ),
            sold_kw=tuple(volume[*place, Side.SELL] for place in places),
            bought_kw=tuple(volume[*place, Side.BUY] for place in places),
        )
