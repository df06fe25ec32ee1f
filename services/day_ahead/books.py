"""From standing offers to the auction's book."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from schemas.messages.day_ahead import OfferedCapacity, PriceScale, StandingOffer
from schemas.rulebooks.sections import Rules
from services.day_ahead.auction import Block, Book, Capacity, Result, Scale, Step, clear
from services.day_ahead.currency import scale_of
from services.day_ahead.gates import zones_of
from services.day_ahead.sitting import Sitting


@dataclass(frozen=True)
class Auction:
    """A cleared day. The book and the result are in the auction's currency."""

    day: date
    rules: Rules
    scale: PriceScale
    offers: Sequence[StandingOffer]
    book: Book
    result: Result

    @property
    def intervals(self) -> range:
        return range(1, self.book.intervals + 1)

    def price_cents(self, zone: str, interval: int) -> int:
        """The price of trades, in the market's currency."""
        return self.scale.to_market(self.result.prices[zone, interval])


def name_in_book(offer: StandingOffer, order_id: str) -> str:
    """An id that is unique in the book. It starts with the participant, who breaks ties."""
    return f"{offer.participant}\0{offer.side}\0{offer.zone}\0{order_id}"


def _fills_of(offer: StandingOffer, result: Result) -> list[int]:
    """The kW filled of each of an offer's steps."""
    stem, fills = name_in_book(offer, ""), result.fills
    return [fills[stem + step.order_id] for step in offer.steps]


def _steps_of(offer: StandingOffer, scale: PriceScale) -> list[Step]:
    stem, zone, side, convert = name_in_book(offer, ""), offer.zone, offer.side, scale.to_auction
    return [
        Step(
            stem + s.order_id, zone, side, s.interval, convert(s.price_cents), s.power_kw, s.length
        )
        for s in offer.steps
    ]


def book_of(
    offers: Sequence[StandingOffer],
    capacities: Sequence[OfferedCapacity],
    scale: PriceScale,
    rules: Rules,
) -> Book:
    limits = rules.day_ahead
    ends = limits.price_floor_cents, limits.price_cap_cents
    # A rulebook may narrow the scale to less than the thresholds that it inherits.
    thresholds = [
        min(max(cents, ends[0]), ends[1])
        for cents in (limits.low_threshold_cents, limits.high_threshold_cents)
    ]
    return Book(
        zones=zones_of(rules),
        intervals=rules.day_ahead_calendar.count(scale.day),
        minutes=limits.minutes,
        scale=Scale(*ends, *(ends if limits.declared_prices == "scale" else thresholds)),
        steps=[step for offer in offers for step in _steps_of(offer, scale)],
        blocks=[
            Block(
                name_in_book(offer, block.order_id),
                offer.zone,
                offer.side,
                scale.to_auction(block.price_cents),
                {leg.interval: leg.power_kw for leg in block.legs},
                block.parent and name_in_book(offer, block.parent),
                block.exclusive_group and name_in_book(offer, block.exclusive_group),
            )
            for offer in offers
            for block in offer.blocks
        ],
        capacities=[
            Capacity(line.from_zone, line.to_zone, interval, power_kw)
            for line in capacities
            for interval, power_kw in enumerate(line.power_kw, 1)
        ],
    )


def _run_auction(sitting: Sitting) -> Auction | None:
    """Clear the offers that stand for a day. None if there are none."""
    state, day, rules = sitting.state, sitting.day, sitting.rules
    if not (offers := [offer for offer in state.offers.under(day) if offer.steps or offer.blocks]):
        return None
    lines = [c for c in state.capacities.under(day) if not sitting.is_cut(c.from_zone, c.to_zone)]
    scale = scale_of(state, day)
    book = book_of(offers, lines, scale, rules)
    return Auction(day, rules, scale, offers, book, clear(book, rules.day_ahead.time_limit_seconds))
