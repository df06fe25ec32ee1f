"""Units, currencies, lengths of time, time zones and meter registers, wherever a file names them.

Each finder takes folded text, and returns what it found and the text that is left.
"""
# ruff: noqa: RUF001

import re
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

LEI = "lei"  # Moldova's or Romania's, whichever the market has.


class Dimension(StrEnum):
    ENERGY = "energy"
    POWER = "power"
    REACTIVE = "reactive"


@dataclass(frozen=True)
class Unit:
    """A unit of measure. `size` is in Wh for energy, and in W for power."""

    dimension: Dimension
    size: int

    def __str__(self) -> str:
        prefix = {1: "", 10**3: "k", 10**6: "M", 10**9: "G"}[self.size]
        return prefix + {Dimension.ENERGY: "Wh", Dimension.POWER: "W"}.get(self.dimension, "var")


@dataclass(frozen=True)
class Money:
    """A price's unit. `factor` converts a price to whole units of the currency for a MWh."""

    currency: str
    factor: Fraction = Fraction(1)


MW, MWH = Unit(Dimension.POWER, 10**6), Unit(Dimension.ENERGY, 10**6)

_SIZES = {"": 1, "k": 10**3, "к": 10**3, "m": 10**6, "м": 10**6, "g": 10**9, "г": 10**9}
_BEFORE, _AFTER = r"(?<![^\W\d])", r"(?![^\W\d])"
_UNIT = re.compile(
    rf"{_BEFORE}(?P<thousands>(?:тыс|mii|tsd|thousand)\.? ?)?"
    r"(?:(?P<size>[kmgкмг]) ?)?(?:(?P<watt>w|вт)|var?|вар)"
    rf"(?P<hour>[ ·⋅*.∙×-]?(?:h|ч(?:ас)?)|/ч)?(?P<hourly>/h)?{_AFTER}"
)
_CURRENCIES = {
    "eur|euros?|€|евро": "EUR",
    "mdl": "MDL",
    "ron": "RON",
    "lei|leu|леи|леев|лея": LEI,
    "usd|\\$": "USD",
    "gbp|£": "GBP",
    "uah|грн": "UAH",
    "rub|руб": "RUB",
    **{
        code: code.upper()
        for code in ("huf", "bgn", "pln", "czk", "chf", "rsd", "sek", "nok", "dkk")
    },
}
_HUNDREDTHS = {"ct|cents?|eurocents?|c€": "EUR", "bani": LEI}
_MONEY = re.compile(
    rf"{_BEFORE}(?P<name>{'|'.join((*_HUNDREDTHS, *_CURRENCIES))})(?![^\W\d])"
    r"(?: ?(?:/|per|pe|за)? ?(?P<size>[kmкм])(?:wh|вт[ ·⋅*.∙×/-]?ч))?"
)
_MINUTES = re.compile(
    rf"{_BEFORE}(?:pt(?P<count>\d{{1,4}})(?P<of>[mh])|(?P<number>\d{{1,4}})[ -]?"
    rf"(?:(?P<minutes>min(?:ute[sn]?)?|мин(?:ут)?|m)|h|hours?|or[ae])){_AFTER}"
)
_ZONES = {
    "cet|cest|mez|mesz": "Europe/Brussels",
    "eet|eest|oez|oesz": "Europe/Bucharest",
    "msk|мск": "Europe/Moscow",
}
_ZONE = re.compile(
    rf"{_BEFORE}(?:(?:utc|gmt) ?(?P<offset>[+-]\d\d?(?::?\d\d)?)?"
    rf"|(?P<name>{'|'.join(_ZONES)})(?: ?/ ?(?:{'|'.join(_ZONES)}))?"
    rf"|europe/(?P<city>[a-z]+)){_AFTER}"
)
# IEC 62056-61: the first number of 1.8.0 is the quantity, and 8 after it means a running total.
_OBIS = re.compile(r"(?<![\d.])(?:1-\d+:)?(?P<what>[1-8])\.(?P<how>\d\d?)\.\d(?:[.*]255)?(?![\d.])")
_SIGNED = re.compile(
    r"(?<![\w+-])(?:(?P<letter>[apаrqр]|ea|er)(?P<sign>[+-])|(?P<first>[+-])(?P<then>[aprq]))(?!\w)"
)
_ROMANIAN_REGISTER = re.compile(r"\b(?:(?P<produced>eap)|(?P<drawn>ea|eac)|er[icp]?)\b")


def _without(text: str, match: re.Match[str]) -> str:
    return f"{text[: match.start()]} {text[match.end() :]}"


def find_unit(text: str) -> tuple[Unit | None, str]:
    if not (match := _UNIT.search(text)):
        return None, text
    is_energy = match["hour"] and not match["hourly"]
    active = Dimension.ENERGY if is_energy else Dimension.POWER
    size = _SIZES[match["size"] or ""] * (1000 if match["thousands"] else 1)
    if size not in _SIZES.values():
        return None, text
    return Unit(active if match["watt"] else Dimension.REACTIVE, size), _without(text, match)


def find_money(text: str) -> tuple[Money | None, str]:
    if not (match := _MONEY.search(text)):
        return None, text
    names = _HUNDREDTHS | _CURRENCIES
    spelling = next(each for each in names if re.fullmatch(each, match["name"]))
    factor = Fraction(10**6, _SIZES[match["size"] or "m"] * (100 if spelling in _HUNDREDTHS else 1))
    return Money(names[spelling], factor), _without(text, match)


def find_minutes(text: str) -> tuple[int | None, str]:
    if not (match := _MINUTES.search(text)):
        return None, text
    in_minutes = match["minutes"] or match["of"] == "m"
    minutes = int(match["count"] or match["number"]) * (1 if in_minutes else 60)
    return minutes or None, _without(text, match)


def find_zone(text: str) -> tuple[str | None, str]:
    """A zone's name such as Europe/Brussels, or an offset such as +02:00."""
    if not (match := _ZONE.search(text)):
        return None, text
    if match["name"]:
        zone = next(zone for names, zone in _ZONES.items() if re.fullmatch(names, match["name"]))
    elif match["city"]:
        zone = f"Europe/{match['city'].title()}"
    else:
        zone = offset_text(match["offset"] or "+0")
    return zone, _without(text, match)


def offset_text(offset: str) -> str:
    """+2, +0200 and +02:00 all give +02:00."""
    digits = offset[1:].replace(":", "")
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "00")
    return f"{offset[0]}{hours:0>2}:{minutes}"


def find_register(text: str) -> tuple[frozenset[str], str]:
    """The tags of a meter's register: an OBIS code, A+ or A-, or Romania's EA, EAP and ER."""
    if match := _OBIS.search(text):
        tags = {{"1": "offtake", "2": "injection"}.get(match["what"], "reactive")}
        tags |= {"reading"} if match["how"] == "8" else set()
    elif match := _SIGNED.search(text):
        is_reactive = (match["letter"] or match["then"]) in ("r", "q", "er")
        is_drawn = (match["sign"] or match["first"]) == "+"
        direction = "offtake" if is_drawn else "injection"
        tags = {"reactive" if is_reactive else direction}
    elif match := _ROMANIAN_REGISTER.search(text):
        direction = "injection" if match["produced"] else "offtake"
        tags = {direction if match["produced"] or match["drawn"] else "reactive"}
    else:
        return frozenset(), text
    more, rest = find_register(_without(text, match))
    return frozenset(tags | more), rest
