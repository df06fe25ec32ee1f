"""Each annex's title and columns, in English and as the procedure prints them in Romanian."""

from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import NamedTuple


class Language(StrEnum):
    ENGLISH = "en"
    ROMANIAN = "ro"


class Words(NamedTuple):
    english: str
    romanian: str

    def text(self, language: Language) -> str:
        return self.romanian if language is Language.ROMANIAN else self.english


class Measure(Enum):
    """A cell holds Wh, cents, or ten-thousandths of a per cent."""

    TEXT = ""
    ENERGY = "MWh"
    MONEY = "{currency}"
    PRICE = "{currency}/MWh"
    PERCENT = "%"


class Column(NamedTuple):
    words: Words
    measure: Measure


@dataclass(frozen=True)
class Form:
    title: Words
    columns: tuple[Column, ...]


Cell = int | str | Words | None


@dataclass(frozen=True)
class Note:
    """A filled form. A row with `Words` among its first two cells is a total."""

    annex: int
    facts: tuple[tuple[Words, str], ...]
    currency: str
    rows: list[list[Cell]]


def _columns(measure: Measure, *names: str) -> tuple[Column, ...]:
    return tuple(Column(Words(*name.split(" | ")), measure) for name in names)


def _form(title: str, *columns: tuple[Column, ...]) -> Form:
    return Form(Words(*title.split(" | ")), sum(columns, ()))


DAY_TOTAL, MONTH_TOTAL = Words("Day's total", "Total zi"), Words("Month's total", "Total lună")
YES = Words("yes", "da")

_DAY = _columns(Measure.TEXT, "Delivery day | Ziua de livrare")
_INTERVAL = _DAY + _columns(Measure.TEXT, "Interval | ID")
_PARTY = _columns(Measure.TEXT, "Party | Denumire PRE")
_COSTS = _columns(
    Measure.MONEY,
    "Costs of balancing the system | Costurile pentru echilibrarea sistemului",
    "Revenues from balancing the system | Veniturile rezultate din echilibrarea sistemului",
    "Costs of congestion | Costurile pentru managementul restricțiilor de rețea",
    "Effective costs of balancing | Costurile efective pentru echilibrarea sistemului",
)
_SINGLE, _DEFICIT, _SURPLUS = (
    _columns(Measure.PRICE, name)
    for name in (
        "Final single price | Preț final unic de dezechilibru",
        "Final deficit price | Preț final de deficit",
        "Final surplus price | Preț final de excedent",
    )
)
_BY_PRICE = _columns(
    Measure.ENERGY,
    "Positive imbalances at prices ≥ 0 | Dezechilibre pozitive la prețuri finale ≥ 0",
    "Positive imbalances at prices < 0 | Dezechilibre pozitive la prețuri finale < 0",
    "Negative imbalances at prices ≥ 0 | Dezechilibre negative la prețuri finale ≥ 0",
    "Negative imbalances at prices < 0 | Dezechilibre negative la prețuri finale < 0",
)
_RIGHT, _DUTY = ("Receivable", "Drepturi de încasat"), ("Payable (-)", "Obligații de plată (-)")
_LONG, _SHORT = ("positive", "pozitive"), ("negative", "negative")


def _value(way: tuple[str, str], side: tuple[str, str], price: str) -> tuple[Column, ...]:
    english = f"{way[0]} for {side[0]} imbalances at prices {price} 0"
    romanian = f"{way[1]} pentru dezechilibre {side[1]} la prețuri finale {price} 0"
    return (Column(Words(english, romanian), Measure.MONEY),)


_DELIVERED = _columns(Measure.ENERGY, "Energy delivered | Cantitatea de energie electrică livrată")
_RECEIVABLE = _columns(Measure.MONEY, "Receivable | Valoare drepturi de încasat")
_SHARED = _columns(
    Measure.MONEY,
    "Receivable (+) or payable (-) | Drepturi de încasare (+), obligații de plată (-)",
) + _columns(
    Measure.ENERGY,
    "Sum of the negative imbalances that count | Sumă dezechilibre negative",
    "Sum of the positive imbalances that count | Sumă dezechilibre pozitive",
)
_EXTRA = "costurilor sau veniturilor suplimentare provenite din echilibrarea sistemului"

FORMS = {
    1: _form(
        "The system's imbalance | Dezechilibrul sistemului",
        _INTERVAL,
        _columns(Measure.ENERGY, "System imbalance | Dezechilibrul sistemului"),
    ),
    2: _form(
        "Daily note of the costs of balancing and congestion | "
        "Nota zilnică de regularizare pentru costurile efective pentru echilibrarea sistemului",
        _INTERVAL,
        _COSTS,
    ),
    3: _form(
        "Monthly note of the costs of balancing and congestion | "
        "Nota lunară de regularizare pentru costurile efective pentru echilibrarea sistemului",
        _DAY,
        _COSTS,
    ),
    4: _form("Final single prices | Prețurile finale unice de dezechilibru", _INTERVAL, _SINGLE),
    5: _form("Final deficit prices | Prețurile finale de deficit", _INTERVAL, _DEFICIT),
    6: _form("Final surplus prices | Prețurile finale de excedent", _INTERVAL, _SURPLUS),
    7: _form(
        "Daily note of a party's imbalances | "
        "Nota de informare pentru decontarea zilnică a dezechilibrelor PRE",
        _INTERVAL,
        _columns(
            Measure.ENERGY,
            "Positive imbalances | Dezechilibre pozitive",
            "Negative imbalances | Dezechilibre negative",
        ),
        _SINGLE + _DEFICIT + _SURPLUS,
        _value(_RIGHT, _LONG, "≥") + _value(_DUTY, _LONG, "<"),
        _value(_DUTY, _SHORT, "≥") + _value(_RIGHT, _SHORT, "<"),
        _columns(
            Measure.MONEY,
            "All that is payable (-) | Total obligații de plată (-)",
            "All that is receivable | Total drepturi de încasat",
        ),
    ),
    8: _form(
        "Monthly note of a party's imbalances | "
        "Nota de informare pentru decontarea lunară a dezechilibrelor PRE",
        _BY_PRICE,
        _value(_RIGHT, _LONG, "≥") + _value(_RIGHT, _SHORT, "<"),
        _value(_DUTY, _LONG, "<") + _value(_DUTY, _SHORT, "≥"),
    ),
    9: _form(
        "The system operator's monthly note of all imbalances | "
        "Nota de informare pentru decontarea lunară a OTS aferentă dezechilibrelor PRE",
        _PARTY + _BY_PRICE,
        _value(_RIGHT, _SHORT, "≥") + _value(_RIGHT, _LONG, "<"),
        _value(_DUTY, _LONG, "≥") + _value(_DUTY, _SHORT, "<"),
    ),
    10: _form(
        "Daily note of a producer under test | "
        "Nota de informare pentru decontare zilnică pentru Producătorul/ISD în probe",
        _INTERVAL + _DELIVERED,
        _columns(Measure.PRICE, "Mean day-ahead price | PIP PZU medie aritmetică"),
        _RECEIVABLE,
    ),
    11: _form(
        "Monthly note of a producer under test | "
        "Nota de informare pentru decontare lunară pentru Producătorul/ISD în probe",
        _DELIVERED + _RECEIVABLE,
    ),
    12: _form(
        "The system operator's monthly note of producers under test | "
        "Nota de informare OTS pentru decontare lunară pentru Producătorii/ISD în probe",
        _columns(Measure.TEXT, "Producer | Producătorul în probe") + _DELIVERED,
        _columns(Measure.MONEY, "Payable (-) | Valoare obligații de plată OTS (-)"),
    ),
    13: _form(
        "Monthly note of the extra cost or revenue of balancing | "
        f"Nota lunară de regularizare pentru stabilirea {_EXTRA}",
        _columns(
            Measure.MONEY,
            "Effective costs of balancing | Costurile efective ale OTS pentru echilibrare",
            "Net payable by the parties | Obligațiile de plată nete ale PRE către OTS",
            "Penalties for partial delivery | Penalitățile pentru livrarea parțială",
            "Extra cost (+) or revenue (-) | Costuri (+) / Venituri (-) suplimentare",
        ),
    ),
    14: _form(
        "A party's share of the extra cost or revenue | "
        f"Nota de informare pentru decontarea lunară a redistribuirii {_EXTRA}",
        _SHARED,
    ),
    15: _form(
        "The system operator's note of all shares of the extra cost or revenue | "
        f"Nota de informare OTS pentru decontarea lunară a redistribuirii {_EXTRA}",
        _PARTY + _SHARED,
    ),
    16: _form(
        "Closing the energy balance | Închiderea bilanțului energiei electrice",
        _INTERVAL,
        _columns(
            Measure.ENERGY, "Not closed | Neînchiderea bilanțului", "Net consumption | Consumul net"
        ),
        _columns(Measure.PERCENT, "Part of consumption | Procentul neînchiderii"),
        _columns(Measure.TEXT, "Beyond the tolerance | Peste toleranță"),
    ),
}
