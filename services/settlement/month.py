"""A month, from its input to each participant's account.

ANRE 283/2020, points 661-707; OPCOM imbalance procedure, 13-15.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import accumulate

import numpy as np

from schemas.arrays import Matrix
from schemas.calendar import days_of
from schemas.messages.charges import Charge, StatementLine
from schemas.messages.settlement_input import DayInput
from schemas.pricing.dual_price import automatic_money
from schemas.pricing.imbalances import PricedDay, price_day, spread_of
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from schemas.series import Series
from schemas.units import rounded, share_out
from services.settlement.entries import entries
from services.settlement.residual import residual_parts


@dataclass
class Account:
    """One participant's month. A party's series cover all the month's intervals."""

    energy_wh: Counter[Charge] = field(default_factory=Counter)
    amount_cents: Counter[Charge] = field(default_factory=Counter)
    imbalance_wh: Series = ()
    imbalance_cents: Series = ()
    deficit_weight_wh: int = 0
    surplus_weight_wh: int = 0
    daily_wh: Counter[tuple[Charge, date]] = field(default_factory=Counter)
    daily_cents: Counter[tuple[Charge, date]] = field(default_factory=Counter)

    def add(
        self, charge: Charge, energy_wh: int, amount_cents: int, day: date | None = None
    ) -> None:
        """Add to a charge. Without a day, the amount belongs to the whole month."""
        self.energy_wh[charge] += energy_wh
        self.amount_cents[charge] += amount_cents
        if day and (energy_wh or amount_cents):
            self.daily_wh[charge, day] += energy_wh
            self.daily_cents[charge, day] += amount_cents

    @property
    def weight_wh(self) -> int:
        return self.deficit_weight_wh + self.surplus_weight_wh

    @property
    def lines(self) -> tuple[StatementLine, ...]:
        return tuple(
            StatementLine(charge=c, energy_wh=self.energy_wh[c], amount_cents=self.amount_cents[c])
            for c in Charge
            if self.energy_wh[c] or self.amount_cents[c]
        )


@dataclass
class SettledMonth:
    """A month's prices and accounts.

    `places` is where each day lies among the month's intervals.
    """

    places: dict[date, slice]
    days: dict[date, PricedDay] = field(default_factory=dict)
    accounts: defaultdict[str, Account] = field(default_factory=lambda: defaultdict(Account))
    parts: dict[str, int] = field(default_factory=dict)
    retained_cents: int = 0

    @property
    def intervals(self) -> int:
        return int(self.places[max(self.places)].stop)

    @property
    def residual_cents(self) -> int:
        return sum(self.parts.values())


def settle_month(month: str, days: Sequence[DayInput], rulebook: Rulebook) -> SettledMonth:
    """Work out a month's prices, amounts and redistribution.

    The input must be complete: no reading and no delivery is still unknown.
    """
    counts = {day: rulebook.on(day).calendar.count(day) for day in days_of(month)}
    ends = zip(counts, accumulate(counts.values()), strict=True)
    settled = SettledMonth({day: slice(end - counts[day], end) for day, end in ends})
    automatic = (
        automatic_money(unit.trades, rulebook.on(day.day).settlement)
        for day in days
        for unit in day.balancing
    )
    spread = spread_of(month, automatic, rulebook)
    for day in days:
        rules = rulebook.on(day.day)
        settled.days[day.day] = price_day(day, spread, rules)
        for entry in entries(day, rules.settlement):
            account = settled.accounts[entry.participant]
            account.add(entry.charge, entry.energy_wh, entry.amount_cents, day.day)
    parties, imbalance_wh = _add_imbalances(settled)
    rules = rulebook.on(max(counts))
    paid: Counter[Charge] = Counter()
    for account in settled.accounts.values():
        paid.update(account.amount_cents)
    settled.parts = residual_parts(paid, days, settled.days.values(), rules.settlement)
    _weigh(settled, parties, imbalance_wh, rules)
    _redistribute(settled, rules)
    return settled


def _add_imbalances(settled: SettledMonth) -> tuple[list[str], Matrix]:
    """Apart by the signs of imbalance and price (OPCOM imbalance procedure, 13.5.2)."""
    parties = sorted({party for day in settled.days.values() for party in day.parties})
    rows, shape = (
        {party: row for row, party in enumerate(parties)},
        (len(parties), settled.intervals),
    )
    kind = np.result_type(np.int64, *(day.amount_cents.dtype for day in settled.days.values()))
    energy = np.zeros(shape, np.int64)
    cents = np.zeros(shape, kind)
    negative = np.zeros(shape, bool)
    for day, priced in settled.days.items():
        cells = np.array([rows[party] for party in priced.parties], int), settled.places[day]
        energy[cells], cents[cells] = priced.imbalance_wh, priced.amount_cents
        negative[cells] = priced.price_cents < 0
    for charge, chosen in (
        (Charge.SURPLUS, (energy > 0) & ~negative),
        (Charge.DEFICIT, (energy < 0) & ~negative),
        (Charge.SURPLUS_AT_NEGATIVE_PRICES, (energy > 0) & negative),
        (Charge.DEFICIT_AT_NEGATIVE_PRICES, (energy < 0) & negative),
    ):
        for day in settled.days:
            cut = np.s_[:, settled.places[day]]
            totals = (_by_party(values, chosen[cut]) for values in (abs(energy[cut]), cents[cut]))
            for party, energy_wh, amount_cents in zip(parties, *totals, strict=True):
                settled.accounts[party].add(charge, energy_wh, amount_cents, day)
    for row, party in enumerate(parties):
        settled.accounts[party].imbalance_wh = tuple(energy[row].tolist())
        settled.accounts[party].imbalance_cents = tuple(cents[row].tolist())
    return parties, energy


def _by_party(values: Matrix, chosen: Matrix) -> list[int]:
    return [int(total) for total in (values * chosen).sum(axis=1)]


def _weigh(settled: SettledMonth, parties: list[str], energy: Matrix, rules: Rules) -> None:
    """Those who harmed share a cost, and those who helped a revenue.

    ANRE 283/2020, point 707; OPCOM imbalance procedure, 15.2.
    """
    system = np.zeros(settled.intervals, int)
    for day, priced in settled.days.items():
        system[settled.places[day]] = [(p.system_wh > 0) - (p.system_wh < 0) for p in priced.prices]
    alike = np.sign(energy) * system
    if settled.residual_cents <= 0:
        counted = alike < 0
    else:
        counted = alike >= 0 if rules.settlement.method == "dual_price" else alike > 0
    weights = _by_party(-energy, counted & (energy < 0)), _by_party(energy, counted & (energy > 0))
    in_kind = {party for priced in settled.days.values() for party in priced.in_kind}
    exempt = rules.day_ahead.transfer_agent if rules.settlement.method == "single_price" else None
    for party, deficit_wh, surplus_wh in zip(parties, *weights, strict=True):
        if party != exempt and party not in in_kind:
            account = settled.accounts[party]
            account.deficit_weight_wh, account.surplus_weight_wh = deficit_wh, surplus_wh


def _redistribute(settled: SettledMonth, rules: Rules) -> None:
    """Share the residual out among the parties (ANRE 283/2020, points 706 and 707).

    With nobody to share it, the operator keeps it all.
    """
    weights = {code: account.weight_wh for code, account in settled.accounts.items()}
    share = 1 - rules.settlement.retained_share if any(weights.values()) else 0
    shared = rounded(settled.residual_cents * share)
    settled.retained_cents = settled.residual_cents - shared
    for code, cents in share_out(-shared, weights).items():
        settled.accounts[code].add(Charge.REDISTRIBUTION, 0, cents)
