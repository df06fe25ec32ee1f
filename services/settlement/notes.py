"""A settled month in the forms of the OPCOM imbalance procedure, annexes 1 to 16.

Money is positive when the note's reader receives it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from schemas.files.notes.forms import DAY_TOTAL, FORMS, MONTH_TOTAL, YES, Cell, Measure, Words
from schemas.messages.charges import Charge
from schemas.messages.settlement import SettlementRun, SystemResult
from schemas.messages.settlement_input import DayInput
from schemas.pricing.interval import IntervalPrices
from schemas.pricing.single_price import SinglePrices
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import divide, value_of
from services.settlement.month import Account, SettledMonth
from services.settlement.system import system_result

Row = list[Cell]

_LONG, _LONG_PAYS = Charge.SURPLUS, Charge.SURPLUS_AT_NEGATIVE_PRICES
_SHORT, _SHORT_GETS = Charge.DEFICIT, Charge.DEFICIT_AT_NEGATIVE_PRICES


@dataclass(frozen=True)
class Forms:
    """The rows of a run's notes. `days` are those that the daily notes are to show."""

    run: SettlementRun
    rulebook: Rulebook
    inputs: Sequence[DayInput]
    settled: SettledMonth
    days: Sequence[date]

    def public(self) -> dict[int, Callable[[], list[Row]]]:
        def price(annex: int) -> Callable[[], list[Row]]:
            return lambda: self._daily(
                annex, lambda day: ([_prices(p)[annex - 4]] for p in self.settled.days[day].prices)
            )

        return {
            1: lambda: self._daily(1, lambda day: ([wh] for wh in self._system[day].imbalance_wh)),
            2: lambda: self._daily(2, self._costs, totals=True),
            3: self._monthly_costs,
            **{annex: price(annex) for annex in (4, 5, 6)},
            13: self._residual,
            16: lambda: self._daily(16, self._closure),
        }

    def of_operator(self) -> dict[int, Callable[[], list[Row]]]:
        accounts = sorted(self.settled.accounts.items())
        parties = [(code, account) for code, account in accounts if account.imbalance_wh]
        testing = [(code, a) for code, a in accounts if a.energy_wh[Charge.TRIAL_ENERGY]]
        charges = _SHORT, _LONG_PAYS, _LONG, _SHORT_GETS
        return {
            9: lambda: _summed(9, [[code, *_month(a, charges, -1)] for code, a in parties]),
            12: lambda: _summed(12, [[code, *_trials(a, -1)] for code, a in testing]),
            15: lambda: _summed(15, [[code, *_share(a, -1)] for code, a in parties]),
        }

    def of_participant(self, code: str) -> dict[int, Callable[[], list[Row]]]:
        account, own = self.settled.accounts[code], {}
        if account.imbalance_wh:
            own[7] = lambda: self._daily(7, lambda day: self._imbalances(code, day), totals=True)
            own[8] = lambda: [_month(account, (_LONG, _SHORT_GETS, _LONG_PAYS, _SHORT), 1)]
            own[14] = lambda: [_share(account, 1)]
        if account.energy_wh[Charge.TRIAL_ENERGY]:
            own[10] = lambda: self._daily(10, lambda day: self._tested(code, day), totals=True)
            own[11] = lambda: [_trials(account, 1)]
        return own

    @cached_property
    def _system(self) -> dict[date, SystemResult]:
        priced, on = self.settled.days, self.rulebook.on
        return {d.day: system_result(d, priced[d.day], self.run, on(d.day)) for d in self.inputs}

    def _daily(
        self, annex: int, intervals: Callable[[date], Iterable[Row]], *, totals: bool = False
    ) -> list[Row]:
        rows: list[Row] = []
        for day in self.days:
            own: list[Row] = [[str(day), n, *row] for n, row in enumerate(intervals(day), 1)]
            rows += [*own, _total(annex, own, str(day), DAY_TOTAL)] if totals and own else own
        return rows

    def _costs(self, day: date) -> Iterator[Row]:
        result = self._system[day]
        for cost, revenue, congestion in zip(
            result.cost_cents, result.revenue_cents, result.congestion_cents, strict=True
        ):
            yield [cost, revenue, congestion, cost - revenue]

    def _monthly_costs(self) -> list[Row]:
        days = {str(day): [[None, *row] for row in self._costs(day)] for day in self._system}
        return _summed(3, [_total(3, rows, day) for day, rows in days.items()])

    def _residual(self) -> list[Row]:
        parts, residual = self.settled.parts, self.settled.residual_cents
        owed, penalties = -parts["imbalances"], -parts["penalties"]
        return [[residual + owed + penalties, owed, penalties, residual]]

    def _closure(self, day: date) -> Iterator[Row]:
        result = self._system[day]
        pairs = zip(result.unclosed_wh, result.consumption_wh, strict=True)
        for interval, (gap_wh, used_wh) in enumerate(pairs, 1):
            part = divide(gap_wh * 10**6, used_wh) if used_wh > 0 else None
            yield [gap_wh, used_wh, part, YES if interval in result.beyond_tolerance else None]

    def _imbalances(self, party: str, day: date) -> Iterator[Row]:
        """A party's row for each interval. It shows the party's own price, where that differs."""
        priced = self.settled.days[day]
        if party not in priced.parties:
            return
        row = priced.parties.index(party)
        own = (
            m[row].tolist() for m in (priced.imbalance_wh, priced.price_cents, priced.amount_cents)
        )
        for prices, wh, price, cents in zip(priced.prices, *own, strict=True):
            shown = _prices(prices)
            if wh:
                shown[0 if shown[0] is not None else 1 + (wh > 0)] = price
            values = [0] * 4
            values[2 * (wh < 0) + (price < 0)] = cents
            yield [max(wh, 0), min(wh, 0), *shown, *values, min(cents, 0), max(cents, 0)]

    def _tested(self, code: str, day: date) -> Iterator[Row]:
        known = next(each for each in self.inputs if each.day == day)
        price = known.trial_price_cents
        for plant in (each for each in known.trials if each.code == code):
            for wh in plant.injected_wh:
                yield [wh, price, value_of(price, wh or 0)]


def _prices(prices: IntervalPrices) -> Row:
    """The single price, or else those of a deficit and of a surplus."""
    if isinstance(prices, SinglePrices) and prices.is_single:
        return [prices.deficit_cents, None, None]
    return [None, prices.deficit_cents, prices.surplus_cents]


def _month(account: Account, charges: Sequence[Charge], sign: int) -> Row:
    energy = account.energy_wh
    imbalances = [energy[_LONG], energy[_LONG_PAYS], -energy[_SHORT], -energy[_SHORT_GETS]]
    return [*imbalances, *(sign * account.amount_cents[charge] for charge in charges)]


def _trials(account: Account, sign: int) -> Row:
    charge = Charge.TRIAL_ENERGY
    return [account.energy_wh[charge], sign * account.amount_cents[charge]]


def _share(account: Account, sign: int) -> Row:
    cents = sign * account.amount_cents[Charge.REDISTRIBUTION]
    return [cents, account.deficit_weight_wh, account.surplus_weight_wh]


def _total(annex: int, rows: Sequence[Row], *labels: str | Words) -> Row:
    """The row of totals. Prices have no total."""
    sums = [
        None
        if column.measure is Measure.PRICE
        else sum(cell for row in rows if isinstance(cell := row[index], int))
        for index, column in enumerate(FORMS[annex].columns)
    ]
    return [*labels, *sums[len(labels) :]]


def _summed(annex: int, rows: list[Row]) -> list[Row]:
    return [*rows, _total(annex, rows, MONTH_TOTAL)]
