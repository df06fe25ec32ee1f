"""Settling each column's role, from its heading and from what its cells hold."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from schemas.files.auction import Kind
from schemas.files.uploads import _cell_values as values
from schemas.files.uploads._headings import Heading, Role, read_heading
from schemas.files.uploads._words import folded
from schemas.messages.metering import Quality

Reader = Callable[[str], Any]

READERS: dict[Role, Reader] = {
    Role.RESOLUTION: values.minutes,
    Role.TIME_ZONE: values.zone,
    Role.STAMPS: values.edge,
    Role.MEASURE: values.measure,
    Role.CURRENCY: values.currency,
    Role.DIRECTION: values.flow,
    Role.QUALITY: values.quality,
    Role.SIDE: values.side,
    Role.KIND: values.order_kind,
    **dict.fromkeys((Role.POINT, Role.PLANT, Role.ZONE, Role.TO_ZONE, Role.REFERENCE), values.code),
    **dict.fromkeys((Role.ORDER_ID, Role.PARENT, Role.LABEL, Role.PARTICIPANT), values.name),
    Role.CONDITION: str,
    Role.GROUP: values.name,
    Role.LONG_ROWS: values.whole_or_split,
}
# The roles that a column's words give away, whatever its heading is.
_TELLING = (
    Role.MEASURE,
    Role.DIRECTION,
    Role.QUALITY,
    Role.SIDE,
    Role.KIND,
    Role.RESOLUTION,
    Role.TIME_ZONE,
)
# One such cell is enough, because to overlook it would change what is submitted.
_WEIGHTY = (Quality.ESTIMATED, Kind.BLOCK)
# Whole headings, since in longer ones these words mean other things.
_TERMS = {
    Role.GROUP: re.compile(r"(id )?(exclusive group|grup exclusiv|group|grup)( id| name)?"),
    Role.LINK: re.compile(r"link( type)?|legatura"),
    Role.MINIMUM: re.compile(
        r"(min(imum)?( quantity| power)?|(cantitate|putere)a? minima|minim)( ?[(\[]?[km]wh?[)\]]?)?"
    ),
    Role.LONG_ROWS: re.compile("long rows"),
}
_MONEY_VALUE = ("value", "valoare", "valoarea", "wert")
_PRODUCT = re.compile(r"[HQ] ?\d{1,3}")
_WITH_SECONDS = re.compile(r":\d\d:(?!00|59)\d\d")
_MOST_WORDS = 30
_LEAST_BARE_SLOTS = 23
_NUMERIC = re.compile(r"[-+\d.,' ]+")


@dataclass(frozen=True, eq=False)
class Column:
    """A column of the file, or one value for all rows: then it is `given` and has no place."""

    heading: Heading
    role: Role | None
    place: int = -1
    given: str = ""
    reader: Reader | None = None

    @property
    def is_price(self) -> bool:
        """Whether its heading speaks of a price, even in words that give it no role."""
        return not self.given and (bool(self.heading.money) or "price" in self.heading.tags)

    @property
    def label(self) -> str:
        return self.heading.text[:60] or f"{self.place + 1} (no heading)"


def settle_columns(
    headings: Sequence[str], cells: Sequence[Collection[str]], wanted: Collection[Role]
) -> list[Column]:
    """Decide what each column holds, from its heading and its cells.

    `cells` has each column's different values. One that is not read gets no role.
    """
    columns = [
        _column(place, read_heading(text), cells[place], wanted)
        for place, text in enumerate(headings)
    ]
    columns = _settle_slots(columns)
    columns = [replace(c, role=None) if _is_aside(c, columns, cells) else c for c in columns]
    roles = {each.role for each in columns}
    if Role.KIND in roles and Role.ORDER_ID in wanted and Role.ORDER_ID not in roles:
        columns = [
            replace(c, role=Role.ORDER_ID) if _names_orders(c, cells) else c for c in columns
        ]
    has_clock = any(":" in cell for c in columns if c.role is Role.TIME for cell in cells[c.place])
    has_slots = any(each.role is Role.SLOT for each in columns)
    return [
        replace(each, role=Role.RESOLUTION)
        if (has_clock or has_slots) and _is_length(each, cells, has_slots)
        else each
        for each in columns
    ]


def _names_orders(column: Column, cells: Sequence[Collection[str]]) -> bool:
    """Whether a column headed ID holds order ids, and does not just number the rows."""
    return column.heading.tags == {"id"} and not all(map(str.isdigit, cells[column.place]))


def _is_aside(column: Column, columns: list[Column], cells: Sequence[Collection[str]]) -> bool:
    """Whether another column of its role says what this one only seems to."""
    others = [each for each in columns if each.role is column.role and each is not column]
    tags = column.heading.tags
    if column.role is Role.POINT:  # A meter's serial number, beside the point's code.
        return "point" not in tags and any("point" in each.heading.tags for each in others)
    if column.role is Role.AMOUNT:  # What the quantity is worth.
        return bool(others) and column.heading.text.lower() in _MONEY_VALUE
    if column.role is Role.TIME and len(others) > 1:  # When the row was recorded.
        return tags.isdisjoint(values.Edge) and any(map(_WITH_SECONDS.search, cells[column.place]))
    return False


def _column(
    place: int, heading: Heading, cells: Collection[str], wanted: Collection[Role]
) -> Column:
    tags, role = heading.tags, heading.role
    for term, pattern in _TERMS.items():
        if term in wanted and pattern.fullmatch(folded(heading.text)):
            return Column(heading, term, place)
    if cells and all(values.understands(values.yes_or_no, cell) for cell in cells):
        if tags - {"reading", "amount"} == {"estimated"} and Role.QUALITY in wanted:
            return Column(heading, Role.QUALITY, place, reader=_flag(Quality.ESTIMATED, None))
        if tags - {"order"} in ({"block"}, {"indivisible"}) and Role.ORDER_ID in wanted:
            return Column(heading, Role.KIND, place, reader=_flag(Kind.BLOCK, Kind.STEP))
        if tags == {"divisible"} and Role.ORDER_ID in wanted:
            return Column(heading, Role.KIND, place, reader=_flag(Kind.STEP, Kind.BLOCK))
    if re.match("produ|продукт", heading.text.lower()) and all(
        map(_PRODUCT.fullmatch, cells or "-")
    ):
        return Column(heading, Role.TIME, place)
    if role is Role.KIND and Role.REFERENCE in wanted:  # A notification's kinds include sides.
        return Column(heading, role, place)
    is_quantity = role is Role.AMOUNT and heading.unit
    told = None if "aside" in tags or is_quantity else _told_by_cells(cells, wanted)
    is_unit_like = cells and all(re.fullmatch(r"[^\W\d]{1,6}3?", cell) for cell in cells)
    if tags == {"unit"} and is_unit_like and Role.DIRECTION in wanted:
        told = Role.MEASURE
    return Column(heading, _role(role, told, tags, wanted), place)


def _role(
    named: Role | None, told: Role | None, tags: frozenset[str], wanted: Collection[Role]
) -> Role | None:
    """A column's role, from what its heading names and what its cells suggest.

    The cells decide where a heading can mean several things: Type, Unit, Sens, Interval.
    """
    if told and named in (None, Role.KIND, Role.AMOUNT, Role.MEASURE, Role.SIDE, Role.DIRECTION):
        return told
    if named is Role.TIME and told is Role.RESOLUTION:
        return told
    if named is Role.MEASURE and tags == {"unit"}:
        named = Role.PLANT
    elif named is Role.SIDE and Role.SIDE not in wanted:
        named = Role.DIRECTION if Role.DIRECTION in wanted else Role.CONDITION
    if named is Role.PLANT and Role.REFERENCE in wanted:
        named = Role.REFERENCE if "plant" in tags else None
    return named if named in wanted else None


def _flag(if_yes: object, if_no: object) -> Reader:
    return lambda text: if_yes if values.yes_or_no(text) else if_no


def _told_by_cells(cells: Collection[str], wanted: Collection[Role]) -> Role | None:
    """The role under which most of a column's words are understood. A letter proves nothing."""
    if len(cells) > _MOST_WORDS:
        return None
    words = [cell for cell in cells if len(cell) > 1 and not values.is_nothing(cell)]
    spelled = [word for word in words if not _NUMERIC.fullmatch(word) or word.count(".") > 1]
    for role in (role for role in _TELLING if role in wanted):
        reader = READERS[role]
        known = [reader(w) for w in spelled if ":" not in w[2:3] and values.understands(reader, w)]
        if known and (2 * len(known) >= len(words) or any(each in _WEIGHTY for each in known)):
            return role
    return None


def _is_length(column: Column, cells: Sequence[Collection[str]], has_slots: bool) -> bool:
    """Whether a column Interval gives the rows' length, as 15 beside time stamps does."""
    if column.role is not Role.TIME or column.heading.tags != {"interval"}:
        return False
    several_times = has_slots or any(sum(":" in cell for cell in each) > 1 for each in cells)
    return several_times and set(cells[column.place]) in ({"5"}, {"10"}, {"15"}, {"30"}, {"60"})


def _settle_slots(columns: list[Column]) -> list[Column]:
    """Decide which headings really name intervals.

    Q1 is a quarter-hour, unless it is the quantity that goes with the price P1.
    """
    slots = [each for each in columns if each.role is Role.SLOT]
    pairs = {each.heading.number for each in columns if each.role is Role.PRICE}
    bare = sum(each.heading.slot.isdigit() and each.heading.text.isdigit() for each in slots)

    def settled(column: Column) -> Column:
        slot = column.heading.slot
        if slot[0] == "q" and slot[1:].isdigit() and int(slot[1:]) in pairs:
            heading = replace(column.heading, number=int(slot[1:]), tags=frozenset({"amount"}))
            return replace(column, heading=replace(heading, slot=""), role=Role.AMOUNT)
        is_stray = column.heading.text.isdigit() and bare < _LEAST_BARE_SLOTS
        return replace(column, role=None) if is_stray else column

    columns = [settled(each) if each.role is Role.SLOT else each for each in columns]
    # One or two such headings are something else, such as a register or a note's number.
    is_wide = sum(each.role is Role.SLOT for each in columns) > 2 or not any(
        each.role is Role.AMOUNT for each in columns
    )
    unread = Role.AMOUNT if is_wide else Role.SLOT  # Beside the intervals it is the day's total.
    return [replace(each, role=None) if each.role is unread else each for each in columns]
