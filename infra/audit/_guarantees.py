"""No order was taken beyond its guarantee (ANRE 283/2020, points 148, 149 and 199).

The journals do not show which orders a market withdrew by itself. Wherever it may have, none of
that owner's are counted any more, so the exposure here is never above the true one.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

from infra.audit._auction import KnownOffer, OfferKey, auction_trades, key_of
from infra.audit._figures import MILLION, money, sign_of, wh_of
from infra.audit._intraday import KnownOrder, Replay, matches
from infra.audit._journals import Finding, Journals, Row
from infra.audit._tax import Taxes
from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages.charges import Charge
from schemas.messages.day_ahead import CancelDayAheadOffer, DayAheadOffer
from schemas.messages.intraday import OrderAction, SelfTrade
from schemas.messages.registry import ParticipantEntry
from schemas.messages.standing import Guarantee, Payment, PostGuarantee, Suspension
from schemas.messages.terms import MARKET_OPERATOR, Market, Side
from schemas.messages.trades import REVERSED, Trade

_STANDING = (Guarantee, Payment, Suspension, ParticipantEntry)


@dataclass
class _Cover:
    """One participant in one market. `rows` are the records that last moved its guarantee."""

    posted_cents: int = 0
    traded_cents: int = 0
    paid_cents: int = 0
    orders: dict[Any, Any] = field(default_factory=dict)
    rows: list[Row[Any]] = field(default_factory=list)

    @property
    def unpaid_cents(self) -> int:
        return max(0, self.traded_cents - self.paid_cents)


class _Market:
    def __init__(self, journals: Journals, market: Market) -> None:
        self._rulebook, self._market = journals.rulebook, market
        self._taxed = cache(Taxes(journals).on)
        self.covers: defaultdict[str, _Cover] = defaultdict(_Cover)
        # A buyer may have had this status when it ordered, and have lost it since.
        self._ever_untaxed = {
            row.message.code
            for row in journals.of("gateway.input", ParticipantEntry)
            if any(version.reverse_charge for version in row.message.versions)
        }
        # Where a trade overtook a lowering, the market kept more, and told only invoicing so.
        told, heard = (
            Counter(row.message for row in journals.of(f"{stage}.input", Guarantee))
            for stage in ("invoicing", market.replace("_", "-"))
        )
        self._kept = [each for each in told - heard if each.market is market]

    def cost(self, owner: str, day: date, side: Side, price_cents: int, energy_wh: int) -> int:
        """The energy, the tariff and the tax, rounded down. What earns money needs no cover."""
        rules, net = self._rulebook.on(day), -sign_of(side) * price_cents * energy_wh
        section = rules.intraday if self._market is Market.INTRADAY else rules.day_ahead
        if net <= 0 or not section.guarantee_required:
            return 0
        rate_ppm = self._taxed(Charge.EXCHANGE_TARIFF, MARKET_OPERATOR, owner, day).rate_ppm
        is_untaxed = side is Side.BUY and owner in self._ever_untaxed
        tariff = rules.invoicing.tariff_cents * energy_wh
        return (net + tariff + rate_ppm * (tariff + net * (not is_untaxed)) // MILLION) // MILLION

    def use(
        self, row: Row[Trade], most_cents: int, price_cents: int | None = None
    ) -> Iterator[Finding]:
        trade, cover = row.message, self.covers[row.message.participant]
        price_cents = trade.price_cents if price_cents is None else price_cents
        terms = trade.day, trade.side, price_cents, wh_of(trade.power_kw, trade.minutes)
        # Its note rounds the value to the nearest cent, before the tax.
        cover.traded_cents += (cents := max(0, self.cost(trade.participant, *terms) - 1))
        if cents and cover.unpaid_cents > most_cents:
            text = f"with {trade.key}, {trade.participant} owes {money(cover.unpaid_cents)}"
            yield Finding(trade.day, f"{text}, against {self._of(most_cents)}", [row, *cover.rows])

    def take(self, row: Row[Any]) -> Iterator[Finding]:
        news = row.message
        if isinstance(news, ParticipantEntry):
            self.covers[news.code].orders.clear()
        elif news.market is self._market:
            cover = self.covers[news.participant]
            before = cover.posted_cents
            if isinstance(news, Guarantee):
                yield from self._post(row, cover)
            elif isinstance(news, Payment):
                cover.paid_cents += news.amount_cents
                cover.posted_cents = max(0, before - news.called_cents)
                cover.rows += [row] * bool(news.called_cents)
            if cover.posted_cents < before or (isinstance(news, Suspension) and news.suspended):
                cover.orders.clear()

    def _post(self, row: Row[Guarantee], cover: _Cover) -> Iterator[Finding]:
        news, before = row.message, cover.posted_cents
        kept = (e.amount_cents for e in self._kept if e.participant == news.participant)
        cover.posted_cents = max([news.amount_cents, *(c for c in kept if c <= before)])
        if cover.posted_cents < min(before, cover.unpaid_cents):
            text = f"{news.participant} owes {money(cover.unpaid_cents)}, and is left with"
            yield Finding(None, f"{text} {self._of(cover.posted_cents)}", [row, *cover.rows])
        if news.amount_cents < before:
            cover.orders.clear()
        cover.rows = [row]

    def judge(self, row: Row[Any], day: date, before: int, after: int) -> Iterator[Finding]:
        """A change that needs no more than before always passes."""
        cover = self.covers[row.message.participant]
        if after > before and (exposure := after + cover.unpaid_cents) > cover.posted_cents:
            text = f"with {row.message.key}, {row.message.participant} could owe {money(exposure)}"
            yield Finding(
                day, f"{text}, against {self._of(cover.posted_cents)}", [row, *cover.rows]
            )

    def _of(self, cents: int) -> str:
        return f"a {self._market} guarantee of {money(cents)}"


def covered(journals: Journals) -> Iterator[Finding]:
    yield from _day_ahead(journals)
    yield from _intraday(journals)


def _standing_trades(journals: Journals) -> deque[Row[Trade]]:
    """The participants' own in the market's zone, without those that a correction touched."""
    rows = auction_trades(journals)
    corrected = {
        (r.message.participant, r.message.day)
        for r in rows
        if not r.message.key.endswith(tuple(Side))
    }
    return deque(
        row
        for row in rows
        for trade, rules in [(row.message, journals.rulebook.on(row.message.day))]
        if (trade.participant, trade.day) not in corrected
        and trade.zone == rules.market.zone
        and trade.participant != rules.day_ahead.transfer_agent
    )


def _timed(journals: Journals) -> Iterator[tuple[int, Row[Any]]]:
    """Day-ahead's input, each record with an instant that the market had passed by then."""
    asked = deque(row.message for row in journals.taken("registry", PostGuarantee))
    now = 0
    for row in journals.taken("day-ahead", DayAheadOffer, CancelDayAheadOffer, *_STANDING):
        news = row.message
        if (
            isinstance(news, Guarantee)
            and asked
            and news.amount_cents == asked[0].amount_cents
            and news.key == asked[0].participant
        ):
            news = asked.popleft()
        yield (now := max(now, getattr(news, "received_ms", 0))), row


class _Limits:
    """The limit prices of the day-ahead offers.

    A block or a long step may trade one interval beyond its limit, as the others make up for it.

    The guarantee need not cover that, so such a trade counts at the limit.
    """

    def __init__(self) -> None:
        self._prices: defaultdict[tuple[OfferKey, int], set[int]] = defaultdict(set)
        self._spanned: set[tuple[OfferKey, int]] = set()

    def note(self, key: OfferKey, offer: KnownOffer) -> None:
        orders = [(step.price_cents, list(step.intervals)) for step in offer.steps]
        orders += [(each.price_cents, [leg.interval for leg in each.legs]) for each in offer.blocks]
        for price_cents, intervals in orders:
            for interval in intervals:
                self._prices[key, interval].add(price_cents)
                if len(intervals) > 1:
                    self._spanned.add((key, interval))

    def price_of(self, trade: Trade) -> int:
        place = (trade.participant, trade.day, trade.zone, trade.side), trade.interval
        if place not in self._spanned:
            return trade.price_cents
        if trade.side is Side.BUY:
            return min(trade.price_cents, max(self._prices[place]))
        return max(trade.price_cents, min(self._prices[place]))


def _day_ahead(journals: Journals) -> Iterator[Finding]:
    market, rulebook = _Market(journals, Market.DAY_AHEAD), journals.rulebook
    waiting = _standing_trades(journals)
    # An auction lies somewhere between two instants, so the highest guarantee between them counts.
    highest, before_ms, limits = Counter[str](), 0, _Limits()

    def needs(offers: dict[OfferKey, KnownOffer], day: date, now: int) -> int:
        total = 0
        for key, offer in list(offers.items()):
            owner, on, _, side = key
            rules = rulebook.on(on)
            if on != day and now >= rules.calendar.at(on - ONE_DAY, rules.day_ahead.gate):
                del offers[key]
                continue
            pairs = [(s.price_cents, s.power_kw) for s in offer.steps for _ in s.intervals]
            pairs += [(b.price_cents, leg.power_kw) for b in offer.blocks for leg in b.legs]
            minutes = rules.day_ahead.minutes
            total += sum(market.cost(owner, on, side, p, wh_of(kw, minutes)) for p, kw in pairs)
        return total

    for now, row in _timed(journals):
        while waiting and waiting[0].message.traded_ms <= now:
            traded = waiting.popleft()
            most_cents = highest[traded.message.participant]
            yield from market.use(traded, most_cents, limits.price_of(traded.message))
        if now > before_ms:
            highest = Counter({code: cover.posted_cents for code, cover in market.covers.items()})
        request, before_ms = row.message, now
        if isinstance(request, DayAheadOffer | CancelDayAheadOffer):
            offers = market.covers[request.participant].orders
            before = needs(offers, request.day, now)
            key = key_of(request, rulebook)
            offer = offers.setdefault(key, KnownOffer())
            offer.take(request)
            limits.note(key, offer)
            yield from market.judge(row, request.day, before, needs(offers, request.day, now))
        else:
            yield from market.take(row)
            highest[request.key] = max(
                highest[request.key], market.covers[request.key].posted_cents
            )
    for traded in waiting:
        most_cents = highest[traded.message.participant]
        yield from market.use(traded, most_cents, limits.price_of(traded.message))


def _intraday(journals: Journals) -> Iterator[Finding]:
    market, replay = _Market(journals, Market.INTRADAY), Replay(journals)
    made = matches(journals)

    # An owner's orders need no more than this. Adding them all up each time is too slow.
    at_most = Counter[str]()

    def need_of(order: KnownOrder | None, now: int) -> int:
        if order is None or not (order.is_in_book and order.open_kw):
            return 0
        placed, rules = order.placed, journals.rulebook.on(order.placed.day)
        start = rules.intraday_calendar.start(placed.day, placed.interval)
        is_closed = now >= start - rules.intraday.closes_minutes_before * MINUTE
        if is_closed or (placed.expires_ms is not None and placed.expires_ms <= replay.latest_ms):
            return 0
        energy_wh = wh_of(order.open_kw, placed.length * rules.intraday.minutes)
        terms = placed.day, placed.side, order.price_cents, energy_wh
        return market.cost(placed.participant, *terms)

    for row in replay.walk(*_STANDING):
        if not isinstance(action := row.message, OrderAction):
            yield from market.take(row)
            continue
        owner, now = action.participant, action.received_ms
        cover = market.covers[owner]
        before = need_of(cover.orders.get(action.order_id), now)
        order = cover.orders[action.order_id] = replay.take(action)
        at_most[owner] += (rise := need_of(order, now) - before)
        if rise > 0 and at_most[owner] + cover.unpaid_cents > cover.posted_cents:
            needs = {order_id: need_of(each, now) for order_id, each in cover.orders.items()}
            cover.orders = {key: each for key, each in cover.orders.items() if needs[key]}
            after = at_most[owner] = sum(needs.values())
            yield from market.judge(row, order.placed.day, after - rise, after)
        _forget_self_crossed(cover.orders, order, replay)
        for side in (side for match in replay.trade(action) for side in match):
            if side.message.trade_id + REVERSED not in made:
                yield from market.use(side, market.covers[side.message.participant].posted_cents)


def _forget_self_crossed(counted: dict[str, KnownOrder], order: KnownOrder, replay: Replay) -> None:
    """Self-trade prevention may have cancelled this order, or its owner's that it crosses."""
    placed = order.placed
    if placed.self_trade in (SelfTrade.ALLOW, SelfTrade.REJECT):
        return
    contract = placed.day, placed.interval, placed.length
    for order_id, other in replay.live_orders(placed.participant).items():
        if (
            other.placed.side is not placed.side
            and (other.placed.day, other.placed.interval, other.placed.length) == contract
            and sign_of(placed.side) * (other.price_cents - order.price_cents) >= 0
        ):
            counted.pop(order_id, None)
            counted.pop(placed.order_id, None)
