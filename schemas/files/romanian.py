"""What headings and values are called in Romanian, and the units that a heading may state."""

import re
import unicodedata

_HEADINGS = {
    "action": "acțiune",
    "balancing_share": "cota de echilibrare",
    "band": "bandă",
    "capacity": "capacitate",
    "contracted": "contractat, poziție contractată, PNC",
    "day": "zi, ziua, data, zi de livrare, ziua de livrare, data livrării, date",
    "day_ahead_price": "preț PZU, PIP",
    "delivered": "livrat, energie livrată",
    "direction": "direcție",
    "energy": "energie, energia",
    "from_zone": "din zona",
    "interval": "intervalul, interval de tranzacționare, interval de dispecerizare",
    "kind": "tip, tipul",
    "label": "etichetă",
    "metered": "măsurat, poziție măsurată, PNM",
    "order_id": "ID ofertă, ID ordin, ofertă, ordin",
    "ordered": "dispus, energie dispusă",
    "parent": "părinte",
    "participant": "participantul",
    "party": "PRE, parte",
    "point": "punct, punct de măsurare",
    "price": "preț, prețul",
    "product": "produs",
    "quality": "calitate",
    "quantity": "cantitate, cantitatea",
    "reference": "referință",
    "side": "sens, sensul",
    "start": "început",
    "to_zone": "în zona, spre zona",
    "unit": "unitate, unitatea",
    "zone": "zonă",
}
_VALUES = {
    "buy": "cumpărare",
    "sell": "vânzare",
    "step": "treaptă, simplă",
    "block": "bloc",
    "up": "creștere",
    "down": "reducere, scădere",
    "new": "nou",
    "modify": "modificare",
    "cancel": "anulare",
    "suspend": "suspendare",
    "resume": "reluare",
    "production": "producție",
    "consumption": "consum",
    "exchange": "schimb",
    "transit": "tranzit",
    "measured": "măsurat",
    "estimated": "estimat",
    "corrected": "corectat",
}
# A heading with any other unit is not recognised, so kWh are never read as MWh.
_UNITS = {
    r"\w+/mwh": ("price", "day_ahead_price"),
    "mw": ("quantity", "capacity"),
    "mwh": ("energy", "contracted", "metered", "ordered", "delivered", "band"),
}
_GAPS_AND_ACCENTS = re.compile(r"[\s_\-\u0300-\u036f]+")
_WITH_UNIT = re.compile(r"(.+?)[(\[,]([\w/€]+)[)\]]?")
_LOST_IN_WINDOWS_1250 = str.maketrans("șț", "??")


def plain(text: str) -> str:
    """The text in lower case, without accents and gaps."""
    return _GAPS_AND_ACCENTS.sub("", unicodedata.normalize("NFD", text.casefold()))


def _in_english(words: dict[str, str]) -> dict[str, str]:
    return {
        plain(spelling): plain(english)
        for english, names in words.items()
        for name in names.split(", ")
        for spelling in (name, name.translate(_LOST_IN_WINDOWS_1250))
    }


_ENGLISH_HEADINGS, _ENGLISH_VALUES = _in_english(_HEADINGS), _in_english(_VALUES)


def heading_key(heading: str) -> str:
    """A heading's key, which is the same for every way of naming its column.

    >>> heading_key("Preț (MDL/MWh)"), heading_key("Order ID"), heading_key("Energy [kWh]")
    ('price', 'orderid', 'energy[kwh]')
    """
    key = plain(heading)
    if len(key) < 100 and (match := _WITH_UNIT.fullmatch(key)):
        name, unit = _ENGLISH_HEADINGS.get(match[1], match[1]), match[2].replace("€", "eur")
        for pattern, columns in _UNITS.items():
            if re.fullmatch(pattern, unit) and name in map(plain, columns):
                return name
    return _ENGLISH_HEADINGS.get(key, key)


def english_value(text: str) -> str:
    return _ENGLISH_VALUES.get(plain(text), "")
