"""`wattbus check-imbalance`: one party's imbalance bill, from its positions and public prices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from infra.replay._bill_patterns import likely_mistake
from infra.replay.report import Report
from schemas.calendar import MINUTE, moment_of, time_zone
from schemas.errors import InputError
from schemas.files._imbalance_files import (
    Billed,
    Position,
    Published,
    Reader,
    is_same_currency,
    is_xml,
)
from schemas.files.invoices._reading import imbalance_total
from schemas.files.text import printable
from schemas.rulebooks.rulebook import Rulebook, load_rulebook
from schemas.units import money_text, mwh_text, rounded, value_of

_DEAREST = 10
_NOT_BILLED = Billed(0, None, None)


@dataclass(frozen=True)
class Line:
    """An interval as it should be billed. `is_doubtful` if its price could not be known."""

    start: int
    imbalance_wh: int
    price_cents: int
    is_doubtful: bool = False
    billed: Billed | None = None

    @property
    def amount_cents(self) -> int:
        return value_of(self.price_cents, self.imbalance_wh)

    @property
    def cause(self) -> str:
        """Why the bill differs, as far as its columns tell. Empty if it agrees."""
        if self.billed is None or self.billed.amount_cents == self.amount_cents:
            return ""
        if self.billed is _NOT_BILLED:
            return "not on the bill"
        causes = []
        if self.billed.imbalance_wh not in (None, self.imbalance_wh):
            causes.append(f"billed for {mwh_text(self.billed.imbalance_wh or 0)} MWh")
        if self.billed.price_cents not in (None, self.price_cents):
            causes.append(f"billed at {money_text(self.billed.price_cents or 0)}")
        is_reversed = self.billed.amount_cents == -self.amount_cents
        return " and ".join(causes) or ("the opposite sign" if is_reversed else "another amount")


def check_imbalance(
    positions: Path,
    prices: Path,
    invoices: Sequence[Path] = (),
    *,
    rules: str | None = None,
    party: str | None = None,
    is_pure_trader: bool = False,
) -> Report:
    """What a party should be billed, beside what it was.

    `intervals` has every interval, and `notes` all that was taken for granted.
    """
    zone = load_rulebook(rules or "romania-2025").on(date.max).market.national_time_zone
    reader = Reader(zone)
    minutes, published = reader.prices(prices)
    if rules is None:
        rules = "moldova" if minutes == 60 else "romania-2025"
        reader.notes.append(f"prices of {minutes} minutes are taken as --rules {rules}")
    rulebook, own = load_rulebook(rules), reader.positions(positions, minutes, party)
    _require_every_interval(own, published, positions, minutes, zone)
    currency = rulebook.on(date.max).market.currency
    if reader.currency and not is_same_currency(reader.currency, currency):
        reader.notes.append(f"the prices are in {reader.currency}, but {rules} bills in {currency}")
    else:
        reader.currency = currency
    if beyond := len(own.keys() - published.keys()):
        reader.notes.append(f"{positions.name}: left out for want of a price: {_count(beyond)}")
    if 2 * sum(map(_has_opposed_signs, own.values())) > len(own):
        reader.notes.append(
            f"{positions.name}: contracted and metered mostly have opposite signs; "
            "purchases and consumption should both be negative"
        )
    lines = [_line(at, own[at], each, rulebook, is_pure_trader) for at, each in published.items()]
    if doubtful := sum(line.is_doubtful for line in lines):
        reader.notes.append(
            f"{doubtful:,} surpluses may be beyond the control limit (ANRE 283/2020, point 691), "
            "and are priced as if not: that takes contracted and metered, and a day_ahead_price"
        )
    if rulebook.on(date.max).settlement.method == "dual_price" and (
        "settlement.surplus_control" in rulebook.examples(rulebook.day_of(lines[0].start))
    ):
        reader.notes.append("the rulebook's control limit and its correction are only examples")
    lines, billed_cents = _with_bill(lines, invoices, reader, minutes, party)
    return _report(lines, billed_cents, minutes, zone) | {"notes": reader.notes}


def for_a_person(report: Report) -> Report:
    """The report without its list of all intervals, and narrow enough for a terminal."""
    columns = {
        "differences": ("amount", "billed", "cause"),
        "dearest": ("imbalance", "price", "amount"),
    }
    tables = {
        name: [
            {"start": _short(row["start"])} | {each: row[each] for each in shown}
            for row in report.get(name, ())
        ]
        for name, shown in columns.items()
    }
    single = {k.replace("mwh", "MWh"): v for k, v in report.items() if not isinstance(v, list)}
    return single | tables


def _short(start: str) -> str:
    """A time without its seconds. The offset tells autumn's repeated hour apart."""
    return f"{start[:10]} {start[11:16]}{start[19:22]}"


def _count(intervals: int) -> str:
    return f"{intervals:,} interval{'s' * (intervals != 1)}"


def _has_opposed_signs(position: Position) -> bool:
    contracted_wh = position.contracted_wh or 0
    return contracted_wh * (contracted_wh + position.imbalance_wh) < 0


def _require_every_interval(
    own: dict[int, Position], published: dict[int, Published], path: Path, minutes: int, zone: str
) -> None:
    if own.keys().isdisjoint(published):
        raise InputError(
            f"{path.name} runs from {_day(min(own), zone)} to {_day(max(own), zone)}, but the "
            f"prices from {_day(min(published), zone)} to {_day(max(published), zone)}"
        )
    if gaps := [start for start in published if start not in own]:
        named = ", ".join(_local(start, zone) for start in gaps[:5])
        raise InputError(
            f"{path.name}: no row for {len(gaps):,} of the {len(published):,} intervals of "
            f"{minutes} minutes that have prices, missing {named}{', ...' * (len(gaps) > 5)}"
        )


def _line(
    start: int, position: Position, prices: Published, rulebook: Rulebook, is_pure_trader: bool
) -> Line:
    """One interval at the price that applies to it.

    ANRE 283/2020, points 50, 691 and 693; ANRE order 127/2021, art. 214.
    """
    rules, imbalance_wh = rulebook.on(rulebook.day_of(start)).settlement, position.imbalance_wh
    if imbalance_wh <= 0:
        return Line(start, imbalance_wh, prices.deficit_cents)
    price_cents, is_doubtful = prices.surplus_cents, False
    if rules.method == "dual_price":
        if position.contracted_wh is None:
            is_doubtful = True
        elif imbalance_wh > rules.surplus_control * abs(position.contracted_wh):
            if prices.day_ahead_cents is None:
                is_doubtful = True
            else:
                price_cents = rounded(prices.day_ahead_cents * rules.surplus_correction)
    if is_pure_trader and not rules.pays_pure_traders:
        return Line(start, imbalance_wh, min(price_cents, 0))
    return Line(start, imbalance_wh, price_cents, is_doubtful)


def _with_bill(
    lines: list[Line], invoices: Sequence[Path], reader: Reader, minutes: int, party: str | None
) -> tuple[list[Line], int | None]:
    """The lines with what a table bills for each, and the bill's total."""
    if not invoices:
        return lines, None
    if all(map(is_xml, invoices)):
        checked = _day(lines[0].start, reader.zone), _day(lines[-1].start, reader.zone)
        return lines, _total_of_documents(invoices, reader, checked)
    if len(invoices) > 1:
        raise InputError("--invoice: expected one table of intervals, or only UBL documents")
    bill = reader.bill(invoices[0], minutes, party)
    own_wh = {line.start: line.imbalance_wh for line in lines}
    if beyond := [billed.amount_cents for start, billed in bill.items() if start not in own_wh]:
        reader.notes.append(
            f"{invoices[0].name}: left out for want of a price: {_count(len(beyond))}, "
            f"billed at {money_text(sum(beyond))} in all"
        )
    if mistake := likely_mistake(own_wh, bill):
        reader.notes.append(mistake)
    lines = [replace(line, billed=bill.get(line.start, _NOT_BILLED)) for line in lines]
    return lines, sum(bill[start].amount_cents for start in own_wh if start in bill)


def _total_of_documents(paths: Sequence[Path], reader: Reader, checked: tuple[date, date]) -> int:
    """Add up UBL documents, each once, if they are for the days and the currency of the prices."""
    cents, seen = 0, dict[str, Path]()
    for path in paths:
        total = imbalance_total(path)
        if (key := total.number or str(path.resolve())) in seen:
            raise InputError(f"{path.name}: {printable(key)} is given twice, as {seen[key].name}")
        seen[key] = path
        reader.require_currency(path, total.currency)
        if total.period and total.period != checked:
            (first, last), days = total.period, f"the prices for {checked[0]} to {checked[1]}"
            other_days = f"{path.name}: the bill is for {first} to {last}, but {days}"
            if last < checked[0] or first > checked[1]:
                raise InputError(other_days)
            reader.notes.append(other_days)
        reader.notes.append(f"{path.name}: {total.how}")
        cents += total.cents
    return cents


def _report(lines: list[Line], billed_cents: int | None, minutes: int, zone: str) -> Report:
    amounts = [line.amount_cents for line in lines]
    costly = sorted((line for line in lines if line.amount_cents < 0), key=lambda a: a.amount_cents)
    report: Report = {
        "from": _local(lines[0].start, zone),
        "until": _local(lines[-1].start + minutes * MINUTE, zone),
        "deficit_mwh": mwh_text(-sum(min(line.imbalance_wh, 0) for line in lines)),
        "surplus_mwh": mwh_text(sum(max(line.imbalance_wh, 0) for line in lines)),
        "pays": money_text(-sum(min(amount, 0) for amount in amounts)),
        "receives": money_text(sum(max(amount, 0) for amount in amounts)),
        "amount": money_text(sum(amounts)),
    }
    if billed_cents is not None:
        differing = [_row(line, zone) for line in lines if line.cause]
        report["billed"] = money_text(billed_cents)
        report["difference"] = money_text(billed_cents - sum(amounts))
        report["agrees"] = billed_cents == sum(amounts) and not differing
        report["differences"] = differing
    report["dearest"] = [_row(line, zone) for line in costly[:_DEAREST]]
    return report | {"intervals": [_row(line, zone) for line in lines]}


def _row(line: Line, zone: str) -> dict[str, str]:
    row = {
        "start": _local(line.start, zone),
        "imbalance": mwh_text(line.imbalance_wh),
        "price": money_text(line.price_cents),
        "amount": money_text(line.amount_cents),
    }
    if line.billed is not None:
        row["billed"] = money_text(line.billed.amount_cents)
        row["difference"] = money_text(line.billed.amount_cents - line.amount_cents)
        row["cause"] = line.cause
    return row


def _day(instant: int, zone: str) -> date:
    return moment_of(instant).astimezone(time_zone(zone)).date()


def _local(instant: int, zone: str) -> str:
    return moment_of(instant).astimezone(time_zone(zone)).isoformat()
