"""Prices in the Publication_MarketDocument of IEC 62325-451-3.

Imbalance prices, which come in the Balancing_MarketDocument of 451-6, are read the same way.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from schemas.calendar import MINUTE, Calendar
from schemas.files.iec62325.periods import steps
from schemas.files.iec62325.reading import Node, parse
from schemas.files.iec62325.writing import (
    Eic,
    Field,
    Party,
    document,
    mrid,
    party,
    period,
    reason,
    span,
    timestamp,
)
from schemas.files.price_curve import DAY_AHEAD, PriceCurve, PricePoint, to_cents
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.sections import Rules
from schemas.units import money_text

PUBLICATION, BALANCING = "Publication_MarketDocument", "Balancing_MarketDocument"

_DAY_AHEAD_PRICES, _IMBALANCE_PRICES, _SPOT_PRICE, _DAILY = "A44", "A85", "A62", "A01"
_MARKET_OPERATOR_ROLE = "A11"
# The ENTSO-E code list lacks the Moldovan leu, so a valid document can name it only in words.
UNLISTED_CURRENCIES = ("MDL",)
_CATEGORIES = {"A04": "surplus", "A05": "deficit"}


def price_publication(prices: DayAheadPrices, created_ms: int, rules: Rules) -> bytes:
    calendar = Calendar(rules.market.time_zone, prices.minutes)
    area = Eic(rules.market.area_eics[prices.zone])
    points: list[list[Field]] = [[("price.amount", money_text(p))] for p in prices.price_cents]
    unlisted = prices.currency in UNLISTED_CURRENCIES
    series: list[Field] = [
        ("mRID", 1),
        ("businessType", _SPOT_PRICE),
        ("in_Domain.mRID", area),
        ("out_Domain.mRID", area),
        ("contract_MarketAgreement.type", _DAILY),
        ("currency_Unit.name", None if unlisted else prices.currency),
        ("price_Measure_Unit.name", "MWH"),
        ("curveType", "A01"),
        period(calendar.at(prices.day), prices.minutes, points),
        *([reason("999", f"Prices in {prices.currency}")] if unlisted else []),
    ]
    sender = Party(rules.market.operator_eics[MARKET_OPERATOR], _MARKET_OPERATOR_ROLE)
    fields: list[Field] = [
        ("mRID", mrid(PUBLICATION, prices.key, prices.price_cents)),
        ("revisionNumber", 1),
        ("type", _DAY_AHEAD_PRICES),
        *party("sender", sender),
        ("createdDateTime", timestamp(created_ms)),
        ("period.timeInterval", span(calendar.at(prices.day), calendar.end_of(prices.day))),
        ("TimeSeries", series),
    ]
    return document(PUBLICATION, "451-3:publicationdocument:7:3", fields)


def read_price_document(content: bytes) -> list[PriceCurve]:
    """A curve for each area, kind of price and currency. A later auction of a day is a kind."""
    root = parse(content, PUBLICATION, BALANCING)
    root.one("type").expect(_DAY_AHEAD_PRICES if root.name == PUBLICATION else _IMBALANCE_PRICES)
    curves: defaultdict[tuple[str, str, str], list[PricePoint]] = defaultdict(list)
    rounded = Counter[tuple[str, str, str]]()
    for series in root.all("TimeSeries") or [root.one("TimeSeries")]:
        series.one("price_Measure_Unit.name", "price_Measurement_Unit.name").expect("MWH")
        area = series.optional("in_Domain.mRID") or root.one(
            "area_Domain.mRID", "controlArea_Domain.mRID"
        )
        currency = _currency(series)
        for kind, point, was_rounded in _points(series):
            curves[area.text, kind, currency].append(point)
            rounded[area.text, kind, currency] += was_rounded
    return [
        PriceCurve(*name, tuple(sorted(points)), rounded[name]) for name, points in curves.items()
    ]


def cents_of(amount: Node) -> tuple[int, bool]:
    """A price in cents, and whether it had to be rounded."""
    try:
        return to_cents(amount.number())
    except ValueError as rule:
        raise amount.error(str(rule)) from None


def _currency(series: Node) -> str:
    said = {text.text for each in series.all("Reason") for text in each.all("text")}
    named = [code for code in UNLISTED_CURRENCIES if f"Prices in {code}" in said]
    return named[0] if named else series.one("currency_Unit.name").text


def _points(series: Node) -> Iterator[tuple[str, PricePoint, bool]]:
    contract = series.optional("contract_MarketAgreement.type")
    auction = series.optional("classificationSequence_AttributeInstanceComponent.position")
    kind = "intraday" if contract and contract.text != _DAILY else DAY_AHEAD
    if auction and auction.text != "1":
        kind += f" auction {auction.text}"
    for step in steps(series):
        amount = step.point.one("price.amount", "imbalance_Price.amount")
        price_cents, was_rounded = cents_of(amount)
        if amount.name != "price.amount":
            category = step.point.optional("imbalance_Price.category")
            kind = _CATEGORIES[category.expect(*_CATEGORIES).text] if category else "imbalance"
        length_ms = step.resolution_ms
        if length_ms // MINUTE not in (15, 30, 60) or step.start_ms % length_ms:
            raise step.point.error("expected whole quarter-hours, half-hours or hours")
        for start_ms in range(step.start_ms, step.end_ms, length_ms):
            yield kind, PricePoint(start_ms, length_ms // MINUTE, price_cents), was_rounded
