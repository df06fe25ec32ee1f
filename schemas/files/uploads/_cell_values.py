"""What the words in a cell stand for. Each reader raises ValueError with what it expected."""
# ruff: noqa: RUF001

import re
from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import TypeVar

from schemas.calendar import time_zone
from schemas.files.auction import Kind
from schemas.files.romanian import english_value, plain
from schemas.files.uploads._measures import (
    Money,
    Unit,
    find_minutes,
    find_money,
    find_register,
    find_unit,
    find_zone,
    offset_text,
)
from schemas.files.uploads._words import UNKNOWN, folded, tags_of
from schemas.messages.metering import Quality
from schemas.messages.scheduling import LineKind
from schemas.messages.terms import CODE_PATTERN, MAX_ID_LENGTH, Side

Value = TypeVar("Value")

MISSING = "missing"
_NOTHING = {
    "",
    "-",
    "--",
    "–",
    "—",
    "n/a",
    "na",
    "n.a.",
    "n/e",
    "#n/a",
    "nan",
    "null",
    "none",
    "н/д",
}
_YES = {"1", "true", "yes", "y", "x", "da", "ja", "да"}
_NO = {"0", "false", "no", "n", "nu", "nein", "нет"}


class Flow(StrEnum):
    """Which way a positive reading goes. A net reading is positive into the grid."""

    OFFTAKE = "offtake"
    INJECTION = "injection"
    NET = "net"
    REACTIVE = "reactive"


class Edge(StrEnum):
    START = "start"
    END = "end"


def is_nothing(text: str) -> bool:
    return text.casefold() in _NOTHING or (text[0].isalpha() and tags_of(folded(text)) == {MISSING})


def understands(reader: Callable[[str], object], text: str) -> bool:
    try:
        reader(text)
    except ValueError:
        return False
    return True


def _one(text: str, by_tag: Mapping[str, Value], by_code: Mapping[str, Value]) -> Value:
    """The one meaning among its words. An unknown word beside it might turn it round."""
    words = folded(text)
    if words in by_code:
        return by_code[words]
    register, rest = find_register(find_unit(words)[1])
    tags = register | tags_of(rest)
    found = {by_tag[tag] for tag in tags & by_tag.keys()}
    if len(found) != 1 or UNKNOWN in tags:
        raise ValueError(f"expected one of {', '.join(dict.fromkeys(map(str, by_tag.values())))}")
    return found.pop()


def flow(text: str) -> Flow:
    register, rest = find_register(folded(text))
    if "reactive" in register | tags_of(rest):
        return Flow.REACTIVE
    return _one(text, {each.value: each for each in Flow}, {})


def quality(text: str) -> Quality | str:
    meanings: dict[str, Quality | str] = {**{q.value: q for q in Quality}, MISSING: MISSING}
    letters = {"m": "measured", "a": "measured", "w": "measured", "e": "estimated"}
    letters |= {"l1": "measured", "l2": "estimated", "l3": "estimated"}  # Austria's
    letters |= {"s": "estimated", "c": "corrected", "read": "measured", "-": MISSING}
    return _one(text, meanings, {letter: meanings[name] for letter, name in letters.items()})


def side(text: str) -> Side:
    codes = {"b": Side.BUY, "bid": Side.BUY, "s": Side.SELL, "ask": Side.SELL}
    return _one(text, {each.value: each for each in Side}, codes)


def order_kind(text: str) -> Kind:
    if "block" in (tags := tags_of(folded(text))) and "condition" in tags:
        raise ValueError("expected step or block: the auction has no other kind of order")
    meanings = {"step": Kind.STEP, "hour": Kind.STEP, "quarter": Kind.STEP, "block": Kind.BLOCK}
    blocks = ("c01", "c02", "profile block", "regular block", "simple block", "bloc simplu")
    return _one(text, meanings, dict.fromkeys(blocks, Kind.BLOCK))


def line_kind(text: str) -> LineKind | Side:
    """The kind of notification line that a cell names. A sale or a purchase is an exchange."""
    if (name := english_value(text) or plain(text)) in tuple(LineKind):
        return LineKind(name)
    for kind, pattern in (
        (LineKind.IMPORT, "import|импорт"),
        (LineKind.EXPORT, "export|экспорт"),
        (LineKind.TRANSIT, "транзит"),
        (LineKind.EXCHANGE, "обмен|austausch"),
    ):
        if re.search(pattern, folded(text)):
            return kind
    meanings: dict[str, LineKind | Side] = {
        "injection": LineKind.PRODUCTION,
        "offtake": LineKind.CONSUMPTION,
        **{each.value: each for each in Side},
    }
    try:
        return _one(text, meanings, {})
    except ValueError:
        raise ValueError(f"expected one of {', '.join(LineKind)}") from None


def edge(text: str) -> Edge:
    return _one(text, {each.value: each for each in Edge}, {})


def whole_or_split(text: str) -> str:
    if folded(text) not in ("whole", "split"):
        raise ValueError("expected whole or split")
    return folded(text)


def yes_or_no(text: str) -> bool:
    if folded(text) not in _YES | _NO:
        raise ValueError("expected yes or no")
    return folded(text) in _YES


def measure(text: str) -> Unit | Money:
    found: Unit | Money | None
    found, rest = find_money(folded(text))
    if found is None:
        found, rest = find_unit(rest)
    if found is None or any(map(str.isalnum, find_minutes(rest)[1])):
        raise ValueError("expected one of the units Wh, kWh, MWh, W, kW and MW")
    return found


def currency(text: str) -> Money:
    found, rest = find_money(folded(text))
    if found and not any(map(str.isalnum, rest)):
        return found
    if re.fullmatch("[A-Z]{3}", text):
        return Money(text)
    raise ValueError("expected a currency such as MDL, RON or EUR")


def minutes(text: str) -> int:
    words = folded(text)
    found, rest = find_minutes(words)
    if found and not tags_of(rest):
        return found
    if match := re.fullmatch(r"(\d\d?):(\d\d)(:00)?", words):
        words = str(60 * int(match[1]) + int(match[2]))
    if words in ("1", "5", "10", "15", "30", "60"):
        return int(words)
    if words in ("300", "900", "1800", "3600"):  # Seconds
        return int(words) // 60
    try:
        return _one(text, {"hour": 60, "quarter": 15}, {"h": 60, "p1d": 1440, "daily": 1440})
    except ValueError:
        raise ValueError("expected a length such as 15, 60, PT15M or PT60M") from None


def zone(text: str) -> str:
    """A zone's name, or an offset such as +02:00."""
    if re.fullmatch(r"[+-]\d\d?(:?\d\d)?", text):
        return offset_text(text)
    found, rest = find_zone(folded(text))
    name = found if found and not rest.strip() else text
    return name if name[0] in "+-" and name == found else time_zone(name).key


def unit_within(text: str) -> Unit | None:
    """The unit in a register's name, as in Active import (kW), if it has one."""
    return find_unit(folded(text))[0]


def code(text: str) -> str:
    if text.startswith('="') and text.endswith('"'):  # How exports keep Excel from rounding it.
        text = text[2:-1]
    if not re.fullmatch(CODE_PATTERN, text.upper()):
        raise ValueError("expected a code of up to 40 letters, digits, - and _")
    return text.upper()


def name(text: str) -> str | None:
    if text == "-":
        return None
    if not text.isprintable():
        raise ValueError("must be on one line, without tabs or invisible characters")
    if len(text) > MAX_ID_LENGTH:
        raise ValueError(f"expected at most {MAX_ID_LENGTH} characters")
    return text
