"""What headings and cells say in English, Romanian, Russian and German.

Each meaning has a tag, and a pattern for its words in lower case and without accents.
"""
# ruff: noqa: RUF001

import re
import unicodedata
from functools import lru_cache

# Phrases come first, because their words mean something else alone.
_PHRASES = {
    "point": "loc(ul)? de consum|punct(ul)? de (masur\\w*|consum)|точк\\w+ (учета|поставки)"
    "|(metering|meter|measurement|measuring|delivery|connection|supply) point",
    "measure": "unit of measure(ment)?|unitate(a)? de masura|u m|ед(иница)? изм\\w*",
    "offset": "time ?zone|fus orar|часовои пояс",
    "index": "meter (index|register|stand)",
    "missing": "no (data|value|reading)|not available|fara date|нет данных|kein wert",
    "offtake": "from (the )?grid|din (retea|sen)|из сети|aus dem netz",
    "injection": "(in)?to (the )?grid|(livrata? )?in (retea|sen)|в сеть|ins netz|feed in",
    "start": "de la",
    "end": "pana( la| in)?",
    "quarter": "quarter ?hour(ly|s)?|sfert(ul)? de ora",
    "local": "ora (locala|romaniei|moldovei)",
    "to_zone": "to (zone|area)|(in|spre) zona",
    "block order": "block ?(id|name)",
    "condition": "min(imum)? accept\\w*( ratio)?|exclusive group|grup exclusiv|loop( id)?",
    "indivisible": "all or no(thing|ne)|totul sau nimic",
    "parent": "linked (to|block)|parent (block|order)|bloc parinte",
    "": "day ahead",
}
_WORDS = {
    "day": "day|date|dat[ae]|datei|zi|ziua|(liefer|handels)?(datum|tag)|дата|день|сутки",
    "clock": "time|timp|(uhr)?zeit|ortszeit|время|времени|timestamp|datetime|stamp|ts"
    "|zeitstempel|(mess)?zeitpunkt|moment|метка|dt",
    "clock start": "start(zeit|datum|time)|beginn?(zeit|datum)",
    "clock end": "end(zeit|datum|time)",
    "hour": "hours?|hourly|hr|or[ae]|orar[ae]?|(liefer)?stunde|час|часы|часа",
    "hour last": "he",
    "quarter": "quarter|qh|sfert|viertelstunde",
    "interval": "intervall?(ul|ului)?|period(e|a)?|perioad\\w+|mtu|isp|pos(ition)?|slot"
    "|zeitraum|интервал\\w*|период\\w*",
    "start": "start(ing|s)?|begin(ning|n)?|from|first|inceput\\w*|von|ab|начал\\w+|с|от",
    "end": "end(ing|s|e)?|to|until|till|last|sfar[s?]it\\w*|final|bis|конец|конца|окончани\\w"
    "|по|до",
    "resolution": "resolution|rezolu[t?]i[ea]|frecven[t?]a|frequency|granularit\\w+|duration|length"
    "|durata|minutes?|aufl(o|oe)sung|raster|dauer|дискретность|длительность|разрешение|шаг",
    "offset": "offset|tz|zeitzone",
    "local": "local[a]?|lokal|местн\\w+",
    "point": "point|punct(ul)?|pod|nlc|mpan|mprn|nmi|ean|gsrn|cups|prm|pdl|z(a|ae)hl(er)?punkt\\w*"
    "|messpunkt|messlokation|marktlokation|malo|melo|точка|ту",
    "meter": "meter|contor(ului)?|z(a|ae)hler(nummer)?|счетчик\\w*|serial|seri[ea]",
    "id": "id|no|nr|num(ber|ar|mer)?|cod(e|ul)?|identifier|код|номер|eic",
    "unit": "units?|unitate(a)?|einheit|единица",
    "measure": "um|uom|masseinheit",
    "plant": "plant|generator|centrala|udc?|anlage|kraftwerk|агрегат",
    "currency": "currency|curr?|ccy|moneda|valuta|w(a|ae)hrung|валюта",
    "side": "side|sens(ul)?|direction|direc[t?]i[ea]|flow|flux|(energie)?richtung|seite"
    "|направлени\\w|сторона",
    "register": "marime(a)?|register|registru|channel|canal|kanal|obis|kennzahl|messgr\\w+"
    "|канал|величина|параметр",
    "type": "type|kind|tip(ul)?|typ|art|categor\\w+|тип|вид",
    "order type": "(order|gebots|auftrags)(typ|type|art)",
    "quality": "quality|calitate(a)?|qualit(a|ae)t|status|stare(a)?|statut|flag|validation"
    "|validare|качество|статус|достоверность|признак",
    "order": "order|bid|offer|ofert(a|ei)|ordin(ului)?|gebot|auftrag|заявк\\w+",
    "block": "blo(ck|c|cului)|блок\\w*|blockgebot|linked|legat",
    "step": "steps?|treapta|simpl[ae]|single|curve|limit|pair|pereche(a)?|stufe|einzelstunde"
    "|stundengebot|ступень|пара|почасов\\w+|tranche|transa|segment",
    "parent": "parent|parinte|родител\\w+",
    "condition": "mar|exclusive",
    "indivisible": "indivisible|indivizibil[a]?|aon|unteilbar|неделим\\w+",
    "divisible": "divisible|divizibil[a]?|teilbar|делим\\w+",
    "cancelled": "cancell?ed|deleted|inactive|anulat[a]?|retras[a]?|storniert|отмен\\w+",
    "tariff": "night|(off)?peak|noapte|varf|ht|nt|ночь|пик",
    "zone": "zon[ea]|area|bidding|gebotszone|зона",
    "reference": "reference|referin[t?]a|counterpart(y)?|contraparte|partener|контрагент",
    "label": "label|eticheta",
    "participant": "participant(ul)?|teilnehmer|участник",
    "price": "prices?|pre[t?](ul)?|preis|цена|цены",
    "sell price": "verkaufspreis",
    "buy price": "kaufpreis",
    "energy": "energy|energi[ea]|energiemenge|arbeit|энерги\\w|электроэнерги\\w|electricity",
    "power": "power|puter(e|ea)|leistung|мощность",
    "amount": "quantity|qty|cantitate(a)?|volume?|volumul|volumen|menge|value|valoare(a)?|wert"
    "|messwert|объем|количество|значение",
    "reading": "readings?|read|citire",
    "offtake": "offtake|consumption|consumed|usage|import(ed|at|ata)?|withdraw(al|n)|drawn|load"
    "|demand|consum(ul|at|ata)?|absorbit[a]?|extras[a]?|(netz|strom|energie)?(bezug|verbrauch)"
    "|entnahme|потреблени\\w|потреблен\\w*|прием|расход|импорт",
    "injection": "injection|injected|production|produced|generation|generated|export(ed|at|ata)?"
    "|produc[t?]i[ea]|produsa|injec[t?]i[ea]|injectat[a]?|debitat[a]?|(netz)?einspeisung"
    "|erzeugung|r(u|ue)cklieferung|выработка|генерация|отдача|производство|экспорт",
    # Which way these go depends on who speaks.
    "counterflow": "delivered|received|livrat[a]?|primit[a]?|lieferung|abgabe|отпуск",
    "net": "net[a]?|netto|sold(ul)?|saldo|сальдо",
    "active": "activ[ea]?|wirk|активн\\w+",
    "active energy": "wirk(energie|arbeit)",
    "active power": "wirkleistung",
    "reactive": "reactiv[ea]?|inductiv[ea]?|capacitiv[ea]?|blind\\w*|реактивн\\w+|apparent",
    "index": "index|cumul\\w+|kumul\\w+|z(a|ae)hlerstand|показани\\w|нарастающ\\w+",
    "buy": "buy|purchases?|cumparare|achizi[t?]ie|kauf(en)?|покупка|покупки",
    "sell": "sell|sales?|vanzare|verkauf(en)?|продажа|продажи",
    "measured": "measured|metered|actual|real[a]?|valid(ated|at|ata)?|ok|good|masurat[a]?"
    "|citit[a]?|gemessen|wahr(er)?|g(u|ue)ltig|измерен\\w*|факт\\w*|достоверн\\w+",
    "estimated": "estimated?|estimat[a]?|substituted?|interpol\\w+|calculated|calculat[a]?"
    "|ersatz(wert)?|gesch(a|ae)tzt|оцен\\w+|расчетн\\w+|замещ\\w+",
    "corrected": "corrected|corectat[a]?|korrigiert|исправлен\\w*|скорректирован\\w*",
    "missing": "missing|lipsa|fehlt|fehlend|invalid[a]?|ung(u|ue)ltig|отсутству\\w+",
    "factor": "factor|faktor|wandlerfaktor|multipl\\w+|constanta|коэф\\w*|mio|mln|млн|millions?",
    "total": "total[a]?|totals|sum[a]?|summe|gesamt|итого|всего|subtotal",
    # Columns that are known to say nothing about what is submitted.
    "aside": "comments?|remarks?|notes?|observa[t?]i[ei]|comentari[ui]|bemerkung|kommentar"
    "|примечани\\w|комментари\\w|costs?|kosten|max(imum|im|ima)?|installed|instalat[a]?"
    "|contracted|contractat[a]?|approved|aprobat[a]?|forecast|prognoza|prognose|previous",
    "": "of|the|de|a|al|in|pe|per|la|der|des|und|and|si|и|в|за|delivery|livrar(e|ii)|trading"
    "|tranzac[t?]ionare|settlement|decontare|dispecerizare|поставки|grid|retea|electric[a]?"
    "|average|avg|mean|medie|средняя|offered|ofertat[a]?|is",
}
_TAGS = [frozenset(tags.split()) for tags in (*_PHRASES, *_WORDS)]
_ANY_WORD = re.compile(
    "|".join(
        f"(?P<t{number}>{pattern})[?]?(?= |$)"
        for number, pattern in enumerate((*_PHRASES.values(), *_WORDS.values()))
    )
    + r"|\S+"
)
_ACCENTS = re.compile(r"[\u0300-\u036f]")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_LETTERS = re.compile(r"[^\W\d_]+(?:\?[^\W\d_]*)*")  # Windows-1250 saves ș and ț as ?.

UNKNOWN = "unknown"
MAX_TEXT = 200


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """The text in lower case and without accents, with a gap where two words run together."""
    spaced = _HUMP.sub(" ", text[:MAX_TEXT]).replace("_", " ").replace("№", " nr ")
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", spaced.casefold())).strip()


@lru_cache(maxsize=4096)
def tags_of(folded_text: str) -> frozenset[str]:
    """The meanings of its words.

    >>> sorted(tags_of(folded("Sfârșit interval"))), sorted(tags_of(folded("Потребление, шт")))
    (['end', 'interval'], ['offtake', 'unknown'])
    """
    words = " ".join(_LETTERS.findall(folded_text))
    found: set[str] = set()
    for match in _ANY_WORD.finditer(words):
        found |= _TAGS[int(match.lastgroup[1:])] if match.lastgroup else {UNKNOWN}
    return frozenset(found)
