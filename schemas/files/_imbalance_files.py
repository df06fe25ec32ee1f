"""What a party has in hand to check its bill: its positions, the published prices, and the bill."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, TypeVar

from schemas.errors import InputError
from schemas.files._interval_table import IntervalTable
from schemas.files.decoding import read_bytes
from schemas.files.price_curve import to_cents
from schemas.files.prices import _BEFORE_XML, read_prices
from schemas.files.quantities import cost_cents, price_cents
from schemas.files.romanian import plain
from schemas.files.table import Row
from schemas.files.text import printable
from schemas.messages.terms import MAX_ENERGY_WH

T = TypeVar("T")

_PRICE_COLUMNS = ("deficit_price", "surplus_price", "price", "day_ahead_price")
_ENERGY_COLUMNS = ("contracted", "metered", "balancing", "imbalance")
_WH_IN = {"wh": 1, "kwh": 10**3, "mwh": 10**6}
_FLOAT_NOISE_WH = Fraction(1, 1000)  # What a subtraction in a spreadsheet leaves behind.
_CURRENCIES = {"€": "EUR", "euro": "EUR", "leu": "lei", "lei": "lei"}


class Published(NamedTuple):
    deficit_cents: int
    surplus_cents: int
    day_ahead_cents: int | None = None


class Position(NamedTuple):
    """A party's imbalance in one interval.

    `contracted_wh` includes balancing energy. It is None where only the imbalance is given.
    """

    imbalance_wh: int
    contracted_wh: int | None


class Billed(NamedTuple):
    amount_cents: int
    imbalance_wh: int | None
    price_cents: int | None


@dataclass
class Reader:
    """Reads the positions, prices and bill that `wattbus check-imbalance` is given.

    `zone` is that of days and of times without an offset.

    `notes` gathers what the user should know. `currency` is that of the prices, if they say.
    """

    zone: str
    notes: list[str] = field(default_factory=list)
    currency: str | None = None

    def prices(self, path: Path) -> tuple[int, dict[int, Published]]:
        """The intervals' length in minutes, and their prices."""
        if is_xml(path) or path.suffix.lower() == ".zip":
            return self._price_documents(path)
        table = self._open(path, _PRICE_COLUMNS)
        if not (table.has("deficit_price", "surplus_price") or table.has("price")):
            raise table.lacks("the columns deficit_price and surplus_price, or one column price")
        rounded, self.currency = 0, _currency_of(table)

        def cents(row: Row, column: str) -> int:
            nonlocal rounded
            try:
                value, was_rounded = to_cents(row.fraction(column))
            except ValueError as rule:
                raise row.error(column, str(rule)) from None
            rounded += was_rounded
            return value

        def published(row: Row) -> Published:
            is_single = row.is_empty("deficit_price") and row.is_empty("surplus_price")
            if is_single and table.has("price"):
                deficit = surplus = cents(row, "price")
            else:
                deficit, surplus = cents(row, "deficit_price"), cents(row, "surplus_price")
            day_ahead = None if row.is_empty("day_ahead_price") else cents(row, "day_ahead_price")
            return Published(deficit, surplus, day_ahead)

        minutes = table.minutes()
        prices = self._read(table, minutes, published)
        self._note_rounding(path, rounded)
        return minutes, prices

    def positions(self, path: Path, minutes: int, party: str | None) -> dict[int, Position]:
        table = self._open(path, ("party", "unit", *_ENERGY_COLUMNS))
        if not (table.has("contracted", "metered") or table.has("imbalance")):
            raise table.lacks("the columns contracted and metered, or one column imbalance, in MWh")
        _require_one_party(table, party)
        energy_wh = _energy_reader(table)

        def position(row: Row) -> Position | None:
            if party and table.has("party") and row.text("party") != party:
                return None
            if not table.has("contracted", "metered"):
                return Position(energy_wh(row, "imbalance"), None)
            balancing_wh = 0 if row.is_empty("balancing") else energy_wh(row, "balancing")
            contracted_wh = energy_wh(row, "contracted") + balancing_wh
            imbalance_wh = energy_wh(row, "metered") - contracted_wh
            if not row.is_empty("imbalance") and energy_wh(row, "imbalance") != imbalance_wh:
                raise row.error("imbalance", "expected metered less contracted and balancing")
            return Position(imbalance_wh, contracted_wh)

        return self._read(table, minutes, position)

    def bill(self, path: Path, minutes: int, party: str | None) -> dict[int, Billed]:
        table = self._open(path, ("party", "unit", "amount", "imbalance", "price"))
        if not table.has("amount"):
            raise table.lacks("a column amount, positive where the party receives")
        _require_one_party(table, party)
        self.require_currency(path, _currency_of(table))
        energy_wh = _energy_reader(table)

        def billed(row: Row) -> Billed | None:
            if party and table.has("party") and row.text("party") != party:
                return None
            return Billed(
                cost_cents(row, "amount"),
                None if row.is_empty("imbalance") else energy_wh(row, "imbalance"),
                None if row.is_empty("price") else price_cents(row, "price"),
            )

        return self._read(table, minutes, billed)

    def require_currency(self, path: Path, currency: str | None) -> None:
        """Refuse a bill in another currency than the prices'."""
        if currency and self.currency and not is_same_currency(currency, self.currency):
            raise InputError(
                f"{path.name}: the bill is in {printable(currency)}, "
                f"but the prices are in {self.currency}"
            )

    def _read(
        self, table: IntervalTable, minutes: int, value_of: Callable[[Row], T | None]
    ) -> dict[int, T]:
        values = table.read(minutes, value_of)
        if table.has_local_times:
            self.notes.append(f"{table.name}: times without an offset are taken as {self.zone}")
        return values

    def _open(self, path: Path, columns: tuple[str, ...]) -> IntervalTable:
        table = IntervalTable(path, self.zone, columns)
        if table.unread:
            self.notes.append(f"{path.name}: columns not read: {', '.join(table.unread)}")
        if not table.has("start"):
            self.notes.append(f"{path.name}: intervals are counted from midnight in {self.zone}")
        return table

    def _price_documents(self, path: Path) -> tuple[int, dict[int, Published]]:
        curves = [c for c in read_prices(path) if c.kind in ("deficit", "surplus", "imbalance")]
        lengths = {point.minutes for curve in curves for point in curve.points}
        if len({(curve.area, curve.currency) for curve in curves}) != 1 or len(lengths) != 1:
            raise InputError(
                f"{path.name}: expected imbalance prices of one area, currency and resolution"
            )
        deficits, surpluses = (
            {p.start_ms: p.price_cents for c in curves if c.kind != other for p in c.points}
            for other in ("surplus", "deficit")
        )
        if deficits.keys() != surpluses.keys():
            raise InputError(
                f"{path.name}: expected a deficit and a surplus price in each interval"
            )
        self.currency = curves[0].currency
        self.notes.append(f"{path.name}: prices and amounts are in {self.currency}")
        self._note_rounding(path, sum(curve.rounded for curve in curves))
        return lengths.pop(), {
            at: Published(deficits[at], surpluses[at]) for at in sorted(deficits)
        }

    def _note_rounding(self, path: Path, count: int) -> None:
        if count:
            self.notes.append(f"{path.name}: {count:,} prices are rounded to the cent")


def is_xml(path: Path) -> bool:
    return read_bytes(path).lstrip(_BEFORE_XML).startswith(b"<")


def is_same_currency(one: str, other: str) -> bool:
    """Whether two names can mean one currency. "lei" is either RON or MDL."""
    return one == other or {one, other} in ({"lei", "RON"}, {"lei", "MDL"})


def _currency_of(table: IntervalTable) -> str | None:
    """The one currency that the headings of prices and amounts state."""
    stated: list[str] = []
    for column, unit in table.units.items():
        if column.endswith("price") or column == "amount":
            money, _, per = unit.partition("/")
            currency = _CURRENCIES.get(money, money.upper())
            if per not in ("", "mwh") or not re.fullmatch("[A-Z]{3}|lei", currency):
                expected = "a currency" if column == "amount" else "a currency per MWh"
                raise InputError(
                    f"{table.name}, column {column}: expected {expected}, got {unit!r}"
                )
            stated.append(currency)
    if not all(is_same_currency(stated[0], each) for each in stated):
        raise InputError(f"{table.name}: expected one currency, found {', '.join(stated)}")
    return min(stated, default=None)


def _energy_reader(table: IntervalTable) -> Callable[[Row, str], int]:
    """Read Wh from cells in the unit of their heading, or else of their row, or else in MWh."""
    for column in _ENERGY_COLUMNS:
        if (unit := table.units.get(column, "mwh")) not in _WH_IN:
            raise InputError(
                f"{table.name}, column {column}: expected MWh, kWh or Wh, got {unit!r}"
            )

    def energy_wh(row: Row, column: str) -> int:
        units = {table.units.get(column), plain(row.optional_text("unit") or "")} - {None, ""}
        if len(units) > 1 or (unit := next(iter(units), "mwh")) not in _WH_IN:
            raise row.error("unit", "expected MWh, kWh or Wh, and the same as the headings say")
        exact = row.fraction(column) * _WH_IN[unit]
        if abs(exact - (whole := round(exact))) > _FLOAT_NOISE_WH:
            raise row.error(column, "expected a whole number of Wh")
        if abs(whole) > MAX_ENERGY_WH:
            raise row.error(column, f"expected at most {MAX_ENERGY_WH // 10**6:,} MWh")
        return whole

    return energy_wh


def _require_one_party(table: IntervalTable, party: str | None) -> None:
    parties = table.distinct("party") if table.has("party") else []
    if parties and (party not in parties if party else len(parties) > 1):
        names = ", ".join(parties[:10]) + (", ..." if len(parties) > 10 else "")
        raise InputError(f"{table.name}: expected --party with one of {names}")
