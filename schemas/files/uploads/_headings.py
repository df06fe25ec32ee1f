"""What a heading says: the column's role, and any unit, currency, time zone or length in it."""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from schemas.files.romanian import heading_key
from schemas.files.uploads._measures import (
    Dimension,
    Money,
    Unit,
    find_minutes,
    find_money,
    find_register,
    find_unit,
    find_zone,
)
from schemas.files.uploads._words import UNKNOWN, folded, tags_of


class Role(StrEnum):
    """What a column holds. The values are the names under which a sender can state them."""

    TIME = "time"
    RESOLUTION = "resolution"
    TIME_ZONE = "time_zone"
    STAMPS = "stamps"
    AMOUNT = "quantity"
    SLOT = "one interval's quantity"
    PRICE = "price"
    MEASURE = "measure"
    CURRENCY = "currency"
    DIRECTION = "direction"
    QUALITY = "quality"
    POINT = "point"
    PLANT = "unit"
    SIDE = "side"
    KIND = "kind"
    ORDER_ID = "order_id"
    PARENT = "parent"
    CONDITION = "a condition of a block"
    GROUP = "group"
    LINK = "link"
    MINIMUM = "minimum"
    LONG_ROWS = "long_rows"
    ZONE = "zone"
    TO_ZONE = "to_zone"
    REFERENCE = "reference"
    LABEL = "label"
    PARTICIPANT = "participant"


@dataclass(frozen=True)
class Heading:
    """What a column's heading says.

    `number` is that of a pair, as in Price 2. `slot` names an interval, as Q17 or 04:15 do.
    """

    text: str
    role: Role | None = None
    tags: frozenset[str] = frozenset()
    unit: Unit | None = None
    money: Money | None = None
    zone: str | None = None
    minutes: int | None = None
    number: int | None = None
    slot: str = ""


_TIME = "day clock hour quarter interval start end last local"
_FLOW = "offtake injection counterflow net"
_QUALITIES = "measured estimated corrected"
_BESIDE_AMOUNT = (
    f"{_FLOW} {_QUALITIES} active buy sell interval hour quarter meter order step block"
)
# A role, the tags of which its heading has at least one, and those that it may have beside them.
_ROLES = [
    (role, frozenset(one_of.split()), frozenset(f"{one_of} {beside}".split()))
    for role, one_of, beside in (
        (Role.RESOLUTION, "resolution", "interval clock reading type"),
        (Role.TIME_ZONE, "offset", "clock"),
        (Role.TIME, _TIME, "id reading block"),
        (Role.POINT, "point meter", "id"),
        (Role.MEASURE, "measure unit", "energy amount power price reading offtake"),
        (Role.PLANT, "plant unit", "id injection"),
        (Role.CURRENCY, "currency", "id price"),
        (Role.QUALITY, "quality", "id reading amount day energy type meter"),
        (Role.SIDE, "side", "order energy id type"),
        (Role.DIRECTION, "register", "id type meter"),
        (Role.KIND, "type", f"order id energy reading amount {_FLOW}"),
        (Role.CONDITION, "condition divisible indivisible", "id block"),
        (Role.PARENT, "parent", "id order block"),
        (Role.TO_ZONE, "to_zone", "id"),
        (Role.ZONE, "zone", "id"),
        (Role.REFERENCE, "reference", "id"),
        (Role.LABEL, "label", ""),
        (Role.PARTICIPANT, "participant", "id"),
        (Role.PRICE, "price", "buy sell order step block energy unit"),
        (Role.AMOUNT, f"energy power amount reading {_FLOW}", _BESIDE_AMOUNT),
        (Role.ORDER_ID, "order block", "id"),
    )
]
_RUN_TOGETHER = {"orderid": "order id", "tozone": "to zone"}
_NUMBERED_SLOT = re.compile(
    r"(?P<name>[^\W\d]*)[ .]?(?P<number>\d{1,3})(?P<half> ?[ab])?|(?P<clock>\d\d?:\d\d.*)"
)
_SLOT_NAMES = {"": "", "i": "", "int": "", "h": "h", "ч": "h", "q": "q"}
_NUMBER = re.compile(r"(?<![\d:.])\d{1,3}(?![\d:.])")
# What is left of a heading such as (x1000 kWh) or (0.001 MWh) once its unit is taken out.
_SCALE = re.compile(r"(?<![\d])10{2,}(?!\d)|\d[.,^]\d|[(\[] *[x*]? *\d+ +[)\]]")
_FORMAT = re.compile(r"\b(?:(?:dd|mm|yy|yyyy|hh|ss|zz|ll|aaaa|tt|jjjj)\b[ ./:-]*){2,}")


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    """
    >>> heading = read_heading("Preț 2 (EUR/MWh)")
    >>> heading.role.name, heading.number, heading.money.currency
    ('PRICE', 2, 'EUR')
    """
    text = " ".join(text.split())
    money, rest = find_money(_FORMAT.sub(" ", folded(text)))
    unit, rest = find_unit(rest)
    zone, rest = find_zone(rest)
    if slot := _slot(rest.strip(" ()[],")):
        return Heading(text, Role.SLOT, unit=unit, money=money, zone=zone, slot=slot)
    minutes, rest = find_minutes(rest)
    register, rest = find_register(rest)
    numbers = _NUMBER.findall(rest)
    if re.fullmatch(r"p ?\d+", rest.strip(" ()[],")):
        rest = "price"
    tags = register | tags_of(_RUN_TOGETHER.get(heading_key(rest), rest))
    if unit and _SCALE.search(rest):
        tags |= {UNKNOWN, "factor"}
    number = int(numbers[0]) if len(numbers) == 1 else None
    role = _role(tags, unit, money, zone)
    return Heading(text, role, tags, unit, money, zone, minutes, number)


def _slot(text: str) -> str:
    """An interval in the words in which a cell would name it: 17, h5, q17 or 04:15."""
    if not (match := _NUMBERED_SLOT.fullmatch(text)):
        return ""
    if match["clock"]:
        return text
    tags, name = tags_of(match["name"]), _SLOT_NAMES.get(match["name"])
    if name is None and len(tags) == 1:
        name = {"hour": "h", "quarter": "q", "interval": ""}.get(min(tags))
    return "" if name is None else f"{name}{int(match['number'])}{(match['half'] or '').strip()}"


def _role(
    tags: frozenset[str], unit: Unit | None, money: Money | None, zone: str | None
) -> Role | None:
    if "reactive" in tags or (unit and unit.dimension is Dimension.REACTIVE):
        return None
    if {"buy", "sell"} == tags - {"side", "type"} or {"offtake", "injection"} == tags:
        return Role.SIDE
    if money:
        return Role.PRICE if tags <= {"price", "buy", "sell", "order", "step", "block"} else None
    if unit and "price" not in tags:
        known = tags - {UNKNOWN} if tags & {"offtake", "injection"} else tags
        allowed = {"energy", "power", "amount", "reading", *_BESIDE_AMOUNT.split()}
        return Role.AMOUNT if known <= allowed else None
    if tags in ({"buy"}, {"sell"}):
        return Role.AMOUNT
    if zone and not tags:
        return Role.TIME
    return next((role for role, one_of, all_of in _ROLES if tags & one_of and tags <= all_of), None)
