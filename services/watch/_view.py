"""What a record touches, and which figures and alerts then differ from those published."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.base import Answer, Message
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.intraday import Contract
from schemas.messages.registry import UnitEntry
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Market, Side
from schemas.messages.trades import REVERSED, Trade
from schemas.messages.watch import IntradayIndices, MarketAlert, ProductStatistics
from schemas.rulebooks.rulebook import Rulebook
from services.watch._figures import Weights, indices, statistics, weights_of
from services.watch._pulled_orders import Period, PulledOrders
from services.watch._records import Match, Seen
from services.watch._trade_alerts import far_prices, wash_trades
from services.watch._withholding import withheld_capacity
from streams.catalogue.exchange import TRADES
from streams.shelf import Shelf

# Counted back from the newest prices. A trade can be cancelled for 14 days after its delivery.
MEMORY = 16 * ONE_DAY

Result = ProductStatistics | IntradayIndices | MarketAlert


class View:
    """What the watch knows of the recent days.

    It keeps the latest value by key, and works each result out afresh.
    """

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self.oldest = date.min
        self.pulled = PulledOrders()
        self._trades = Shelf[Trade]()
        self._published = Shelf[Result]()
        self._units: dict[str, Seen[UnitEntry]] = {}
        self._auctions: dict[date, Seen[DayAheadPrices]] = {}
        self._schedules: defaultdict[date, dict[str, Seen[UnitSchedule]]] = defaultdict(dict)
        self._weights: defaultdict[date, dict[Contract, Weights]] = defaultdict(dict)
        self._stale_products: set[Contract] = set()
        self._stale_days: set[date] = set()
        self._stale_periods: set[Period] = set()

    def take(self, topic: str, offset: int, message: Message) -> None:
        if getattr(message, "day", date.max) < self.oldest:
            return
        match message:
            case Answer() if message.orders:
                rules = self.rulebook.on(self.rulebook.day_of(message.received_ms)).watch
                self._touch(self.pulled.take_answer(Seen(topic, offset, message), rules))
            case Trade(market=Market.INTRADAY):
                self._take_trade(offset, message)
            case DayAheadPrices() if message.zone == self.rulebook.on(message.day).market.zone:
                self._auctions[message.day] = Seen(topic, offset, message)
                self._stale_days.add(message.day)
                self._stale_products.update(self._weights[message.day])
            case UnitSchedule():
                self._schedules[message.day][message.unit] = Seen(topic, offset, message)
                self._stale_days.add(message.day)
            case UnitEntry():
                self._units[message.code] = Seen(topic, offset, message)
                self._stale_days.update(self._auctions)
            case ProductStatistics() | IntradayIndices() | MarketAlert():
                self._published[_shelf_key(message)] = message
                self._published.tidy()

    def _touch(self, period: Period | None) -> None:
        if period:
            self._stale_periods.add(period)

    def _take_trade(self, offset: int, trade: Trade) -> None:
        length = trade.minutes // self.rulebook.on(trade.day).intraday.minutes
        contract = trade.day, trade.interval, length
        self._trades[f"{_scope_of(contract)}/{offset:020}"] = trade
        self._trades.tidy()
        self._stale_products.add(contract)
        if trade.power_kw > 0:
            self._touch(self.pulled.take_trade(trade))

    def refresh(self) -> Iterator[Result]:
        """The results that have changed. If one part fails, another call goes on with the rest."""
        days = set()
        for contract in sorted(self._stale_products):
            self._stale_products.remove(contract)
            days.add(contract[0])
            yield from self._refresh_product(contract)
        for day in sorted(days):
            yield from self._if_changed([indices(day, self._weights[day].values())])
        for day in sorted(self._stale_days):
            self._stale_days.remove(day)
            yield from self._refresh_capacity(day)
        for period in sorted(self._stale_periods):
            self._stale_periods.remove(period)
            day = self.rulebook.day_of(period[0])
            scope, rules = f"{day}/orders/{period[0]}/{period[1]}", self.rulebook.on(day).watch
            yield from self._replace(scope, self.pulled.alerts(scope, day, period, rules))
        self.pulled.tidy()
        if self._auctions:
            self.forget_before(max(self._auctions) - MEMORY)

    def _refresh_product(self, contract: Contract) -> Iterator[Result]:
        day, scope, rules = contract[0], _scope_of(contract), self.rulebook.on(contract[0])
        matches = self._matches(scope)
        trades = [match.trade for match in matches]
        self._weights[day][contract] = weights_of(contract, trades, rules)
        yield from self._if_changed([statistics(contract, trades, rules)])
        far = far_prices(scope, matches, self._auctions.get(day), rules)
        yield from self._replace(scope, [*wash_trades(scope, matches, rules.watch), *far])

    def _matches(self, scope: str) -> list[Match]:
        """The matches in their order, except those that are cancelled or still lack a side."""
        sides: defaultdict[str, dict[Side, Seen[Trade]]] = defaultdict(dict)
        for key in self._trades.starting(f"{scope}/"):
            trade = self._trades[key]
            sides[trade.trade_id][trade.side] = Seen(TRADES.name, int(key[-20:]), trade)
        self._trades.tidy()
        return [
            Match(both[Side.SELL], both[Side.BUY])
            for trade_id, both in sides.items()
            if len(both) == 2 and trade_id.removesuffix(REVERSED) + REVERSED not in sides
        ]

    def _refresh_capacity(self, day: date) -> Iterator[Result]:
        if auction := self._auctions.get(day):
            scope, units = f"{day}/capacity", [self._units[code] for code in sorted(self._units)]
            found = withheld_capacity(
                scope, auction, units, self._schedules[day], self.rulebook.on(day)
            )
            yield from self._replace(scope, found)

    def _replace(self, scope: str, alerts: Iterable[MarketAlert]) -> Iterator[Result]:
        """Make these the scope's alerts, and withdraw any other."""
        standing = {_shelf_key(alert): alert for alert in alerts}
        keys = self._published.starting(f"{scope}/")
        gone = [self._published[key].but(withdrawn=True) for key in keys if key not in standing]
        return self._if_changed([*standing.values(), *gone])

    def _if_changed(self, results: Iterable[Result]) -> Iterator[Result]:
        for result in results:
            if self._published.get(key := _shelf_key(result)) != result:
                self._published[key] = result
                yield result
        self._published.tidy()

    def forget_before(self, oldest: date) -> None:
        if oldest <= self.oldest:
            return
        self.oldest = oldest
        for shelf in (self._trades, self._published):
            for key in shelf.between("", str(oldest)):
                shelf.store(key, None)
        for by_day in (self._auctions, self._schedules, self._weights):
            for day in [day for day in by_day if day < oldest]:
                del by_day[day]


def _scope_of(contract: Contract) -> str:
    return "{}/{}x{}".format(*contract)


def _shelf_key(result: Result) -> str:
    """Every key begins with its day, and no other lies in an alert's scope."""
    return result.key if isinstance(result, MarketAlert) else f"{result.day}/figures/{result.key}"
