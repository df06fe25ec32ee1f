"""Orders that are placed and pulled in bulk. The answers to them show both, and nothing else."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from schemas.calendar import HOUR, instant_text
from schemas.messages.base import Answer, Outcome
from schemas.messages.trades import Trade
from schemas.messages.watch import AlertKind, MarketAlert
from schemas.rulebooks.sections import WatchRules
from services.watch._records import Seen, evidence_of

Period = tuple[int, str]
"""The start of an hour, and a participant."""

Pull = tuple[Seen[Answer], Seen[Answer]]
"""The answers with which an order came to rest and was taken out."""


class PulledOrders:
    """Finds senders who place and pull orders in bulk.

    It counts by the keys of orders and trades, so a repeat adds nothing.
    """

    def __init__(self) -> None:
        self.first_hour_ms = 0
        self._latest_ms = 0
        self._resting: dict[tuple[str, str], Seen[Answer]] = {}
        self._pulls: defaultdict[Period, dict[tuple[str, int], Pull]] = defaultdict(dict)
        self._trades: defaultdict[Period, set[str]] = defaultdict(set)

    def take_answer(self, seen: Seen[Answer], rules: WatchRules) -> Period | None:
        """The period whose count it has changed, if any."""
        answer, changed = seen.message, None
        period = answer.received_ms // HOUR * HOUR, answer.sender
        self._latest_ms = max(self._latest_ms, answer.received_ms)
        for order in answer.orders:
            key = answer.sender, order.order_id
            if order.outcome is Outcome.RESTING:
                self._resting[key] = seen
            elif (placed := self._resting.pop(key, None)) and not order.traded_kw:
                is_soon = (
                    answer.received_ms - placed.message.received_ms <= 1000 * rules.pulled_seconds
                )
                if is_soon and period[0] >= self.first_hour_ms:
                    self._pulls[period][order.order_id, seen.offset] = placed, seen
                    changed = period
        return changed

    def take_trade(self, trade: Trade) -> Period | None:
        period = trade.traded_ms // HOUR * HOUR, trade.participant
        if period[0] < self.first_hour_ms:
            return None
        self._trades[period].add(trade.trade_id)
        return period if period in self._pulls else None

    def alerts(
        self, scope: str, day: date, period: Period, rules: WatchRules
    ) -> Iterator[MarketAlert]:
        """A market maker pulls many orders too, but it trades."""
        (hour_ms, sender), pulls = period, self._pulls.get(period, {})
        trades = len(self._trades.get(period, ()))
        if len(pulls) >= max(rules.pulled_orders, rules.pulled_per_trade * trades):
            answers = {each.offset: each for pull in pulls.values() for each in pull}
            yield MarketAlert(
                alert_id=f"{scope}/{AlertKind.PULLED_ORDERS}",
                kind=AlertKind.PULLED_ORDERS,
                day=day,
                participants=(sender,),
                text=f"in the hour from {instant_text(hour_ms)}, {sender} pulled {len(pulls)} "
                f"orders within {rules.pulled_seconds} seconds of placing them, and made "
                f"{trades} trades",
                evidence=evidence_of(answers[offset] for offset in sorted(answers)),
            )

    def tidy(self) -> None:
        """Forget old orders, once in each hour of market time.

        Trades come on another topic, so the last hours are kept for them to arrive.
        """
        if (first_hour_ms := self._latest_ms // HOUR * HOUR - 3 * HOUR) <= self.first_hour_ms:
            return
        self.first_hour_ms = first_hour_ms
        for by_period in (self._pulls, self._trades):
            for period in [period for period in by_period if period[0] < first_hour_ms]:
                del by_period[period]
        recent_ms = self._latest_ms - HOUR
        self._resting = {
            k: e for k, e in self._resting.items() if e.message.received_ms >= recent_ms
        }
