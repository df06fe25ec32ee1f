"""From an invoice, or a party and an interval, down to formulas and records."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from infra.archive import Archive
from schemas.calendar import HOUR, instant_text, moment_of, month_of
from schemas.errors import InputError
from schemas.explanation import Item, figure
from schemas.messages.charges import Charge
from schemas.messages.invoicing import DailyNote, Invoice, InvoiceLine
from schemas.messages.priority import SupportStatement
from schemas.messages.settlement import SettlementRun
from schemas.messages.terms import SYSTEM_OPERATOR
from schemas.messages.trades import Trade
from schemas.units import money_text, mwh_text
from services.invoicing.explain import explain_billed
from services.priority.explain import explain_support
from services.settlement.explain import explain_month
from streams.catalogue.exchange import TRADES
from streams.catalogue.invoicing import NOTES
from streams.catalogue.priority import SUPPORT
from streams.catalogue.settlement import RUNS


def explain_invoice(archive: Archive, invoice: Invoice) -> list[Item]:
    """The amounts, as the participant sees them, that add up to the invoice before tax."""
    # A month that bears two taxes has a line for each, and its amounts explain both together.
    months: dict[str, InvoiceLine] = {}
    for line in invoice.lines:
        first = months.get(line.month, line)
        months[line.month] = line if first is line else _joined(first, line)
    return [item for line in months.values() for item in _line(archive, invoice, line)]


def _joined(first: InvoiceLine, second: InvoiceLine) -> InvoiceLine:
    return first.but(
        energy_wh=first.energy_wh + second.energy_wh,
        net_cents=first.net_cents + second.net_cents,
        earlier_run=max(first.earlier_run, second.earlier_run),
    )


def explain_interval(archive: Archive, party: str, instant: int, run: int | None) -> list[Item]:
    """A party's amounts with the system operator in the interval that holds an instant."""
    # Time zones differ by less than a day, so one of these is the market's own month.
    for month in sorted({month_of(moment_of(instant + h * HOUR).date()) for h in (-24, 24)}):
        if archive.all(RUNS, SettlementRun, month):
            rulebook = archive.repeat(month).rulebook
            if month_of(day := rulebook.day_of(instant)) == month:
                if party not in archive.repeat(month).settled.accounts:
                    raise InputError(f"{party!r} has no statement for {month}")
                calendar = rulebook.on(day).calendar
                start_ms = calendar.start(*calendar.locate(instant))
                return [i for i in _run_items(archive, party, month, run) if i.start_ms == start_ms]
    raise InputError(f"no run has settled {instant_text(instant)}")


def _run_items(archive: Archive, participant: str, month: str, run: int | None) -> list[Item]:
    repeated = archive.repeat(month, run)
    return list(explain_month(participant, repeated.days, repeated.settled, repeated.rulebook))


def _support_items(archive: Archive, participant: str, month: str, run: int | None) -> list[Item]:
    found = archive.all(SUPPORT, SupportStatement, f"{month}/support-{run}/{participant}")
    return [
        item for one in found if one.participant == participant for item in explain_support(one)
    ]


def _line(archive: Archive, invoice: Invoice, line: InvoiceLine) -> Iterator[Item]:
    whose, charge = invoice.participant, invoice.charge
    if line.run:
        items_of = _run_items if invoice.operator == SYSTEM_OPERATOR else _support_items
        new, old = (
            [i for i in items_of(archive, whose, line.month, run) if i.charge is charge]
            if run
            else []
            for run in (line.run, line.earlier_run)
        )
        return _differences(new, old, line) if old else iter(new)
    if charge is Charge.INTEREST or line.month != invoice.month:
        article = (
            f"ANRE 283/2020, points {'713-715' if charge is Charge.INTEREST else '724 and 725'}"
        )
        amount_cents = invoice.sign * line.net_cents
        return iter(
            [
                Item(
                    charge,
                    None,
                    None,
                    "",
                    line.energy_wh,
                    None,
                    amount_cents,
                    line.description,
                    article,
                )
            ]
        )
    notes = [
        note for note in archive.all(NOTES, DailyNote, line.month) if note.participant == whose
    ]
    trades = [each for each in archive.all(TRADES, Trade, line.month) if each.participant == whose]
    items = explain_billed(notes, trades, invoice.issued_on)
    return iter(
        sorted((i for i in items if i.charge is charge), key=lambda i: (i.day, i.start_ms or 0))
    )


def _differences(new: list[Item], old: list[Item], line: InvoiceLine) -> Iterator[Item]:
    """The items whose amounts moved between two runs (ANRE 283/2020, point 697¹)."""
    before, now = ({(i.day, i.start_ms, i.subject): i for i in items} for items in (old, new))
    for place in {**before, **now}:
        was, item = before.get(place), now.get(place)
        moved: Counter[str] = Counter()
        for sign, each in ((1, item), (-1, was)):
            if each:
                moved.update(cents=sign * each.amount_cents, wh=sign * each.energy_wh)
        if moved["cents"] or moved["wh"]:
            formula = (
                f"run {line.run}: {f'({item.formula})' if item else 'nothing'}, less run "
                f"{line.earlier_run}: {figure(was.amount_cents) if was else 'nothing'}"
            )
            shown = item or replace(before[place], steps=(), records=())
            yield replace(
                shown, energy_wh=moved["wh"], amount_cents=moved["cents"], formula=formula
            )


def item_fields(item: Item) -> dict[str, object]:
    """An explained amount as fields for JSON."""
    return {
        "charge": item.charge,
        "day": str(item.day) if item.day else None,
        "start": instant_text(item.start_ms) if item.start_ms else None,
        "subject": item.subject,
        "energy": mwh_text(item.energy_wh),
        "price": None if item.price_cents is None else money_text(item.price_cents),
        "amount": money_text(item.amount_cents),
        "formula": item.formula,
        "article": item.article,
        "steps": item.steps,
        "records": item.records,
    }


def item_lines(item: Item) -> Iterator[str]:
    """An explained amount as lines for a person."""
    return field_lines(item_fields(item))


def field_lines(item: Mapping[str, Any]) -> Iterator[str]:
    """The same from an item's JSON, as the portal gives it."""
    when = item["start"] or item["day"] or "the month"
    yield f"{Charge(item['charge']).words}, {when} {item['subject']}".rstrip()
    yield f"  {item['amount']} = {item['formula']} ({item['article']})"
    yield from (f"    {step}" for step in item["steps"])
    yield from (f"    from {record}" for record in item["records"])
