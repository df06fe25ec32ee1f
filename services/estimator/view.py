"""Which days a message touches, and which of their estimates then differ from those published."""

from collections import Counter, defaultdict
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
from schemas.messages.terms import Direction
from schemas.pricing.dual_price import automatic_money
from schemas.pricing.imbalances import spread_of, trial_price
from schemas.rulebooks.rulebook import Rulebook
from services.estimator.estimates import Estimate, KnownDay, estimate_day
from streams.shelf import Shelf

# Months that ended longer ago than this before the newest prices are settlement's alone.
MEMORY = 125 * ONE_DAY


class View:
    """What the estimator knows of each day.

    Days before `oldest` are ignored. Only what whole months need stays in memory.
    """

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._inputs = Shelf[Message]()
        self._published = Shelf[Estimate]()
        self._days: set[date] = set()
        self._prices: dict[date, DayAheadPrices] = {}
        self._automatic: defaultdict[date, Counter[Direction]] = defaultdict(Counter)
        self.oldest = date.min
        self.stale: set[date] = set()

    def take(self, message: Message) -> None:
        day = getattr(message, "day", date.min)
        if day < self.oldest:
            return
        if isinstance(message, ImbalanceEstimate | SystemEstimate):
            self._published[message.key] = message
            self._published.tidy()
            return
        self._days.add(day)
        self.stale.add(day)
        if isinstance(message, DayAheadPrices):
            if message.zone == self._rulebook.on(day).market.zone:
                self._prices[day] = message
                self._forget_before((day - MEMORY).replace(day=1))
            return
        key = f"{day}/{type(message).__name__}/{message.key}"
        if isinstance(message, BalancingEnergy):
            self._replace_automatic(self._inputs.get(key), message)
        self._inputs[key] = message
        self._inputs.tidy()

    def refresh(self, day: date) -> Iterator[Estimate]:
        """The day's estimates that have changed."""
        self.stale.discard(day)
        known = self._known(day)
        rules = self._rulebook.on(day)
        month = month_of(day)
        # The month's aFRR money so far, over all its intervals: the last estimate is exact.
        spread = spread_of(month, (self._automatic[d] for d in days_of(month)), self._rulebook)
        trial_cents = trial_price(day, self._prices, rules) if known.trials else None
        for estimate in estimate_day(known, spread, trial_cents or 0, rules):
            if self._published.get(estimate.key) != estimate:
                self._published[estimate.key] = estimate
                yield estimate
        self._inputs.tidy()
        self._published.tidy()

    def _known(self, day: date) -> KnownDay:
        known = KnownDay(day, self._prices.get(day))
        for key in self._inputs.starting(f"{day}/"):
            match message := self._inputs[key]:
                case ContractedPosition():
                    known.contracted[message.party] = message
                case MeteredPosition():
                    known.metered[message.party] = message
                case BalancingEnergy():
                    known.balancing[message.unit] = message
                case SystemDay():
                    known.system = message.figures
                case TrialSum():
                    known.trials[message.code] = message
        return known

    def _replace_automatic(self, old: BalancingEnergy | None, new: BalancingEnergy) -> None:
        """Replace a unit's aFRR money in the month's totals, so that a repeat changes nothing."""
        rules = self._rulebook.on(new.day).settlement
        was = automatic_money(old.trades if old else (), rules)
        comes = automatic_money(new.trades, rules)
        if rules.method == "dual_price" and comes != was:
            self._automatic[new.day].subtract(was)
            self._automatic[new.day].update(comes)
            self.stale |= self._days.intersection(days_of(month_of(new.day)))

    def _forget_before(self, oldest: date) -> None:
        if oldest > self.oldest:
            self.oldest = oldest
            for shelf in (self._inputs, self._published):
                for key in shelf.between("", str(oldest)):
                    shelf.store(key, None)
            for day in [day for day in self._days if day < oldest]:
                self._days.remove(day)
                self._prices.pop(day, None)
                self._automatic.pop(day, None)
            self.stale &= self._days
