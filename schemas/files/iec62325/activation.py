"""The Activation_MarketDocument of IEC 62325-451-7: a dispatch instruction in XML."""

from schemas.calendar import MINUTE
from schemas.files.iec62325.writing import (
    Eic,
    Field,
    Party,
    document,
    party,
    period,
    reason,
    span,
    timestamp,
)
from schemas.messages.balancing import Purpose
from schemas.messages.dispatch import Activation
from schemas.messages.terms import Direction, Product
from schemas.units import mw_text

ACTIVATION = "Activation_MarketDocument"
DIRECTION_CODES = {Direction.UP: "A01", Direction.DOWN: "A02"}
PROCESS_CODES = {Product.AFRR: "A51", Product.MFRR: "A47", Product.RR: "A46"}

_BUSINESS_CODES = {Product.AFRR: "A96", Product.MFRR: "A97", Product.RR: "A98"}
_SCHEDULED, _DIRECT = "A39", "A40"
_ORDERED = "A10"
_FOR_BALANCING, _FOR_CONGESTION = "B49", "B46"


def activation_document(
    order: Activation, operator: Party, provider: Party, unit_eic: str, area_eic: str
) -> bytes:
    minutes = (order.end_ms - order.start_ms) // MINUTE
    series: list[Field] = [
        ("mRID", order.activation_id),
        ("resourceProvider_MarketParticipant.mRID", Eic(provider.eic)),
        ("businessType", _BUSINESS_CODES[order.product]),
        ("acquiring_Domain.mRID", Eic(area_eic)),
        ("connecting_Domain.mRID", Eic(area_eic)),
        ("measurement_Unit.name", "MAW"),
        ("flowDirection.direction", DIRECTION_CODES[order.direction]),
        ("marketObjectStatus.status", _ORDERED),
        ("registeredResource.mRID", Eic(unit_eic)),
        period(order.start_ms, minutes, [[("quantity", mw_text(order.power_kw))]]),
        reason(_FOR_BALANCING if order.purpose is Purpose.BALANCING else _FOR_CONGESTION),
    ]
    fields: list[Field] = [
        ("mRID", order.activation_id),
        ("revisionNumber", 1),
        ("type", _DIRECT if order.product is Product.MFRR else _SCHEDULED),
        ("process.processType", PROCESS_CODES[order.product]),
        *party("sender", operator),
        *party("receiver", provider),
        ("createdDateTime", timestamp(order.issued_ms)),
        ("activation_Time_Period.timeInterval", span(order.start_ms, order.end_ms)),
        ("domain.mRID", Eic(area_eic)),
        *party("subject", provider),
        ("TimeSeries", series),
    ]
    return document(ACTIVATION, "451-7:activationdocument:6:2", fields)
