"""The demo's timetable. Each company uses its own inbox, and the clock waits for its answers."""

from collections.abc import Callable, Iterable
from datetime import date, time
from functools import partial
from heapq import heappop, heappush
from itertools import count

from infra.demo import bank, cast
from infra.demo.control_room import preparations
from infra.demo.day import DemoDay
from infra.demo.extras import Extras
from infra.replay.venue import set_clock
from schemas.calendar import MINUTE, ONE_DAY, days_of
from schemas.messages.base import Submission
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.dispatch import Activation
from schemas.messages.invoicing import Billing
from schemas.messages.payments import PaymentOrder
from schemas.messages.publication import Occasion, PostNotice
from schemas.messages.settlement import SettleMonth
from schemas.messages.trades import Trade
from schemas.rulebooks.rulebook import Rulebook
from streams.catalogue.balancing import ACTIVATIONS
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.exchange import TRADES
from streams.catalogue.invoicing import INVOICES, PAYMENTS
from streams.client import Access, submit_all

MONTH = "2025-10"


class DemoMonth:
    """Plays the last `days` of the demo's month in a market.

    `on_day` is called when a delivery day has been metered. `before_stop` hears of each instant to
    which the clock is about to be set.
    """

    def __init__(
        self,
        market: Access,
        rulebook: Rulebook,
        seed: int,
        on_day: Callable[[date], None],
        days: int = 31,
        before_stop: Callable[[int], None] = lambda _: None,
    ) -> None:
        self._market = market
        self._rules = rulebook.on(days_of(MONTH)[0])
        self._seed = seed
        self._days = days_of(MONTH)[-days:]
        self._on_day, self._before_stop = on_day, before_stop
        self._agenda: list[tuple[int, int, Callable[[], None]]] = []
        self._order = count()
        has_extras = self._days[0].day == 1 and self._rules.scheduling.returns_in_kind
        self._extras = Extras(market, self._rules, self._days) if has_extras else None

    def play(self) -> None:
        days = self._days
        self._at(
            days[0] - ONE_DAY,
            time(9),
            partial(self._submit, cast.registrations(days[0], self._rules.market.zone)),
        )
        for step in preparations(days[0], self._rules.calendar):  # Inboxes keep no common order.
            self._at(days[0] - ONE_DAY, time(9), partial(self._submit, [step]))
        self._at(days[0] - ONE_DAY, time(9), partial(self._submit, [self._notice()]))
        for day in days:
            plan, eve = DemoDay(day, self._rules, self._seed), day - ONE_DAY
            self._at(eve, time(10, 45), partial(self._offer, plan))
            self._at(eve, time(13, 45), partial(self._notify, plan))
            self._at(eve, time(19, 45), partial(self._trade_intraday, plan))
            self._at(day + ONE_DAY, time(6, 45), partial(self._meter, plan))
        request = SettleMonth(
            submission_id=f"settle-{MONTH}", sender=cast.TRANSMISSION, month=MONTH
        )
        self._at(
            self._rules.working_days.shift(days[-1], 1), time(9), partial(self._submit, [request])
        )
        now = 0
        while self._agenda:
            instant, _, action = heappop(self._agenda)
            if instant > now:
                self._before_stop(instant)
                self._submit([set_clock(now := instant)])
            action()
        if self._extras:
            self._extras.close_month()

    def _notice(self) -> PostNotice:
        return PostNotice(
            submission_id="notice",
            sender=cast.TRANSMISSION,
            reference="substation",
            occasion=Occasion.GRID_PROJECT,
            text="A transformer is replaced. No border capacity is affected.",
            start_ms=self._rules.calendar.at(self._days[0] + 19 * ONE_DAY, time(8)),
            end_ms=self._rules.calendar.at(self._days[0] + 22 * ONE_DAY, time(18)),
        )

    def _at(self, day: date, clock: time, action: Callable[[], None]) -> None:
        self._plan(self._rules.calendar.at(day, clock), action)

    def _plan(self, instant: int, action: Callable[[], None]) -> None:
        heappush(self._agenda, (instant, next(self._order), action))

    def _submit(self, submissions: Iterable[Submission]) -> None:
        submit_all(self._market, list(submissions))

    def _prices(self, day: date) -> DayAheadPrices:
        known = self._market.wait_for(
            DAY_AHEAD_PRICES, DayAheadPrices, lambda prices: any(p.day == day for p in prices)
        )
        return next(prices for prices in known if prices.day == day)

    def _offer(self, plan: DemoDay) -> None:
        self._submit(bank.exchange_rates(plan.day, self._rules))
        self._submit([plan.capacity_right(), *plan.day_ahead_offers()])

    def _notify(self, plan: DemoDay) -> None:
        self._prices(plan.day)
        plan.learn(self._market.read(TRADES, Trade))
        self._submit([*plan.notifications(evening=False), *plan.balancing_offers()])

    def _trade_intraday(self, plan: DemoDay) -> None:
        for orders in plan.intraday_rounds(self._prices(plan.day).price_cents):
            self._submit(orders)
        plan.learn(self._market.read(TRADES, Trade))
        self._submit(plan.notifications(evening=True))
        room = plan.control_room()
        self._submit(room.evening_before())
        for instant, need in room.needs():
            # mFRR can be ordered for two intervals at once, which halves the clock's stops.
            self._plan(
                instant - need.start_ms % (2 * self._rules.market.minutes * MINUTE),
                partial(self._submit, [need]),
            )

    def _meter(self, plan: DemoDay) -> None:
        activations = self._market.read(ACTIVATIONS, Activation)
        readings = list(plan.readings(activations, self._prices(plan.day).price_cents))
        self._submit(readings)
        if self._extras:
            self._extras.after_readings(plan.day, readings)
        self._submit(bank.payments(self._market.read(PAYMENTS, PaymentOrder), plan.day + ONE_DAY))
        if plan.day == self._days[-1]:  # Or a slow service would move the exchange's invoice date.
            self._market.wait_for(INVOICES, Billing, bool)
        self._on_day(plan.day)
