"""What holds for a whole file: what its sender states, and what the lines above its header say."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from schemas.errors import InputError
from schemas.files.uploads import _cell_values as values
from schemas.files.uploads._columns import READERS, Column
from schemas.files.uploads._headings import Heading, Role, read_heading
from schemas.files.uploads._measures import Money, find_minutes, find_money, find_unit, find_zone
from schemas.files.uploads._words import folded, tags_of

Title = Sequence[tuple[int, Sequence[str]]]

IGNORE = "ignore"
STATEMENTS = {
    "day": "The delivery day of all rows.",
    "point": "The metering point of all rows.",
    "unit": "The generating unit of all rows, in balancing offers.",
    "side": "buy or sell.",
    "measure": "The unit of the quantities: Wh, kWh, MWh, W, kW or MW.",
    "currency": "The currency of the prices.",
    "direction": "What a positive reading is: offtake, injection, or net for into the grid.",
    "quality": "measured, estimated or corrected.",
    "resolution": "How many minutes each row or column covers.",
    "stamps": "Whether a time is the start or the end of its interval.",
    "time_zone": "Of times without an offset, such as Europe/Bucharest or UTC.",
    "long_rows": "whole for one step a half-hour or hour; split for one in each interval.",
    IGNORE: "The headings of columns to leave unread, with | between them.",
}
_FROM_TITLE = (Role.POINT, Role.PLANT, Role.SIDE, Role.DIRECTION, Role.QUALITY, Role.RESOLUTION)
_A_DAY = re.compile(r"\d+[./-]\d+[./-]\d+")


def statements_of(roles: Collection[Role]) -> dict[str, str]:
    """What a sender can state for a kind of file, which has these roles beside time and amount."""
    always = ("day", "measure", "resolution", "stamps", "time_zone", IGNORE)
    return {name: about for name, about in STATEMENTS.items() if name in always or name in roles}


def stated_columns(stated: Mapping[str, str], wanted: Collection[Role]) -> Iterator[Column]:
    """A column for each value that the sender states, so a file that contradicts it is refused."""
    for name, text in stated.items():
        if name not in (known := statements_of(wanted)):
            raise InputError(f"{name[:60]!r}: expected one of {', '.join(known)}")
        if name == IGNORE or not text:
            continue
        role = Role.TIME if name == "day" else Role(name)
        try:
            READERS.get(role, str)(text)
        except ValueError as rule:
            raise InputError(f"{name}, value {text[:60]!r}: {rule}") from None
        yield Column(Heading(f"{name}=", tags=frozenset({name})), role, given=text)


def title_columns(title: Title, wanted: Collection[Role], has_day: bool) -> Iterator[Column]:
    """A column for each value that the title gives, as in `Point: P1` or `Day;17.06.2025`."""
    for line, cells in title:
        parts = [p.strip() for cell in cells for p in re.split(r": |:$|=", cell) if p.strip()]
        for name, text in zip(parts[::2], parts[1::2], strict=False):
            heading = read_heading(name)
            role = heading.role
            if role is Role.SIDE and role not in wanted:
                role = Role.DIRECTION
            elif role is Role.MEASURE and not values.understands(values.measure, text):
                role = Role.PLANT
            is_day = heading.tags == {"day"} and not has_day and _A_DAY.fullmatch(text)
            is_known = role in _FROM_TITLE and values.understands(READERS[role], text)
            if role in wanted and (is_day or is_known):
                where = Heading(f"{heading.text} on line {line}", tags=heading.tags)
                yield Column(where, role, given=text)


def title_defaults(title: Title) -> dict[Role, set[object]]:
    """The units, currencies, lengths and time zones that the title names anywhere."""
    found: dict[Role, set[object]] = {}
    for text in (folded(cell) for _, cells in title for cell in cells):
        for role, find in (
            (Role.CURRENCY, find_money),
            (Role.MEASURE, find_unit),
            (Role.TIME_ZONE, find_zone),
            (Role.RESOLUTION, find_minutes),
        ):
            value, text = find(text)
            while value:
                found.setdefault(role, set()).add(value)
                value, text = find(text)
    if len(moneys := found.get(Role.CURRENCY, set())) > 1:
        found[Role.CURRENCY] = moneys - {Money("lei")}
    return found


def title_tags(title: Title) -> frozenset[str]:
    return frozenset().union(*(tags_of(folded(cell)) for _, cells in title for cell in cells))
