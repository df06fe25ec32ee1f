"""Each trade is in one line of one daily note (ANRE 283/2020, points 645-654)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from infra.audit._figures import differences, money, sign_of, wh_of, worth
from infra.audit._journals import Finding, Journals, Row
from infra.audit._positions import home_trades
from infra.audit._tax import Taxes
from schemas.calendar import instant_text, month_of
from schemas.messages.charges import Charge
from schemas.messages.disputes import CorrectNote
from schemas.messages.invoicing import Billing, DailyNote
from schemas.messages.terms import MARKET_OPERATOR, Market
from schemas.messages.trades import Trade
from schemas.rulebooks.sections import Rules

Sums = Counter[tuple[str, Charge, int, int]]
"""Energy or money, by charge, first instant and minutes."""


def notes(journals: Journals) -> Iterator[Finding]:
    revisions: defaultdict[tuple[date, Market, str], list[Row[DailyNote]]] = defaultdict(list)
    noted = dict.fromkeys(Market, date.min)
    for row in journals.of("notes", DailyNote):
        note = row.message
        revisions[note.day, note.market, note.participant].append(row)
        noted[note.market] = max(noted[note.market], note.day)
    billed = journals.latest("invoices", Billing)
    corrections: Counter[str] = Counter()
    for request in journals.taken("invoicing", CorrectNote):
        corrections[request.message.document.rpartition("/")[0]] += request.message.amount_cents
    trades, taxes = home_trades(journals), Taxes(journals)
    for key in dict.fromkeys([*trades, *revisions]):
        (day, market, participant), rows, traded = key, revisions[key], trades.get(key, [])
        is_due = day <= noted[market] or f"{month_of(day)}/{MARKET_OPERATOR}" in billed
        issued = [row.message for row in rows]
        faults = list(_against_trades(issued, traded)) if is_due else []
        if issued:
            faults += _arithmetic(issued, corrections[issued[0].key], journals.rulebook.on(day))
            faults += _taxed(issued, taxes)
        evidence: list[Row[Any]] = [*rows, *traded]
        for fault in faults:
            yield Finding(day, f"{participant}'s {market} note for {day} {fault}", evidence)


def _charge_of(trade: Trade) -> Charge:
    """The charge under which a trade is billed.

    At a negative price the buyer provides a service (OPCOM day-ahead procedure, 6.2.12).
    """
    of_seller, of_buyer = (
        ("service_received", "service_provided")
        if trade.price_cents < 0
        else ("sales", "purchases")
    )
    return Charge(f"{trade.market}_{of_buyer if trade.side == 'buy' else of_seller}")


def _against_trades(issued: list[DailyNote], trades: list[Row[Trade]]) -> Iterator[str]:
    found: Sums = Counter()
    expected: Sums = Counter()
    for line in issued[-1].lines if issued else ():
        if line.start_ms is not None:
            place = line.charge, line.start_ms, line.minutes
            found.update({("Wh", *place): line.energy_wh, ("cents", *place): line.value_cents})
    for trade in (row.message for row in trades):
        place = _charge_of(trade), trade.start_ms, trade.minutes
        energy_wh = wh_of(trade.power_kw, trade.minutes)
        cents = sign_of(trade.side) * worth(trade.price_cents, energy_wh)
        expected.update({("Wh", *place): energy_wh, ("cents", *place): cents})
    for (unit, charge, start_ms, _), stated, due in differences(found, expected):
        yield f"has {stated} {unit} of {charge} at {instant_text(start_ms)}; trades give {due}"


def _arithmetic(issued: list[DailyNote], corrected_cents: int, rules: Rules) -> Iterator[str]:
    last = issued[-1]
    for number, note in enumerate(issued, 1):
        if note.revision != number or note.lines != last.lines[: len(note.lines)]:
            yield f"has a revision {note.revision} that the others do not continue"
        if note.total_cents != sum(line.value_cents + line.tax_cents for line in note.lines):
            yield f"has a total of {money(note.total_cents)}, which is not the sum of its lines"
    tariffs = [line for line in last.lines if line.charge is Charge.EXCHANGE_TARIFF]
    traded_wh = sum(line.energy_wh for line in last.lines if line.start_ms is not None)
    if (last.market, last.participant) == (Market.DAY_AHEAD, rules.day_ahead.transfer_agent):
        traded_wh = 0  # OPCOM day-ahead procedure, 6.6.11.
    if sum(line.energy_wh for line in tariffs) != traded_wh or any(
        line.value_cents != -worth(rules.invoicing.tariff_cents, line.energy_wh) for line in tariffs
    ):
        yield f"does not charge the tariff of {money(rules.invoicing.tariff_cents)} on its energy"
    if corrected_cents != sum(
        e.value_cents for e in last.lines if e.charge is Charge.NOTE_CORRECTIONS
    ):
        yield f"does not have the operator's corrections of {money(corrected_cents)}"


def _taxed(issued: list[DailyNote], taxes: Taxes) -> Iterator[str]:
    seen = 0
    for note in issued:
        for line in note.lines[seen:]:
            taxed = taxes.of_note(note, line)
            if line.tax_cents != taxed.tax_cents(line.value_cents):
                yield f"taxes {money(line.value_cents)} of {taxed} with {money(line.tax_cents)}"
        seen = len(note.lines)
