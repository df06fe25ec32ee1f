"""Invoices add up, have no gap, and bill each amount once (ANRE 283/2020, 655-657 and 697¹)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import Any

from infra.audit._figures import MILLION, differences, money, nearest
from infra.audit._journals import Finding, Journals, Row
from infra.audit._runs import runs_of
from infra.audit._statements import amounts_of
from infra.audit._tax import Taxed, Taxes
from schemas.calendar import days_of, month_of
from schemas.messages.charges import Charge
from schemas.messages.invoicing import Billing, DailyNote, Invoice
from schemas.messages.priority import SupportRun, SupportStatement
from schemas.messages.settlement import SettlementRun
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR

Account = tuple[str, str, str]
"""An operator, a participant and a delivery month."""

Due = dict[Account, tuple[Counter[Taxed], list[Row[Any]]]]
"""What should have been invoiced, and the documents that say so."""


def counterparty(invoice: Invoice) -> tuple[str, int]:
    """The participant, and 1 if it receives or -1 if it pays."""
    if invoice.issuer.code == invoice.operator:
        return invoice.payer.code, -1
    return invoice.issuer.code, 1


def arithmetic(journals: Journals) -> Iterator[Finding]:
    for row in journals.of("invoices", Invoice):
        invoice = row.message
        net, tax = (
            sum(getattr(line, name) for line in invoice.lines)
            for name in ("net_cents", "tax_cents")
        )
        if (invoice.net_cents, invoice.tax_cents, invoice.total_cents) != (net, tax, net + tax):
            text = f"{invoice.key} does not total the {money(net)} and {money(tax)} of its lines"
            yield Finding(invoice.issued_on, text, [row])
        for line in invoice.lines:
            if line.tax_cents != nearest(Fraction(line.net_cents * line.tax_rate_ppm, MILLION)):
                text = (
                    f"{invoice.key} has {money(line.tax_cents)} of tax on {money(line.net_cents)}"
                )
                yield Finding(invoice.issued_on, f"{text}, which is not its stated rate", [row])


def numbering(journals: Journals) -> Iterator[Finding]:
    """Of each issuer's invoices, and of each month's runs."""
    series: defaultdict[str, list[tuple[int, Row[Any]]]] = defaultdict(list)
    for invoice in journals.of("invoices", Invoice):
        series[f"{invoice.message.issuer.code}'s invoices"].append(
            (invoice.message.sequence, invoice)
        )
    for run in journals.of("settlement.runs", SettlementRun):
        series[f"the runs of {run.message.month}"].append((run.message.run, run))
    for support in journals.of("priority.statements", SupportRun):
        series[f"the support runs of {support.message.month}"].append(
            (support.message.run, support)
        )
    for name, numbered in series.items():
        last, before = 0, list[Row[Any]]()
        for number, row in numbered:
            if number != last + 1:
                day = getattr(row.message, "issued_on", None)
                yield Finding(day, f"in {name}, number {number} follows {last}", [*before, row])
            last, before = number, [row]
    issued = Counter(
        (row.message.operator, row.message.month)
        for row in journals.of("invoices", Invoice)
        if row.message.charge is not Charge.INTEREST
    )
    for closing in journals.of("invoices", Billing):
        billing = closing.message
        if (count := issued[billing.operator, billing.month]) != billing.invoices:
            text = f"{billing.key} counts {billing.invoices} invoices, and there are {count}"
            yield Finding(billing.issued_on, text, [closing])


def invoiced_once(journals: Journals) -> Iterator[Finding]:
    """What a note or a run changes after its month was billed waits for the next month's bill."""
    billed: defaultdict[Account, Counter[Taxed]] = defaultdict(Counter)
    rows: defaultdict[Account, list[Row[Any]]] = defaultdict(list)
    for row in journals.of("invoices", Invoice):
        invoice, (participant, sign) = row.message, counterparty(row.message)
        for line in invoice.lines if invoice.charge is not Charge.INTEREST else ():
            account = invoice.operator, participant, line.month
            taxed = Taxed(invoice.charge, line.tax_rate_ppm, line.reverse_charge)
            billed[account][taxed] += sign * line.net_cents
            rows[account].append(row)
    taxes = Taxes(journals)
    due = _due_by_statements(journals, taxes) | _due_by_notes(journals, taxes, billed)
    for account in dict.fromkeys([*due, *billed]):
        operator, participant, month = account
        amounts, sources = due.get(account, (Counter(), []))
        for taxed, invoiced, owed in differences(billed[account], amounts):
            text = (
                f"{participant} has {money(invoiced)} of {taxed} for {month} in its invoices with "
                f"{operator}, and {money(owed)} in the documents behind them"
            )
            yield Finding(days_of(month)[-1], text, [*rows[account], *sources])


def _billed_runs(journals: Journals) -> dict[tuple[str, str], int]:
    """Each operator's latest run of each month, at the last billing that reached back to it."""
    billings, done = journals.latest("invoices", Billing), set[str]()
    latest: dict[tuple[str, str], int] = {}
    billed: dict[tuple[str, str], int] = {}
    for run in (row.message for row in journals.taken("invoicing", SettlementRun, SupportRun)):
        operator = getattr(run, "central_supplier", SYSTEM_OPERATOR)
        if getattr(run, "invoiced", True):
            latest[operator, run.month], key = run.run, f"{run.month}/{operator}"
            if key not in done and (key in billings or journals.at_rest):
                done.add(key)
                billed |= {
                    k: n for k, n in latest.items() if k[0] == operator and k[1] <= run.month
                }
    return billed


def _due_by_statements(journals: Journals, taxes: Taxes) -> Due:
    billed, due = _billed_runs(journals), Due()

    def enter(operator: str, row: Row[Any], daily: list[tuple[Charge, date, int]]) -> None:
        """What belongs to no day is taxed as the month's last day is."""
        statement, amounts = row.message, Counter[Taxed]()
        last = days_of(statement.month)[-1]
        rest = [(line.charge, last, line.amount_cents) for line in statement.lines]
        for charge, day, cents in (*daily, *rest, *((c, last, -n) for c, _, n in daily)):
            amounts[taxes.on(charge, operator, statement.participant, day)] += cents
        due[operator, statement.participant, statement.month] = amounts, [row]

    for run in runs_of(journals):
        if billed.get((SYSTEM_OPERATOR, run.row.message.month)) == run.row.message.run:
            days = {row.message.input.day: amounts_of(run, row.message.input) for row in run.inputs}
            for code, row in run.statements.items():
                daily = [
                    (charge, day, cents)
                    for day, amounts in days.items()
                    for (whose, charge), cents in amounts.items()
                    if whose == code
                ]
                enter(SYSTEM_OPERATOR, row, daily)
    for support in journals.of("priority.statements", SupportStatement):
        statement = support.message
        if billed.get((statement.central_supplier, statement.month)) == statement.run:
            daily = [(e.charge, e.day, e.amount_cents) for e in statement.amounts if e.day]
            enter(statement.central_supplier, support, daily)
    return due


def _due_by_notes(journals: Journals, taxes: Taxes, billed: dict[Account, Counter[Taxed]]) -> Due:
    """A revision that came on the very day of the last billing may lie on either side of it."""
    billings = [row.message for row in journals.of("invoices", Billing)]
    billings = [each for each in billings if each.operator == MARKET_OPERATOR]
    due, lines_seen = Due(), Counter[str]()
    for row in journals.of("notes", DailyNote):
        note, month = row.message, month_of(row.message.day)
        if not (days := [each.issued_on for each in billings if each.month >= month]):
            continue
        account = MARKET_OPERATOR, note.participant, month
        amounts, rows = due.setdefault(account, (Counter(), []))
        if note.issued_on > max(days) or (
            note.issued_on == max(days) and not any(differences(billed.get(account, {}), amounts))
        ):
            continue
        for line in note.lines[lines_seen[note.key] :]:
            amounts[taxes.of_note(note, line)] += line.value_cents
        lines_seen[note.key] = len(note.lines)
        rows.append(row)
    return due
