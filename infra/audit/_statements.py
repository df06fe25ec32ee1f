"""Each statement against its run's input and the published prices.

ANRE 283/2020, points 661-699; OPCOM imbalance procedure, 8, 13 and 14.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

from infra.audit._figures import MILLION, differences, money, mwh, nearest, sign_of, worth
from infra.audit._journals import Finding, Journals, Row
from infra.audit._runs import Run, runs_of
from schemas.messages.balancing import BalancingTrade
from schemas.messages.charges import IMBALANCES, Charge
from schemas.messages.settlement import ImbalancePrices
from schemas.messages.settlement_input import DayInput, RunInput
from schemas.messages.terms import Product
from schemas.rulebooks.sections import SettlementRules

Amounts = Counter[tuple[str, Charge]]


def statements(journals: Journals) -> Iterator[Finding]:
    for run in runs_of(journals):
        expected: Amounts = Counter()
        for read in run.inputs:
            expected.update(amounts_of(run, read.message.input))
            yield from _interval_faults(run, read)
        found: Amounts = Counter()
        for code, row in run.statements.items():
            for line in row.message.lines:
                if line.charge is not Charge.REDISTRIBUTION:
                    found[code, line.charge] += line.amount_cents
            if sum(row.message.imbalance_cents) != sum(found[code, each] for each in IMBALANCES):
                text = f"{code}'s imbalance money in {run} is not the sum of its intervals"
                yield Finding(run.last_day, text, [row])
        for (code, charge), stated, due in differences(found, expected):
            text = f"{code} has {money(stated)} of {charge} in {run}; its input gives {money(due)}"
            rows = [*filter(None, [run.statements.get(code)]), *run.inputs]
            yield Finding(run.last_day, text, rows)


def counted_wh(trade: BalancingTrade) -> int:
    """The energy of a trade that is paid (point 592, or ANRE order 127/2021, art. 153).

    A run has no trade that is still unmetered.
    """
    if trade.is_committed:
        return trade.ordered_wh
    return min(
        trade.ordered_wh, trade.ordered_wh if trade.delivered_wh is None else trade.delivered_wh
    )


def _add_services(amounts: Amounts, day: DayInput, rules: SettlementRules) -> None:
    for unit in day.balancing:
        for trade in unit.trades:
            paid_wh = (
                sign_of(trade.direction) * counted_wh(trade) + rules.band_factor / 2 * trade.band_wh
            )
            cents = nearest(paid_wh * trade.price_cents / MILLION)
            amounts[unit.provider, Charge(f"balancing_{trade.direction}")] += cents
        for service in unit.services:
            amounts[unit.provider, Charge(service.service)] += (
                service.price_cents * service.delivered
            )
    for reserve in day.reserves:
        amounts[reserve.provider, Charge.RESERVE_CAPACITY] += reserve.payment_cents
        amounts[reserve.provider, Charge.RESERVE_PENALTIES] -= reserve.penalty_cents
    for plant in day.trials:
        made = (worth(day.trial_price_cents, energy_wh or 0) for energy_wh in plant.injected_wh)
        amounts[plant.code, Charge.TRIAL_ENERGY] += sum(made)


def _add_penalties(amounts: Amounts, day: DayInput, rules: SettlementRules) -> None:
    """Add the providers' penalties (points 671 and 672)."""
    places: defaultdict[tuple[int, str], list[tuple[str, BalancingTrade]]] = defaultdict(list)
    for unit in day.balancing if rules.method == "dual_price" else ():
        for trade in (trade for trade in unit.trades if trade.product is not Product.RR):
            places[trade.interval, trade.direction].append((unit.provider, trade))
    for (_, way), trades in places.items():
        highest = max(trade.price_cents for _, trade in trades)
        factor = rules.penalty_up if way == "up" else rules.penalty_down
        for provider in {provider for provider, _ in trades}:
            own = [trade for code, trade in trades if code == provider]
            missing_wh = sum(trade.ordered_wh - counted_wh(trade) for trade in own)
            margin = highest - min(trade.price_cents for trade in own)
            amounts[provider, Charge.PENALTIES] -= nearest(factor * margin * missing_wh / MILLION)


def positions_of(day: DayInput) -> dict[str, tuple[Counter[int], Counter[int]]]:
    """Each party's contracted position with its balancing energy, and its metered one, by index."""
    found: defaultdict[str, tuple[Counter[int], Counter[int]]]
    found = defaultdict(lambda: (Counter(), Counter()))
    for contracted in day.contracted:
        found[contracted.party][0].update(dict(enumerate(contracted.energy_wh)))
    for unit in day.balancing:
        for trade in unit.trades:
            moved_wh = sign_of(trade.direction) * counted_wh(trade)
            found[trade.party or unit.party][0][trade.interval - 1] += moved_wh
    for metered in day.metered:
        found[metered.party][1].update({i: wh or 0 for i, wh in enumerate(metered.energy_wh)})
    return found


def price_for(
    party: str,
    index: int,
    imbalance_wh: int,
    contracted_wh: int,
    day: DayInput,
    prices: ImbalancePrices,
    rules: SettlementRules,
) -> int:
    """The published price, unless point 691.4, point 50 or annex 2 sets another."""
    in_kind = [e.party for e in day.contracted if e.in_kind] + [
        e.party for e in day.metered if e.in_kind
    ]
    if party in in_kind:
        return 0
    if imbalance_wh <= 0:
        return prices.deficit_price_cents[index]
    price_cents = prices.surplus_price_cents[index]
    if rules.method == "dual_price" and imbalance_wh > rules.surplus_control * abs(contracted_wh):
        price_cents = nearest(Fraction(day.day_ahead_price_cents[index]) * rules.surplus_correction)
    is_pure = any(each.pure_trader for each in day.contracted if each.party == party)
    return min(price_cents, 0) if is_pure and not rules.pays_pure_traders else price_cents


def amounts_of(run: Run, day: DayInput) -> Amounts:
    """All that a day gives each participant, by charge."""
    amounts, rules = Amounts(), run.rulebook.on(day.day).settlement
    _add_services(amounts, day, rules)
    _add_penalties(amounts, day, rules)
    for party, series in _imbalances(run, day).items():
        for energy_wh, price_cents in (each for each in series if each[0]):
            kind = "surplus" if energy_wh > 0 else "deficit"
            charge = Charge(f"{kind}_at_negative_prices" if price_cents < 0 else kind)
            amounts[party, charge] += worth(price_cents, energy_wh)
    return amounts


def _imbalances(run: Run, day: DayInput) -> dict[str, list[tuple[int, int]]]:
    """Each party's imbalance in each interval, and its price."""
    prices, rules = run.prices[day.day].message, run.rulebook.on(day.day).settlement
    return {
        party: [
            (wh, price_for(party, index, wh, contracted[index], day, prices, rules) if wh else 0)
            for index in range(len(run.places[day.day]))
            for wh in [metered[index] - contracted[index]]
        ]
        for party, (contracted, metered) in positions_of(day).items()
    }


def _interval_faults(run: Run, read: Row[RunInput]) -> Iterator[Finding]:
    day = read.message.input.day
    for party, series in _imbalances(run, read.message.input).items():
        row = run.statements[party]
        for interval, (place, (energy_wh, price_cents)) in enumerate(
            zip(run.places[day], series, strict=True), 1
        ):
            stated = row.message.imbalance_wh[place], row.message.imbalance_cents[place]
            if stated != (energy_wh, cents := worth(price_cents, energy_wh)):
                text = (
                    f"{party} has {mwh(stated[0])} for {money(stated[1])} in interval {interval} "
                    f"of {day} in {run}; its positions give {mwh(energy_wh)} for {money(cents)}"
                )
                yield Finding(day, text, [row, run.prices[day], read])
