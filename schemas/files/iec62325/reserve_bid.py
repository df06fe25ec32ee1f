"""The ReserveBid_MarketDocument of IEC 62325-451-7, versions 7.2 to 7.4."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from schemas.files.iec62325.activation import DIRECTION_CODES, PROCESS_CODES
from schemas.files.iec62325.periods import by_interval
from schemas.files.iec62325.reading import Node
from schemas.messages.balancing_offers import BidLink
from schemas.messages.terms import MAX_POWER_KW, MAX_PRICE_CENTS, Direction
from schemas.rulebooks.sections import Rules

RESERVE_BID = "ReserveBid_MarketDocument"
MAX_BIDS = 100_000

_YES, _NO = "A01", "A02"
_POWER_UNIT = ("quantity_Measurement_Unit.name", "quantity_Measure_Unit.name")
_PRICE_UNIT = ("energyPrice_Measurement_Unit.name", "energyPrice_Measure_Unit.name")
_UNDERSTOOD = {
    RESERVE_BID: {
        "mRID",
        "revisionNumber",
        "type",
        "process.processType",
        *(
            f"{who}_MarketParticipant.{what}"
            for who in ("sender", "receiver", "subject")
            for what in ("mRID", "marketRole.type")
        ),
        "createdDateTime",
        "reserveBid_Period.timeInterval",
        "domain.mRID",
        "Bid_TimeSeries",
    },
    "Bid_TimeSeries": {
        "mRID",
        "auction.mRID",
        "businessType",
        "acquiring_Domain.mRID",
        "connecting_Domain.mRID",
        "provider_MarketParticipant.mRID",
        *_POWER_UNIT,
        "currency_Unit.name",
        "divisible",
        "status",
        "registeredResource.mRID",
        "flowDirection.direction",
        *_PRICE_UNIT,
        "curveType",
        "Period",
    },
    "Period": {"timeInterval", "resolution", "Point"},
    "Point": {"position", "quantity.quantity", "energy_Price.amount"},
}
# Attributes that these rules lack, at the one value that asks for nothing.
_NEUTRAL = {
    "blockBid": _NO,
    "minimum_Quantity.quantity": "0",
    "standard_MarketProduct.marketProductType": "A07",  # Activated on schedule or directly.
}
_LINKS = {
    "multipartBidIdentification": BidLink.MULTIPART,
    "exclusiveBidsIdentification": BidLink.EXCLUSIVE,
}
_MINIMUM, _PRODUCT = "minimum_Quantity.quantity", "standard_MarketProduct.marketProductType"
_SCHEDULED, _ALSO_DIRECT = "A05", "A07"
# What is understood too where the rulebook takes bids.
_OF_BIDS = {*_LINKS, _MINIMUM, _PRODUCT}


class Bid(NamedTuple):
    """One series in one interval."""

    series: Node
    resource: Node
    day: date
    interval: int
    direction: Direction
    divisible: bool
    price_cents: int
    power_kw: int
    minimum_kw: int = 0
    link: BidLink = BidLink.NONE
    group: str = ""
    scheduled_only: bool = False
    is_standard_product: bool = False

    @property
    def fits_a_curve(self) -> bool:
        return not (self.minimum_kw or self.group or self.is_standard_product)


def read_bids(root: Node, provider_eic: str, rules: Rules) -> list[Bid]:
    also = _OF_BIDS if rules.balancing.max_bids else set()
    if lacking := [node for node in _lacking(root) if node.name not in also]:
        names = ", ".join(list(dict.fromkeys(node.name for node in lacking))[:20])
        raise lacking[0].error(f"this market's offers cannot express {names}")
    root.one("type").expect("A37")
    if process := root.optional("process.processType"):
        process.expect(*PROCESS_CODES.values())
    subject = root.optional("subject_MarketParticipant.mRID")
    (subject or root.one("sender_MarketParticipant.mRID")).expect(provider_eic)
    root.one("domain.mRID").expect(rules.market.area_eic)
    bids: list[Bid] = []
    for series in root.all("Bid_TimeSeries") or [root.one("Bid_TimeSeries")]:
        bids += _bids(series, provider_eic, rules)
        if len(bids) > MAX_BIDS:
            raise series.error(f"expected at most {MAX_BIDS:,} pairs in a document")
    return bids


def _lacking(parent: Node) -> Iterator[Node]:
    understood = _UNDERSTOOD[parent.name]
    for child in parent:
        if (name := child.name) not in understood:
            if _NEUTRAL.get(name) != child.text:
                yield child
        elif name in _UNDERSTOOD:
            yield from _lacking(child)


def _bids(series: Node, provider_eic: str, rules: Rules) -> Iterator[Bid]:
    series.one("businessType").expect("B74")
    series.one("acquiring_Domain.mRID").expect(rules.market.area_eic)
    series.one("connecting_Domain.mRID").expect(rules.market.area_eic)
    series.one(*_POWER_UNIT).expect("MAW")
    if currency := series.optional("currency_Unit.name"):  # The code list lacks MDL.
        currency.expect(rules.market.currency)
    if unit := series.optional(*_PRICE_UNIT):
        unit.expect("MWH")
    if provider := series.optional("provider_MarketParticipant.mRID"):
        provider.expect(provider_eic)
    if status := series.optional("status"):
        status.one("value").expect("A06")  # Available.
    code = series.one("flowDirection.direction").expect(*DIRECTION_CODES.values()).text
    direction = Direction.UP if code == DIRECTION_CODES[Direction.UP] else Direction.DOWN
    divisible = series.one("divisible").expect(_YES, _NO).text == _YES
    resource = series.one("registeredResource.mRID")
    links = [(link, node.text) for name, link in _LINKS.items() if (node := series.optional(name))]
    if len(links) > 1:
        raise series.error("expected a bid to be multipart or exclusive, and not both")
    link, group = links[0] if links else (BidLink.NONE, "")
    product = series.optional(_PRODUCT)
    is_scheduled = bool(product and product.expect(_SCHEDULED, _ALSO_DIRECT).text == _SCHEDULED)
    is_standard = bool(product and rules.balancing.max_bids)
    for place, terms in by_interval(series, rules.calendar, _pair).items():
        # Where a document replaces only its own intervals, no power withdraws one.
        if terms[1] or rules.balancing.offers_close_minutes_before:
            bid = Bid(series, resource, *place, direction, divisible, *terms, link, group)
            yield bid._replace(scheduled_only=is_scheduled, is_standard_product=is_standard)


def _pair(point: Node) -> tuple[int, int, int]:
    """The price, the power and its minimum."""
    minimum = point.optional(_MINIMUM)
    return (
        point.one("energy_Price.amount").scaled(2, -MAX_PRICE_CENTS, MAX_PRICE_CENTS),
        point.one("quantity.quantity").scaled(3, 0, MAX_POWER_KW),
        minimum.scaled(3, 0, MAX_POWER_KW) if minimum else 0,
    )
