"""A day's series as a Publication (IEC 62325-451-3) or a Balancing (451-6) document."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from schemas.calendar import Calendar
from schemas.files.iec62325.publication import BALANCING, PUBLICATION, UNLISTED_CURRENCIES
from schemas.files.iec62325.writing import (
    SYSTEM_OPERATOR_ROLE,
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
from schemas.files.series import Measure, Series
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR, Direction, Product
from schemas.rulebooks.sections import Rules

_MARKET_OPERATOR_ROLE, _INFORMATION_RECEIVER_ROLE, _REALISED = "A11", "A33", "A16"
_PRODUCTS: dict[Product | None, str] = {Product.AFRR: "A96", Product.MFRR: "A97", Product.RR: "A98"}
_DIRECTIONS: dict[Direction | None, str] = {Direction.UP: "A01", Direction.DOWN: "A02"}
_CATEGORIES = {"surplus": "A04", "deficit": "A05"}
_UNITS = {Measure.POWER: "MAW", Measure.ENERGY: "MWH"}


@dataclass(frozen=True)
class DocumentType:
    """Codes of the ENTSO-E lists. A series of one product has that product's business type."""

    root: str
    code: str
    business: str = ""


PRICES = DocumentType(PUBLICATION, "A44", "A62")
TRADED = DocumentType(PUBLICATION, "A25", "A66")
SCHEDULED_EXCHANGES = DocumentType(PUBLICATION, "A09", "B08")
SCHEDULED_PRODUCTION = DocumentType(PUBLICATION, "A09", "A01")
FLOWS = DocumentType(PUBLICATION, "A11", "A66")
CAPACITIES = DocumentType(PUBLICATION, "A61", "A26")
AVAILABLE = DocumentType(BALANCING, "A24")
ACTIVATED = DocumentType(BALANCING, "A83")
ACTIVATION_PRICES = DocumentType(BALANCING, "A84")
IMBALANCE_PRICES = DocumentType(BALANCING, "A85", "A19")
IMBALANCE_VOLUMES = DocumentType(BALANCING, "A86", "A19")


def series_document(
    kind: DocumentType,
    day: date,
    calendar: Calendar,
    series: Sequence[Series],
    now: int,
    rules: Rules,
) -> bytes:
    eics, whole_day = rules.market.operator_eics, span(calendar.at(day), calendar.end_of(day))
    if kind.root == BALANCING:
        version = "451-6:balancingdocument:4:4"
        head: list[Field] = [
            ("process.processType", _REALISED),
            *party("sender", Party(eics[SYSTEM_OPERATOR], SYSTEM_OPERATOR_ROLE)),
            *party("receiver", Party(eics[MARKET_OPERATOR], _INFORMATION_RECEIVER_ROLE)),
            ("createdDateTime", timestamp(now)),
            ("area_Domain.mRID", Eic(rules.market.area_eic)),
        ]
    else:
        version = "451-3:publicationdocument:7:3"
        sender = Party(eics[MARKET_OPERATOR], _MARKET_OPERATOR_ROLE)
        head = [*party("sender", sender), ("createdDateTime", timestamp(now))]
    fields: list[Field] = [
        ("mRID", mrid(kind, day, series)),
        ("revisionNumber", 1),
        ("type", kind.code),
        *head,
        ("period.timeInterval", whole_day),
        *(("TimeSeries", _series(kind, each, day, calendar, rules)) for each in series),
    ]
    return document(kind.root, version, fields)


def _series(
    kind: DocumentType, series: Series, day: date, calendar: Calendar, rules: Rules
) -> list[Field]:
    market, is_price = rules.market, series.measure is Measure.PRICE
    unlisted = is_price and market.currency in UNLISTED_CURRENCIES
    currency: Field = ("currency_Unit.name", market.currency if is_price and not unlisted else None)
    quantity: Field = ("quantity_Measure_Unit.name", _UNITS.get(series.measure))
    if kind.root == BALANCING:
        own = [("flowDirection.direction", _DIRECTIONS.get(series.direction)), currency, quantity]
    else:
        source, sink = (
            Eic(market.area_eics.get(zone, zone[:16]))
            for zone in series.border or [market.zone] * 2
        )
        own = [("in_Domain.mRID", sink), ("out_Domain.mRID", source), quantity, currency]
    return [
        ("mRID", series.heading[:60]),
        ("businessType", _PRODUCTS.get(series.product, kind.business)),
        *own,
        ("price_Measure_Unit.name", "MWH" if is_price else None),
        ("curveType", "A01"),
        *_periods(kind, series, day, calendar),
        *([reason("999", f"Prices in {market.currency}")] if unlisted else []),
    ]


def _periods(kind: DocumentType, series: Series, day: date, calendar: Calendar) -> Iterator[Field]:
    """One for each stretch of known values."""
    for known, run in groupby(enumerate(series.values, 1), key=lambda each: each[1] is not None):
        if known:
            stretch = list(run)
            points = [_point(kind, series, series.measure.text(value or 0)) for _, value in stretch]
            yield period(calendar.start(day, stretch[0][0]), calendar.minutes, points)


def _point(kind: DocumentType, series: Series, text: str) -> list[Field]:
    if series.measure is not Measure.PRICE:
        return [("quantity", text)]
    if kind == IMBALANCE_PRICES:
        category = _CATEGORIES[series.name]
        return [("imbalance_Price.amount", text), ("imbalance_Price.category", category)]
    return [("activation_Price.amount" if kind.root == BALANCING else "price.amount", text)]
