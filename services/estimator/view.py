"""Which days a message touches, and which of their estimates then differ from those published."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, days_of, month_of
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Message
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.estimates import ImbalanceEstimate, SystemEstimate
from schemas.messages.metering import TrialSum
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.settlement_input import SystemDay
from schemas.pricing.dual_price import automatic_money
from schemas.pricing.imbalances import spread_of, trial_price
from schemas.rulebooks.rulebook import Rulebook
from services.estimator.estimates import Estimate, KnownDay, estimate_day

# Months that ended longer ago than this before the newest prices are settlement's alone.
MEMORY = 125 * ONE_DAY


class View:
    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._days: dict[date, KnownDay] = {}
        self._published: dict[date, dict[str, Estimate]] = {}
        self._oldest = date.min
        self.stale: set[date] = set()

    def take(self, message: Message) -> None:
        day = getattr(message, "day", date.min)
        if day < self._oldest:
            return
        if isinstance(message, ImbalanceEstimate | SystemEstimate):
            self._published.setdefault(day, {})[message.key] = message
            return
        known = self._days.setdefault(day, KnownDay(day))
        self.stale.add(day)
        match message:
            case ContractedPosition():
                known.contracted[message.party] = message
            case MeteredPosition():
                known.metered[message.party] = message
            case BalancingEnergy():
                known.balancing[message.unit] = message
                rules = self._rulebook.on(day).settlement
                money = automatic_money(message.trades, rules)
                if rules.method == "dual_price" and money != known.automatic.get(
                    message.unit, Counter()
                ):
                    known.automatic[message.unit] = money
                    self.stale |= self._days.keys() & days_of(month_of(day))
            case SystemDay():
                known.system = message.figures
            case TrialSum():
                known.trials[message.code] = message
            case DayAheadPrices() if message.zone == self._rulebook.on(day).market.zone:
                known.prices = message
                self._forget_before((day - MEMORY).replace(day=1))

    def refresh(self, day: date) -> Iterator[Estimate]:
        """The day's estimates that have changed."""
        self.stale.discard(day)
        published = self._published.setdefault(day, {})
        known, rules, month = self._days[day], self._rulebook.on(day), month_of(day)
        # The month's aFRR money so far, over all its intervals: the last estimate is exact.
        days = (self._days[each] for each in days_of(month) if each in self._days)
        spread = spread_of(month, (m for d in days for m in d.automatic.values()), self._rulebook)
        prices = {each.day: each.prices for each in self._days.values() if each.prices}
        trial_cents = trial_price(day, prices, rules) if known.trials else None
        for estimate in estimate_day(known, spread, trial_cents or 0, rules):
            if published.get(estimate.key) != estimate:
                published[estimate.key] = estimate
                yield estimate

    def _forget_before(self, oldest: date) -> None:
        if oldest > self._oldest:
            self._oldest = oldest
            self._days = {day: known for day, known in self._days.items() if day >= oldest}
            self._published = {day: old for day, old in self._published.items() if day >= oldest}
            self.stale &= self._days.keys()
