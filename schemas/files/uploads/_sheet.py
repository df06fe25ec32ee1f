"""An uploaded sheet: its columns with their roles, and the values in its rows."""

from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from schemas.errors import InputError
from schemas.files.romanian import plain
from schemas.files.table import _Errors
from schemas.files.uploads._cell_values import is_nothing, unit_within
from schemas.files.uploads._columns import READERS, Column, settle_columns
from schemas.files.uploads._grid import Grid
from schemas.files.uploads._headings import Heading, Role
from schemas.files.uploads._measures import Dimension, Money, Unit
from schemas.files.uploads._report import Report
from schemas.files.uploads._title import (
    IGNORE,
    stated_columns,
    title_columns,
    title_defaults,
    title_tags,
)
from schemas.files.uploads._words import folded, tags_of

Item = TypeVar("Item")
Result = TypeVar("Result")
Exact = int | Fraction

LISTED_ERRORS = 1_000
EVERY_SHEET = frozenset(
    {Role.TIME, Role.RESOLUTION, Role.TIME_ZONE, Role.STAMPS, Role.AMOUNT, Role.SLOT, Role.MEASURE}
)
_SHOWN_CHARACTERS = 60
_OPTIONAL_ROLES = (Role.QUALITY, Role.DIRECTION, Role.MEASURE, Role.RESOLUTION)
_DESCRIBED_ROLES = (Role.TIME, Role.AMOUNT, Role.PRICE)
_DESCRIBED_TAGS = {"start", "end", "offtake", "injection", "net", "buy", "sell", "estimated"}
_LISTED_ROLES = (Role.MEASURE, Role.CURRENCY, Role.RESOLUTION, Role.DIRECTION, Role.POINT)


class Line(NamedTuple):
    number: int
    cells: list[str]

    def text(self, column: Column) -> str:
        return column.given or self.cells[column.place]


class Sheet:
    def __init__(
        self, grid: Grid, wanted: Collection[Role], stated: Mapping[str, str], report: Report
    ) -> None:
        self.name, self.dates, self.report = grid.name, grid.dates, report
        self.header_line, self.title_tags = grid.line, title_tags(grid.title)
        self._unreadable: list[str] = []
        self.lines = self._data_lines(grid)
        self.cells = [
            {line.cells[place] for line in self.lines} - {""} for place in range(len(grid.headings))
        ]
        self.columns = self._settle(grid, wanted, stated)
        self._by_role = {role: [c for c in self.columns if c.role is role] for role in Role}
        self._defaults = title_defaults(grid.title)
        numeric = [
            each for each in self.columns if each.role in (Role.AMOUNT, Role.SLOT) or each.is_price
        ]
        self._numbers = grid.numbers({cell for each in numeric for cell in self.cells[each.place]})
        self._known_numbers: dict[str, Exact | None] = {"": None}
        self._unit_columns = [*self.of(Role.MEASURE), *self.of(Role.DIRECTION)]
        self._known_units: dict[tuple[object, ...], Unit | None] = {}
        self._known_values: dict[tuple[int, Role, str], Any] = {}
        report.unread_columns = [
            each.label
            for each in self.columns
            if each.role is None and (each.heading.text or self.cells[each.place])
        ]
        self._refuse_several_participants()
        for title in grid.other_sheets:
            report.note(f"The workbook's sheet {title!r} was not read.")

    def _data_lines(self, grid: Grid) -> list[Line]:
        width, lines = len(grid.headings), []
        named = max((n for n, text in enumerate(grid.headings, 1) if text.strip()), default=0)
        header = [text.strip() for text in grid.headings]
        for number, cells in grid.rows(self._unreadable):
            filled = [cell for cell in cells if cell]
            if cells == header:
                self.report.skip(number, "the header again")
            elif not (filled[0][0].isalnum() or "".join(filled).strip("-=`")):
                self.report.skip(number, "a ruled line")
            elif filled[0][0].isalpha() and _is_total(cells):
                self.report.skip(number, "a total")
            elif len(filled) == 1 and " " in filled[0] and _is_remark(filled[0]):
                self.report.skip(number, "a remark")
            elif len(cells) < named and Role.SLOT not in grid.roles:
                self._unreadable.append(
                    f"{self.name}, line {number}: expected {width} cells, as in the header, "
                    f"found {len(cells)}"
                )
            else:
                lines.append(Line(number, cells + [""] * (width - len(cells))))
        return lines

    def _settle(
        self, grid: Grid, wanted: Collection[Role], stated: Mapping[str, str]
    ) -> list[Column]:
        ignored = {plain(text) for text in stated.get(IGNORE, "").split("|")} - {""}
        if unknown := ignored - set(map(plain, grid.headings)):
            raise InputError(f"{self.name}: there is no column {min(unknown)[:60]!r} to ignore")
        columns = [
            Column(Heading(each.heading.text), None, each.place)
            if plain(each.heading.text) in ignored
            else each
            for each in settle_columns(grid.headings, self.cells, wanted)
        ]
        columns += stated_columns(stated, wanted)
        times = [each for each in columns if each.role is Role.TIME]
        has_day = any(
            each.given or "day" in each.heading.tags or any(map(_has_year, self.cells[each.place]))
            for each in times
        )
        # A title may name the meter by its serial number, and the sender by its point's code.
        has_point = any(each.role is Role.POINT for each in columns)
        titled = list(title_columns(grid.title, wanted, has_day))
        by_code = any(each.role is Role.POINT and "point" in each.heading.tags for each in titled)
        return columns + [
            each
            for each in titled
            if each.role is not Role.POINT
            or not (has_point or (by_code and "point" not in each.heading.tags))
        ]

    def _refuse_several_participants(self) -> None:
        for column in self.of(Role.PARTICIPANT):
            if len(names := sorted(self.cells[column.place])) > 1:
                raise self.refusal(
                    f"column {column.label} names {_shown(names[0])} and {_shown(names[1])}, "
                    "but a file is for one participant"
                )
            self.leave_unread(column)

    def leave_unread(self, column: Column) -> None:
        if column.label not in self.report.unread_columns:
            self.report.unread_columns.append(column.label)

    def described(self) -> list[tuple[str, str]]:
        """Each column that was read, and what it was read as."""
        slots = self.of(Role.SLOT)
        found = [
            (each.label + each.given * each.label.endswith("="), self._description(each))
            for each in self.columns
            if each.role and each not in slots and each.label not in self.report.unread_columns
        ]
        if slots:
            found.append((f"{slots[0].label} to {slots[-1].label}", "a quantity for each interval"))
        return found

    def _description(self, column: Column) -> str:
        heading, cells = column.heading, sorted(self.values_of(column))
        said = sorted(heading.tags & _DESCRIBED_TAGS) if column.role in _DESCRIBED_ROLES else []
        details = [*said, heading.unit, heading.money and heading.money.currency, heading.zone]
        if column.role in _LISTED_ROLES and not column.label.endswith("="):
            details = [*cells[:5], *["..."] * bool(cells[5:])]
        listed = ", ".join(str(each)[:_SHOWN_CHARACTERS] for each in details if each)
        name = "day" if heading.tags == {"day"} else str(column.role).replace("_", " ")
        if column.role is Role.CONDITION and "side" in heading.tags:
            name = "a bid's direction"
        return f"{name}: {listed}" if listed else name

    def of(self, role: Role) -> list[Column]:
        return self._by_role[role]

    def values_of(self, column: Column) -> Collection[str]:
        return [column.given] if column.given else self.cells[column.place]

    def each(self, items: Iterable[Item], function: Callable[[Item], Result]) -> list[Result]:
        """Call a function on every item. One InputError lists all that were refused."""
        errors, results = dict.fromkeys(self._unreadable), []
        for item in items:
            try:
                results.append(function(item))
            except InputError as error:
                errors[str(error)] = None
        listed = _Errors(self.name, LISTED_ERRORS)
        for message in errors:
            listed.add(message)
        listed.raise_any()
        return results

    def value(self, line: Line, role: Role, reader: Callable[[str], Any] | None = None) -> Any:
        """What a row's columns of one role say, on which they must agree. None if all are empty."""
        found: tuple[Column, Any] | None = None
        for column in self._by_role[role]:
            if (value := self.read(line, column, reader)) is None:
                continue
            if found and found[1] != value:
                raise self.disagreement(line, found[0], column)
            found = column, value
        return found[1] if found else None

    def required(self, line: Line, role: Role, reader: Callable[[str], Any] | None = None) -> Any:
        if (value := self.value(line, role, reader)) is None:
            raise self.error(line, self.of(role)[0], "must not be empty")
        return value

    def read(self, line: Line, column: Column, reader: Callable[[str], Any] | None = None) -> Any:
        if not (text := column.given or line.cells[column.place]):
            return None
        assert column.role
        if (key := (column.place, column.role, text)) not in self._known_values:
            try:
                self._known_values[key] = (column.reader or reader or READERS[column.role])(text)
            except ValueError as rule:
                may_go = column.role in _OPTIONAL_ROLES and not column.given
                advice = f"; or state 'ignore={column.label}'" if may_go else ""
                raise self.error(line, column, f"{rule}{advice}") from None
        return self._known_values[key]

    def number(self, line: Line, column: Column) -> Exact | None:
        """A cell's number, or None if it is empty or has a mark such as n/a."""
        if (text := line.cells[column.place]) not in self._known_numbers:
            try:
                exact = None if is_nothing(text) else self._numbers.fraction(text)
            except ValueError as rule:
                raise self.error(line, column, str(rule)) from None
            self._known_numbers[text] = exact
        return self._known_numbers[text]

    def unit(self, line: Line, column: Column) -> Unit | None:
        """The unit of a quantity: by its heading, by the row, or else by the title."""
        key = (column, *(line.text(each) for each in self._unit_columns))
        if key not in self._known_units:
            self._known_units[key] = self._find_unit(line, column)
        return self._known_units[key]

    def _find_unit(self, line: Line, column: Column) -> Unit | None:
        found: Unit | None = self._measure(line, column, column.heading.unit, Unit)
        for register in self._by_role[Role.DIRECTION]:
            if named := unit_within(line.text(register)):
                if found not in (None, named) and named.dimension is not Dimension.REACTIVE:
                    raise self.disagreement(line, column, register)
                found = named
        return found or self.default(Role.MEASURE)

    def money(self, line: Line, column: Column) -> Money | None:
        found: Money | None = self._measure(line, column, column.heading.money, Money)
        return found or self.default(Role.CURRENCY)

    def _measure(self, line: Line, column: Column, found: Any, kind: type) -> Any:
        source = column
        for other in (*self._by_role[Role.MEASURE], *self._by_role[Role.CURRENCY]):
            if isinstance(value := self.read(line, other), kind):
                if found and found != value and not _may_be_same(found, value):
                    raise self.disagreement(line, source, other)
                found, source = _more_exact(found, value), other
        return found

    def default(self, role: Role) -> Any:
        """What the title says, where no column does."""
        if len(found := self._defaults.get(role, set())) > 1:
            raise InputError(
                f"{self.name}: the title names more than one {role.replace('_', ' ')}, and no "
                f"column says which holds; add a column, or state it as {role}=..."
            )
        return next(iter(found), None)

    def require(self, *roles: Role, expected: Collection[str]) -> None:
        """Refuse a header that has no column for one of these roles."""
        names = {Role.AMOUNT: "energy" if "energy" in expected else "quantity"}
        present = {each.role for each in self.columns}
        present |= {Role.AMOUNT} if Role.SLOT in present else set()
        if missing := [names.get(role, role.value) for role in roles if role not in present]:
            found = ", ".join(each.heading.text for each in self.columns if not each.given)
            stateable = [f"{name}=..." for name in missing if name in ("point", "unit", "side")]
            advice = f"; or state it as {' '.join(stateable)}" if stateable else ""
            raise self.refusal(
                f"the header has no column {', '.join(missing)}; "
                f"expected {', '.join(expected)}; found {found[:300]}{advice}"
            )

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.name}, line {self.header_line}: {reason}")

    def error(self, line: Line, column: Column, rule: str) -> InputError:
        place = f"{self.name}, line {line.number}, column {column.label}"
        return InputError(f"{place}, value {_shown(line.text(column))}: {rule}")

    def disagreement(self, line: Line, one: Column, other: Column, how: str = "") -> InputError:
        first, second = (f"{each.label} ({_shown(line.text(each))})" for each in (one, other))
        return InputError(
            f"{self.name}, line {line.number}: the columns {first} and {second} disagree{how}"
        )


def _shown(text: str) -> str:
    return repr(text[:_SHOWN_CHARACTERS] + "..." * (len(text) > _SHOWN_CHARACTERS))


def _has_year(text: str) -> bool:
    return "20" in text and len(text) >= 8 and text[:8].count(":") == 0


def _is_total(cells: list[str]) -> bool:
    """Whether a row is a total. A point may be called TOTAL too, but its rows have a day."""
    first = next(cell for cell in cells if cell)
    return "total" in tags_of(folded(first)) and not any(
        cell.count(".") == 2 or cell.count("-") == 2 for cell in cells
    )


def _is_remark(text: str) -> bool:
    """Whether a row's only text is a remark.

    Words alone in a row. With a delimiter among them, they may be a row in another layout.
    """
    return (text[0].isalpha() or text[0] in "*#") and not any(mark in text for mark in ";\t")


def _may_be_same(one: object, other: object) -> bool:
    """Whether two units of price can mean the same.

    Lei are MDL or RON, and a column Currency does not say whether it is for a kWh or a MWh.
    """
    if not (isinstance(one, Money) and isinstance(other, Money)):
        return False
    currencies = {one.currency, other.currency}
    same_currency = len(currencies) == 1 or currencies in ({"lei", "MDL"}, {"lei", "RON"})
    return same_currency and 1 in (one.factor, other.factor)


def _more_exact(one: Any, other: Any) -> Any:
    if isinstance(one, Money) and isinstance(other, Money):
        currency = other.currency if one.currency == "lei" else one.currency
        return Money(currency, one.factor if other.factor == 1 else other.factor)
    return other
