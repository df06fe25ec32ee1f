"""An auction's order book and transfer capacities as files."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from operator import attrgetter
from pathlib import Path
from unicodedata import normalize

from schemas.errors import InputError
from schemas.files.quantities import identifier, power_kw, price_cents
from schemas.files.romanian import heading_key, plain
from schemas.files.table import Row, Table, read_table
from schemas.messages.terms import Side

ORDER_COLUMNS = ("order_id", "participant", "zone", "kind", "side", "interval", "price", "quantity")
CAPACITY_COLUMNS = ("from_zone", "to_zone", "interval", "capacity")
_OTHER_NAMES = {
    "exclusivegroup": "group",
    "grupexclusiv": "group",
    "resolution": "minutes",
    "rezolutie": "minutes",
}
_CURRENCY_NAMES = {"EUR": ("€",), "MDL": ("lei",), "RON": ("lei",)}
_DURATIONS = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}


class Kind(StrEnum):
    STEP = "step"
    BLOCK = "block"


@dataclass(slots=True, unsafe_hash=True)  # A frozen one takes four times as long to make.
class OrderRow:
    row: Row
    order_id: str
    participant: str
    zone: str
    kind: Kind
    side: Side
    interval: int
    price: int
    power_kw: int
    parent: str | None
    minutes: int | None = None
    """The row's own resolution, at which its interval is counted; None for the auction's."""
    group: str | None = None

    @property
    def offer(self) -> tuple[str, str, Side]:
        """The participant, zone and side. Rows that share them belong to one offer."""
        return self.participant, self.zone, self.side


@dataclass
class OfferRows:
    """The rows of one offer.

    Steps stand in the order of their curves. Each block is its rows, by interval.
    """

    steps: list[OrderRow] = field(default_factory=list)
    blocks: list[list[OrderRow]] = field(default_factory=list)


def read_orders(
    path: Path, say: Callable[[str], None] | None = None, currency: str | None = None
) -> dict[tuple[str, str, Side], OfferRows]:
    """The offers by participant, zone and side. The order of the file's rows means nothing.

    `say` is told of the columns that were not read, and of prices headed with another
    `currency`.
    """
    table = read_table(path, ORDER_COLUMNS, ["parent", "minutes", "group"])
    for place, heading in enumerate(table._headings):
        if (column := _OTHER_NAMES.get(plain(heading))) and not table._has(column):
            table._read_as(column, place)
    orders: dict[str, list[OrderRow]] = {}
    reader = _OrderReader(table)

    def take(row: Row) -> None:
        order = reader.order(row)
        if (legs := orders.get(order.order_id)) is None:
            orders[order.order_id] = [order]
        else:
            _check_same_block(order, legs[0])
            legs.append(order)

    table.parse(take)
    if say:
        _name_doubts(table, currency, say)
    if not orders:
        raise InputError(f"{path.name}: expected at least one order")
    offers: defaultdict[tuple[str, str, Side], OfferRows] = defaultdict(OfferRows)
    for rows in map(orders.__getitem__, sorted(orders)):
        if rows[0].kind is Kind.STEP:
            offers[rows[0].offer].steps.append(rows[0])
        else:
            _check_parent(rows[0], orders)
            offers[rows[0].offer].blocks.append(sorted(rows, key=lambda leg: leg.interval))
    for (_, _, side), offer in offers.items():
        offer.steps.sort(key=attrgetter("price"), reverse=side is Side.BUY)
        offer.steps.sort(key=attrgetter("interval"))
    return dict(sorted(offers.items()))


def _name_doubts(table: Table, currency: str | None, say: Callable[[str], None]) -> None:
    if unread := table._unread_headings():
        say(f"{table.name}: columns not read: {', '.join(unread)}")
    heading = next(each.strip() for each in table._headings if heading_key(each) == "price")
    if currency and "/" in heading:
        names = currency.lower(), *_CURRENCY_NAMES.get(currency, ())
        if not any(name in plain(heading) for name in names):
            say(f"{table.name}: {heading!r} is not converted, but taken as {currency}")


class _OrderReader:
    """Reads the rows of a file of orders.

    Most cells of a row repeat an earlier row's, and are read only the first time.
    """

    _REPEATED = ("participant", "zone", "kind", "side", "interval", "parent", "minutes", "group")

    def __init__(self, table: Table) -> None:
        self._repeated = table._picker(*self._REPEATED)
        self._numbers = table._picker("price", "quantity")
        self._alike: dict[tuple[str, ...], OrderRow] = {}
        self._zones: dict[str, OrderRow] = {}
        self._prices: dict[str, int] = {}
        self._powers: dict[str, int] = {}

    def order(self, row: Row) -> OrderRow:
        cells = self._repeated(row._cells)
        if (alike := self._alike.get(cells)) is None:
            order = _order(row)
            self._check_zone(order)
            return self._alike.setdefault(cells, order)
        price_text, power_text = self._numbers(row._cells)
        if (price := self._prices.get(price_text)) is None:
            price = self._prices[price_text] = price_cents(row, "price")
        if (power := self._powers.get(power_text)) is None:
            power = self._powers[power_text] = power_kw(row, "quantity")
        return OrderRow(
            row,
            identifier(row, "order_id"),
            alike.participant,
            alike.zone,
            alike.kind,
            alike.side,
            alike.interval,
            price,
            power,
            alike.parent,
            alike.minutes,
            alike.group,
        )

    def _check_zone(self, order: OrderRow) -> None:
        """Refuse a second spelling of a zone, which would clear as a zone of its own."""
        first = self._zones.setdefault(normalize("NFKC", order.zone).casefold().rstrip("."), order)
        if first.zone != order.zone:
            rule = f"expected one spelling of a zone, and line {first.row.line} has {first.zone!r}"
            raise order.row.error("zone", rule)


def _order(row: Row) -> OrderRow:
    order = OrderRow(
        row,
        identifier(row, "order_id"),
        identifier(row, "participant"),
        identifier(row, "zone"),
        row.choice("kind", Kind),
        row.choice("side", Side),
        row.integer("interval"),
        price_cents(row, "price"),
        power_kw(row, "quantity"),
        row.optional_text("parent"),
        _minutes(row),
        None if row.is_empty("group") else identifier(row, "group"),
    )
    if order.minutes not in (None, 15, 30, 60):
        raise row.error("minutes", "expected 15, 30 or 60")
    if order.group and order.kind is Kind.STEP:
        raise row.error("group", "only a block can be in an exclusive group")
    if order.parent and order.kind is Kind.STEP:
        raise row.error("parent", "only a block can have a parent")
    return order


def _minutes(row: Row) -> int | None:
    if row.is_empty("minutes"):
        return None
    return _DURATIONS.get(row.text("minutes").upper()) or row.integer("minutes")


def _check_same_block(order: OrderRow, first: OrderRow) -> None:
    if Kind.STEP in (order.kind, first.kind):
        rule = f"a step needs an id of its own, and line {first.row.line} has this one"
        raise order.row.error("order_id", rule)
    for column in ("participant", "zone", "side", "price", "parent", "minutes", "group"):
        if getattr(order, column) != getattr(first, column):
            rule = f"a block has one {column}, and line {first.row.line} gives another"
            raise order.row.error(column, rule)


def _check_parent(block: OrderRow, orders: dict[str, list[OrderRow]]) -> None:
    if block.parent:
        parent = orders[block.parent][0] if block.parent in orders else None
        if parent is None or parent.kind is Kind.STEP or parent.offer != block.offer:
            rule = "expected the id of a block with the same participant, zone and side"
            raise block.row.error("parent", rule)


def read_capacities(path: Path, intervals: int) -> dict[tuple[str, str], tuple[int, ...]]:
    """The kW that may flow from one zone to another in each interval; none without a row."""
    lines: defaultdict[tuple[str, str], dict[int, int]] = defaultdict(dict)

    def take(row: Row) -> None:
        line = identifier(row, "from_zone"), identifier(row, "to_zone")
        interval = row.integer("interval")
        if line[0] == line[1]:
            raise row.error("to_zone", "expected another zone than from_zone")
        if not 1 <= interval <= intervals:
            raise row.error("interval", f"expected an interval from 1 to {intervals}")
        if interval in lines[line]:
            raise row.error("interval", f"{line[0]} to {line[1]} has this interval twice")
        lines[line][interval] = power_kw(row, "capacity", least=0)

    read_table(path, CAPACITY_COLUMNS).parse(take)
    day = range(1, intervals + 1)
    return {line: tuple(given.get(i, 0) for i in day) for line, given in sorted(lines.items())}
