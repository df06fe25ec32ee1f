"""A month under two prices, from its input to its statements (ANRE 283/2020, points 661-707)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from schemas.calendar import days_of
from schemas.messages.balancing import UnitService
from schemas.messages.settlement import Charge, DayInput, ImbalancePrices, StatementLine
from schemas.messages.terms import SYSTEM_OPERATOR, Direction, Market
from schemas.pricing.balancing import delivered_by_party, payment
from schemas.pricing.dual_price import IntervalPrices, automatic_money, day_prices, imbalance_amount
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import SettlementRules
from schemas.series import summed
from schemas.units import rounded, share_out
from services.settlement.penalties import penalties

_BALANCING = {Direction.UP: Charge.BALANCING_UP, Direction.DOWN: Charge.BALANCING_DOWN}
_SERVICES = {UnitService.START_UP: Charge.START_UP, UnitService.HOT_RESERVE: Charge.HOT_RESERVE}
# The transmission tariff pays for reserves (point 425), so they stay out of the residual.
_TARIFF_FUNDED = (Charge.RESERVE_CAPACITY, Charge.RESERVE_PENALTIES)
_TRADING = {
    Market.DAY_AHEAD: (Charge.DAY_AHEAD_SALES, Charge.DAY_AHEAD_PURCHASES),
    Market.INTRADAY: (Charge.INTRADAY_SALES, Charge.INTRADAY_PURCHASES),
}


@dataclass
class Account:
    """One participant's month. The imbalance series are by index of the month's intervals."""

    energy_wh: Counter[Charge] = field(default_factory=Counter)
    amount_cents: Counter[Charge] = field(default_factory=Counter)
    imbalance_wh: dict[int, int] = field(default_factory=dict)
    imbalance_cents: dict[int, int] = field(default_factory=dict)
    helped_wh: int = 0
    harmed_wh: int = 0

    def add(self, charge: Charge, energy_wh: int, amount_cents: int) -> None:
        self.energy_wh[charge] += energy_wh
        self.amount_cents[charge] += amount_cents

    @property
    def lines(self) -> tuple[StatementLine, ...]:
        return tuple(
            StatementLine(charge=c, energy_wh=self.energy_wh[c], amount_cents=self.amount_cents[c])
            for c in Charge
            if self.energy_wh[c] or self.amount_cents[c]
        )


@dataclass
class SettledMonth:
    intervals: int
    prices: list[ImbalancePrices] = field(default_factory=list)
    accounts: defaultdict[str, Account] = field(default_factory=lambda: defaultdict(Account))
    residual_cents: int = 0
    retained_cents: int = 0


def settle_month(month: str, days: Sequence[DayInput], rulebook: Rulebook) -> SettledMonth:
    """The input must be complete: no reading and no delivery is still unknown."""
    counts = {day: rulebook.on(day).calendar.count(day) for day in days_of(month)}
    settled = SettledMonth(sum(counts.values()))
    automatic: Counter[Direction] = Counter()
    for day in days:
        trades = (trade for unit in day.balancing for trade in unit.trades)
        automatic.update(automatic_money(trades, rulebook.on(day.day).settlement))
    spread = {way: Fraction(automatic[way], settled.intervals) for way in Direction}
    for day in days:
        rules = rulebook.on(day.day)
        prices = day_prices(day.day_ahead_price_cents, day.balancing, spread, rules.settlement)
        settled.prices.append(
            ImbalancePrices(
                day=day.day,
                minutes=rules.market.minutes,
                deficit_price_cents=tuple(each.deficit_cents for each in prices),
                surplus_price_cents=tuple(each.surplus_cents for each in prices),
            )
        )
        first = sum(count for earlier, count in counts.items() if earlier < day.day)
        _add_trading(settled, day)
        _add_balancing(settled, day, rules.settlement)
        _add_reserves(settled, day)
        _add_imbalances(settled, day, first, prices, rules.settlement)
    _redistribute(settled, rulebook.on(max(counts)).settlement)
    return settled


def _add_trading(settled: SettledMonth, day: DayInput) -> None:
    """Points 655 and 656."""
    for position in day.exchange:
        account, (sales, purchases) = (
            settled.accounts[position.participant],
            _TRADING[position.market],
        )
        account.add(sales, position.sold_wh, position.sold_cents)
        account.add(purchases, position.bought_wh, -position.bought_cents)


def _add_balancing(settled: SettledMonth, day: DayInput, rules: SettlementRules) -> None:
    for unit in day.balancing:
        for trade in unit.trades:
            charge = _BALANCING[trade.direction]
            settled.accounts[unit.provider].add(charge, trade.counted_wh, payment(trade, rules))
        for order in unit.services:
            if order.delivered:  # Points 590, 591, 669 and 670.
                settled.accounts[unit.provider].add(_SERVICES[order.service], 0, order.price_cents)
    for provider, owed_cents in penalties(day.balancing, rules).items():
        settled.accounts[provider].add(Charge.PENALTIES, 0, -owed_cents)


def _add_reserves(settled: SettledMonth, day: DayInput) -> None:
    """Points 698 and 699. The energy of these lines is capacity times hours."""
    for delivery in day.reserves:
        account = settled.accounts[delivery.provider]
        account.add(Charge.RESERVE_CAPACITY, delivery.provided_wh, delivery.payment_cents)
        account.add(Charge.RESERVE_PENALTIES, delivery.missing_wh, -delivery.penalty_cents)


def _add_imbalances(
    settled: SettledMonth,
    day: DayInput,
    first: int,
    prices: list[IntervalPrices],
    rules: SettlementRules,
) -> None:
    """Metered less contracted (point 594). A party without meters has metered nothing."""
    count = len(prices)
    nothing = (0,) * count
    notified = {position.party: position.energy_wh for position in day.contracted}
    metered = {position.party: position.energy_wh for position in day.metered}
    moved = delivered_by_party(day.balancing, count)
    for party in notified.keys() | metered.keys() | moved.keys():
        account = settled.accounts[party]
        contracted = summed([notified.get(party, nothing), moved.get(party, nothing)], count)
        rows = zip(metered.get(party, nothing), contracted, prices, strict=True)
        for index, (metered_wh, contracted_wh, price) in enumerate(rows, first):
            assert metered_wh is not None
            imbalance_wh = account.imbalance_wh[index] = metered_wh - contracted_wh
            cents = account.imbalance_cents[index] = imbalance_amount(
                imbalance_wh, contracted_wh, price, rules
            )
            account.add(
                Charge.SURPLUS if imbalance_wh > 0 else Charge.DEFICIT, abs(imbalance_wh), cents
            )
            # Point 707: a balanced interval counts against a party, and never for it.
            if imbalance_wh * price.net_upward_wh > 0:
                account.helped_wh += abs(imbalance_wh)
            else:
                account.harmed_wh += abs(imbalance_wh)


def _redistribute(settled: SettledMonth, rules: SettlementRules) -> None:
    """Those who harmed share a cost, and those who helped a revenue (points 703-707)."""
    residual = settled.residual_cents = sum(
        cents
        for account in settled.accounts.values()
        for charge, cents in account.amount_cents.items()
        if charge.operator == SYSTEM_OPERATOR and charge not in _TARIFF_FUNDED
    )
    weights = {
        code: account.harmed_wh if residual > 0 else account.helped_wh
        for code, account in settled.accounts.items()
    }
    shared = rounded(residual * (1 - rules.retained_share)) if any(weights.values()) else 0
    settled.retained_cents = residual - shared
    for code, cents in share_out(-shared, weights).items():
        settled.accounts[code].add(Charge.REDISTRIBUTION, 0, cents)
