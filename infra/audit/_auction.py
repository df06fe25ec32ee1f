"""Day-ahead trades against each other, the published prices and the offers."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import ceil
from typing import Any

from infra.audit._figures import money, mw, sign_of
from infra.audit._journals import Finding, Journals, Row
from schemas.messages.day_ahead import (
    RATE_UNIT,
    BlockOrder,
    CancelDayAheadOffer,
    DayAheadOffer,
    DayAheadPrices,
    ExchangeRate,
    StepOrder,
)
from schemas.messages.day_ahead_results import DecideContest
from schemas.messages.terms import Market, Side
from schemas.messages.trades import REVERSED, Trade
from schemas.rulebooks.rulebook import Rulebook

OfferKey = tuple[str, date, str, Side]
"""A participant, a day, a zone and a side."""


@dataclass
class KnownOffer:
    """What a participant's accepted submissions have left. The market may have withdrawn some."""

    steps: list[StepOrder] = field(default_factory=list)
    blocks: list[BlockOrder] = field(default_factory=list)

    def take(self, request: DayAheadOffer | CancelDayAheadOffer) -> None:
        """Apply an accepted offer or cancellation (ANRE 283/2020, point 100)."""
        steps: Sequence[StepOrder] = ()
        blocks: Sequence[BlockOrder] = ()
        if isinstance(request, DayAheadOffer):
            steps, blocks, whole = request.steps, request.blocks, request.whole_side
            periods, ids = {step.intervals for step in steps}, {block.order_id for block in blocks}
        else:
            intervals, ids = set(request.intervals), set(request.blocks)
            periods = {s.intervals for s in self.steps if not intervals.isdisjoint(s.intervals)}
            whole = not (intervals or ids)
        self.steps = [s for s in self.steps if not whole and s.intervals not in periods]
        self.blocks = [b for b in self.blocks if not whole and b.order_id not in ids]
        self.steps += steps
        self.blocks += blocks


def key_of(request: DayAheadOffer | CancelDayAheadOffer, rulebook: Rulebook) -> OfferKey:
    zone = request.zone or rulebook.on(request.day).market.zone
    return request.participant, request.day, zone, request.side


def auction_trades(journals: Journals) -> list[Row[Trade]]:
    return [row for row in journals.of("trades", Trade) if row.message.market is Market.DAY_AHEAD]


def balances(journals: Journals) -> Iterator[Finding]:
    """Each zone sells what it buys, and what the transfer agent takes out of one enters another."""
    prices = journals.latest("balancing.input", DayAheadPrices)
    places: defaultdict[tuple[date, int, str], list[Row[Trade]]] = defaultdict(list)
    for row in auction_trades(journals):
        trade, published = row.message, prices.get(f"{row.message.day}/{row.message.zone}")
        places[trade.day, trade.interval, f"zone {trade.zone}"].append(row)
        if trade.participant == journals.rulebook.on(trade.day).day_ahead.transfer_agent:
            places[trade.day, trade.interval, "the transfer agent"].append(row)
        if not published or published.message.price_cents[trade.interval - 1] != trade.price_cents:
            text = (
                f"{trade.trade_id} has {money(trade.price_cents)}, which is not the published price"
            )
            yield Finding(trade.day, text, [row, *filter(None, [published])])
    for (day, interval, who), rows in places.items():
        if over_kw := sum(sign_of(row.message.side) * row.message.power_kw for row in rows):
            text = f"in interval {interval} of {day}, {who} sells {mw(over_kw)} more than it buys"
            yield Finding(day, text, rows)


def within_offers(journals: Journals) -> Iterator[Finding]:
    """A trade that the operator corrected must be what it decided (ANRE 283/2020, point 142)."""
    offers: defaultdict[OfferKey, KnownOffer] = defaultdict(KnownOffer)
    sent: defaultdict[OfferKey, list[Row[Any]]] = defaultdict(list)
    for row in journals.taken("day-ahead", DayAheadOffer, CancelDayAheadOffer):
        request: Any = row.message
        offers[key := key_of(request, journals.rulebook)].take(request)
        sent[key].append(row)
    prices, slack = journals.latest("balancing.input", DayAheadPrices), _rounding_cents(journals)
    allowed: dict[OfferKey, Counter[int]] = {}
    decided, seen = _corrections(journals), dict[str, int]()
    for traded in auction_trades(journals):
        trade = traded.message
        key = trade.participant, trade.day, trade.zone, trade.side
        if key not in allowed:
            published = prices[f"{trade.day}/{trade.zone}"].message.price_cents
            allowed[key] = _in_the_money(offers[key], trade.side, published, slack)
        if trade.trade_id in seen:
            fault = "comes twice"
        elif trade.trade_id.endswith(REVERSED):
            is_negative = seen.get(trade.trade_id.removesuffix(REVERSED)) == -trade.power_kw
            fault = "" if is_negative else "is not the negative of an earlier trade"
        elif (*key, trade.interval, trade.power_kw) in decided:
            fault = ""
        elif trade.traded_ms >= trade.start_ms:
            fault = "was made after its delivery had begun"
        else:
            fault = _beyond(trade, allowed[key][trade.interval], journals.rulebook)
        seen[trade.trade_id] = trade.power_kw
        if fault:
            terms = f"{mw(trade.power_kw)} at {money(trade.price_cents)}"
            yield Finding(trade.day, f"{trade.trade_id}, {terms}, {fault}", [traded, *sent[key]])


def _beyond(trade: Trade, most_kw: int, rulebook: Rulebook) -> str:
    is_agent = trade.participant == rulebook.on(trade.day).day_ahead.transfer_agent
    is_within = is_agent or 0 < trade.power_kw <= most_kw
    return "" if is_within else f"is beyond the {mw(most_kw)} offered at that price"


def _in_the_money(offer: KnownOffer, side: Side, prices: Sequence[int], slack: int) -> Counter[int]:
    """The most that can trade in each interval. A block with children may lose on its own."""
    power_kw: Counter[int] = Counter()
    for step in offer.steps:
        gains = (sign_of(side) * (prices[at - 1] - step.price_cents) for at in step.intervals)
        if sum(gains) >= -slack * step.length:
            power_kw.update(dict.fromkeys(step.intervals, step.power_kw))
    parents = {block.parent for block in offer.blocks}
    for block in offer.blocks:
        gain = sum(
            (sign_of(side) * (prices[leg.interval - 1] - block.price_cents) + slack) * leg.power_kw
            for leg in block.legs
        )
        if gain >= 0 or block.order_id in parents:
            power_kw.update({leg.interval: leg.power_kw for leg in block.legs})
    return power_kw


def _rounding_cents(journals: Journals) -> int:
    """The cents by which a price may pass an order's limit.

    Limits are rounded in the auction's currency (OPCOM day-ahead procedure, 6.3.26).
    """
    rates = (row.message.rate_ten_thousandths for row in journals.taken("day-ahead", ExchangeRate))
    return ceil(max(rates, default=0) / RATE_UNIT)


def _corrections(journals: Journals) -> set[tuple[str, date, str, Side, int, int]]:
    return {
        (each.participant, day, each.zone or home, each.side, each.interval, each.power_kw)
        for row in journals.taken("day-ahead", DecideContest)
        for day in [row.message.day]
        for home in [journals.rulebook.on(day).market.zone]
        for each in row.message.corrections
    }
