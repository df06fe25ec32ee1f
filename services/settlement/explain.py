"""Each of a participant's amounts in a run, with its formula, its article and its input."""

from collections.abc import Iterator, Sequence

from schemas.explanation import TIMES, Item, factor, figure, mwh, record_text
from schemas.messages.balancing import BalancingTrade, ServiceTrade
from schemas.messages.charges import Charge
from schemas.messages.reserves import ReserveDelivery
from schemas.messages.settlement_input import DayInput
from schemas.pricing.dual_price import DualPrices
from schemas.pricing.imbalances import PricedDay
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from services.settlement.entries import Entry, entries
from services.settlement.explain_prices import MOLDOVA, ROMANIA, price_steps
from services.settlement.month import SettledMonth
from services.settlement.penalties import Shortfall

_ORDER_127 = "ANRE order 127/2021"
_TRADE_POINTS = {"aFRR": (662, 663), "mFRR": (665, 666), "RR": (667, 668)}
_IMBALANCES = {
    (True, False): Charge.SURPLUS,
    (False, False): Charge.DEFICIT,
    (True, True): Charge.SURPLUS_AT_NEGATIVE_PRICES,
    (False, True): Charge.DEFICIT_AT_NEGATIVE_PRICES,
}


def explain_month(
    participant: str, days: Sequence[DayInput], settled: SettledMonth, rulebook: Rulebook
) -> Iterator[Item]:
    for day in days:
        rules, priced = rulebook.on(day.day), settled.days[day.day]
        for entry in entries(day, rules.settlement):
            if entry.participant == participant and (entry.amount_cents or entry.energy_wh):
                yield _entry(entry, day, rules)
        if participant in priced.parties:
            yield from _imbalances(participant, day, priced, rules)
    if participant in settled.accounts:
        yield _redistribution(participant, settled, rulebook.on(max(settled.places)))


def _entry(entry: Entry, day: DayInput, rules: Rules) -> Item:
    source, energy, price_cents = entry.source, mwh(entry.energy_wh), None
    match source:
        case BalancingTrade():
            price_cents, is_down = source.price_cents, source.direction.sign < 0
            formula = f"{'-' * is_down}{energy} {TIMES} {figure(price_cents)}"
            if source.band_wh and rules.settlement.band_factor:
                half = f"{factor(rules.settlement.band_factor)} / 2"
                formula += (
                    f" + {half} {TIMES} band {mwh(source.band_wh)} {TIMES} {figure(price_cents)}"
                )
            article = f"{MOLDOVA}, points 592 and {_TRADE_POINTS[source.product][is_down]}"
            if source.is_committed:
                article = f"{_ORDER_127}, art. 153 and 182"
            subject, records = source.activation_id, [record_text(source)]
        case ServiceTrade():
            formula, article = "the price of the standing offer", f"{MOLDOVA}, points 669 and 670"
            subject, records = source.activation_id, [record_text(source)]
        case Shortfall():
            margin = f"highest {figure(source.highest_cents)} - own {figure(source.lowest_cents)}"
            formula = f"-{energy} not delivered {TIMES} {factor(source.factor)} {TIMES} ({margin})"
            article, subject = f"{MOLDOVA}, points 671 and 672", f"{source.direction}"
            records = [record_text(trade) for trade in source.trades]
        case ReserveDelivery():
            terms = "provided, at the contract's price"
            if entry.charge is Charge.RESERVE_PENALTIES:
                terms = "not provided, at the contract's penalty"
            formula, article = f"{figure(entry.energy_wh, 6)} MW·h {terms}", f"{MOLDOVA}, point 699"
            subject, records = source.contract_id, [record_text(source)]
        case _:
            price_cents, article, subject = day.trial_price_cents, f"{ROMANIA}, 14", "under test"
            formula = f"{energy} {TIMES} mean base price {figure(price_cents)}"
            records = [f"TrialSum {source.key}: injected_wh {entry.energy_wh}"]
    start_ms = rules.calendar.start(day.day, entry.interval) if entry.interval else None
    return Item(
        entry.charge,
        day.day,
        start_ms,
        f"{entry.unit} {subject}".strip(),
        entry.energy_wh,
        price_cents,
        entry.amount_cents,
        formula,
        rules.market.cite(article),
        records=tuple(records),
    )


def _imbalances(party: str, day: DayInput, priced: PricedDay, rules: Rules) -> Iterator[Item]:
    row, is_dual = priced.parties.index(party), rules.settlement.method == "dual_price"
    columns = (priced.imbalance_wh, priced.contracted_wh, priced.price_cents, priced.amount_cents)
    for index, values in enumerate(zip(*(column[row].tolist() for column in columns), strict=True)):
        imbalance_wh, contracted_wh, price_cents, amount_cents = values
        if not imbalance_wh:
            continue
        prices, is_surplus = priced.prices[index], imbalance_wh > 0
        notified = sum(p.energy_wh[index] for p in day.contracted if p.party == party)
        steps = [
            f"imbalance {mwh(imbalance_wh)} = metered {mwh(imbalance_wh + contracted_wh)} "
            f"- notified {mwh(notified)} - balancing energy {mwh(contracted_wh - notified)} "
            f"({f'{MOLDOVA}, points 572 and 594' if is_dual else f'{ROMANIA}, 8'})",
            *price_steps(prices, is_surplus, rules.settlement),
        ]
        if party in priced.in_kind:
            steps[1:] = [f"it is returned in kind, and has no price ({MOLDOVA}, annex 2, point 4)"]
        elif is_surplus and price_cents != prices.surplus_cents:
            steps.append(_lowered(price_cents, contracted_wh, prices, rules))
        yield Item(
            _IMBALANCES[is_surplus, price_cents < 0],
            day.day,
            rules.calendar.start(day.day, index + 1),
            "",
            abs(imbalance_wh),
            price_cents,
            amount_cents,
            f"{mwh(imbalance_wh)} {TIMES} {figure(price_cents)}",
            f"{MOLDOVA}, point 693" if is_dual else f"{ROMANIA}, 13",
            tuple(steps),
            tuple(_position_records(party, day, index, rules)),
        )


def _lowered(price_cents: int, contracted_wh: int, prices: object, rules: Rules) -> str:
    if not isinstance(prices, DualPrices) or price_cents != prices.corrected_surplus_cents:
        return f"a pure trader is not paid for a surplus ({MOLDOVA}, point 50)"
    return (
        f"corrected price {figure(price_cents)} = day-ahead {figure(prices.day_ahead_cents)} "
        f"{TIMES} {factor(rules.settlement.surplus_correction)}, as the surplus is above "
        f"{factor(rules.settlement.surplus_control)} {TIMES} {mwh(abs(contracted_wh))} "
        f"({MOLDOVA}, point 691.4)"
    )


def _position_records(party: str, day: DayInput, index: int, rules: Rules) -> Iterator[str]:
    # A national day's positions are cut from two trading days', and are in no outbox as such.
    cut = " (by national days, in RunInput)" if rules.market.settlement_days == "national" else ""
    for metered in (each for each in day.metered if each.party == party):
        flag = ", estimated" if metered.estimated and metered.estimated[index] else ""
        members = "".join(f", {m.member} {m.energy_wh[index]}" for m in metered.members)
        energy_wh = metered.energy_wh[index]
        yield f"MeteredPosition {metered.key}{cut}: energy_wh {energy_wh}{members}{flag}"
    for notified in (each for each in day.contracted if each.party == party):
        yield f"ContractedPosition {notified.key}{cut}: energy_wh {notified.energy_wh[index]}"
    for unit in day.balancing:
        own = (each for each in unit.trades if unit.party_of(each) == party)
        for trade in (each for each in own if each.interval == index + 1):
            # A member's prices are not its party's business.
            yield f"BalancingEnergy {unit.key}: {trade.direction} {trade.counted_wh} Wh"


def _redistribution(participant: str, settled: SettledMonth, rules: Rules) -> Item:
    account, shared = settled.accounts[participant], settled.residual_cents - settled.retained_cents
    total_wh = sum(each.weight_wh for each in settled.accounts.values())
    terms = " + ".join(f"{name} {figure(cents)}" for name, cents in settled.parts.items())
    way = "went the system's way" if settled.residual_cents > 0 else "went against the system's"
    is_dual = rules.settlement.method == "dual_price"
    return Item(
        Charge.REDISTRIBUTION,
        None,
        None,
        "",
        0,
        None,
        account.amount_cents[Charge.REDISTRIBUTION],
        f"{figure(-shared)} {TIMES} {mwh(account.weight_wh)} / {mwh(total_wh)}",
        f"{MOLDOVA}, points 703-707" if is_dual else f"{ROMANIA}, 15",
        (
            f"residual {figure(settled.residual_cents)} = {terms}",
            f"shared {figure(shared)} = residual - retained {figure(settled.retained_cents)}",
            f"weight {mwh(account.weight_wh)} = deficits {mwh(account.deficit_weight_wh)} "
            f"+ surpluses {mwh(account.surplus_weight_wh)} that {way}",
        ),
    )
