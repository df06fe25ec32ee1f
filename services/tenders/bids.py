"""Sealed offers, their opening and the negotiation (ANRE 283/2020, annex 1, points 34-52¹)."""

from collections.abc import Iterable, Iterator

from schemas.calendar import instant_text
from schemas.messages.base import Message
from schemas.messages.day_ahead import RATE_UNIT
from schemas.messages.tender_results import BidRegister, RankedBid, Tender, TenderStatus
from schemas.messages.tenders import (
    Bid,
    CorrectBids,
    LowerBid,
    OpenTender,
    StartNegotiation,
    SubmitBids,
)
from schemas.units import divide, money_text, mw_text
from services.tenders.lists import SYSTEM_OPERATORS
from services.tenders.notices import end, fits
from services.tenders.products import longer_than
from services.tenders.selection import select
from services.tenders.state import TenderState


def submit_bids(state: TenderState, request: SubmitBids) -> list[Message]:
    """Take a bidder's sealed offers.

    Nothing is published: only the bidder's own answer says that they came (point 44).
    """
    tender, bidder = state.tender(request, *TenderStatus), request.participant
    terms, rules = tender.terms, state.rules(tender)
    if request.received_ms >= terms.closes_ms or tender.status is not TenderStatus.SEALED:
        reason = f"{tender.key} takes no more offers; its deadline: {instant_text(terms.closes_ms)}"
        raise rules.error("gate-closed", reason, "tender_id")
    if request.received_ms < terms.opens_ms:
        reason = f"offers are taken from {instant_text(terms.opens_ms)}"
        raise rules.error("gate-not-open", reason, "tender_id")
    if bidder not in state.invited(tender):
        days = rules.prequalified_days
        reason = f"{bidder} must be on the list since {days} days before {tender.announced_on}"
        raise rules.error("not-prequalified", reason, "participant")
    most = rules.most_bids if terms.power_kw else rules.most_bids_without_quantity
    if len(request.bids) > most:
        reason = f"expected at most {most} offers, got {len(request.bids)}"
        raise rules.error("too-many-bids", reason, "bids")
    _check_origin(state, tender, request)
    for index, bid in enumerate(request.bids):
        _check_bid(state, tender, bid, f"bids.{index}")
    state.sealed.pop(key := f"{tender.key}/{bidder}", None)
    if request.bids:
        state.sealed[key] = request
    return []


def _check_origin(state: TenderState, tender: Tender, request: SubmitBids) -> None:
    day, zone = tender.terms.first_day, request.border_zone
    is_here = state.register.party_of(request.participant, day) is not None
    if is_here == bool(zone) or zone == state.rulebook.on(day).market.zone:
        reason = f"a bidder with no party on {day}, and no other, names its zone; got {zone!r}"
        raise state.rules(tender).error("no-such-zone", reason, "border_zone")


def _check_bid(state: TenderState, tender: Tender, bid: Bid, field: str) -> None:
    terms, rules = tender.terms, state.rules(tender)
    allowed = (state.rulebook.on(tender.announced_on).market.currency, *terms.currencies)
    if bid.currency not in (None, *allowed):
        reason = f"expected {' or '.join(allowed)}, got {bid.currency}"
        raise rules.error("wrong-currency", reason, f"{field}.currency")
    if not fits(terms, bid.power_kw):
        most = f" to {mw_text(terms.power_kw)}" if terms.power_kw else ""
        reason = (
            f"expected steps of {mw_text(terms.step_kw)} MW from {mw_text(terms.minimum_kw or 0)}"
            f"{most}, got {mw_text(bid.power_kw)}"
        )
        raise rules.error("wrong-quantity", reason, f"{field}.power_kw")


def open_tender(state: TenderState, request: OpenTender) -> Iterator[Message]:
    tender = state.tender(request, TenderStatus.SEALED)
    terms, rules = tender.terms, state.rules(tender)
    if request.received_ms < terms.closes_ms:
        reason = f"the offers are sealed until {instant_text(terms.closes_ms)}"
        raise rules.error("still-sealed", reason, "tender_id")
    # Every currency of the terms needs a rate, so that a refusal tells nothing about the offers.
    foreign = set(terms.currencies) - {state.rulebook.on(tender.announced_on).market.currency}
    if (given := sorted(rate.currency for rate in request.rates)) != sorted(foreign):
        reason = f"expected one rate for each of {sorted(foreign)}, got {given}"
        raise rules.error("wrong-currency", reason, "rates")
    tender, invited = tender.but(rates=request.rates), state.invited(tender)
    sealed = [each for each in state.sealed.under(tender.key) if each.participant in invited]
    if len(sealed) < (least := _least_bidders(state, tender)):
        yield from end(state, tender, f"{len(sealed)} offered, and {least} must (point 41)")
        return
    cap = terms.max_price_cents
    bids = (bid for each in sealed for bid in _opened(state, tender, each))
    if not (valid := [bid for bid in bids if cap is None or bid.converted_cents <= cap]):
        yield from end(state, tender, "every price is above the maximum (point 41)")
        return
    yield rank(state, tender, valid)
    yield from state.publish(tender.but(status=TenderStatus.OPENED))


def _least_bidders(state: TenderState, tender: Tender) -> int:
    """How many bidders a tender needs (points 41 and 43)."""
    rules, day = state.rules(tender), tender.announced_on
    if not tender.terms.repeats:
        return rules.least_bidders
    if any(state.register.has_role(tender.buyer, day, role) for role in SYSTEM_OPERATORS):
        return rules.least_bidders_on_operator_repeat
    return rules.least_bidders_on_repeat if longer_than(tender.terms, 3) else rules.least_bidders


def _opened(state: TenderState, tender: Tender, sealed: SubmitBids) -> Iterator[RankedBid]:
    """The offers in a sealed bid, as they are ranked.

    A bidder's only offer is divisible if it is for half of the quantity or more (point 36).
    """
    sought_kw, share = tender.terms.power_kw, state.rules(tender).divisible_share
    for number, bid in enumerate(sealed.bids, 1):
        is_large = bool(sought_kw and len(sealed.bids) == 1 and bid.power_kw >= share * sought_kw)
        yield RankedBid(
            bidder=sealed.participant,
            number=number,
            bid=bid.but(divisible=bid.divisible or is_large),
            border_zone=sealed.border_zone,
            submitted_ms=sealed.received_ms,
            converted_cents=_converted(tender, bid),
        )


def _converted(tender: Tender, bid: Bid) -> int:
    rates = (each.rate_ten_thousandths for each in tender.rates if each.currency == bid.currency)
    return divide(bid.price_cents * next(rates, RATE_UNIT), RATE_UNIT)


def rank(state: TenderState, tender: Tender, bids: Iterable[RankedBid]) -> BidRegister:
    """The lowest price first, and then the earliest (point 48)."""
    ranked = sorted(bids, key=lambda b: (b.ranking_cents, b.submitted_ms, b.bidder, b.number))
    return state.registers.put(
        BidRegister(buyer=tender.buyer, tender_id=tender.tender_id, bids=tuple(ranked))
    )


def bids_of_others(state: TenderState, tender: Tender, bidder: str) -> list[RankedBid]:
    bids = state.registers[tender.key].bids
    if len(others := [bid for bid in bids if bid.bidder != bidder]) == len(bids):
        reason = f"{bidder} has no valid offer in {tender.key}"
        raise state.rules(tender).error("no-such-bid", reason, "bidder")
    return others


def correct(state: TenderState, request: CorrectBids) -> Iterator[Message]:
    """Correct a bidder's ranking price before the negotiation, and tell it (point 52¹)."""
    tender, cents = state.tender(request, TenderStatus.OPENED), request.correction_cents
    others = bids_of_others(state, tender, request.bidder)
    own = [b for b in state.registers[tender.key].bids if b.bidder == request.bidder]
    yield rank(state, tender, [*others, *(bid.but(correction_cents=cents) for bid in own)])
    yield from state.publish(tender)


def negotiate(state: TenderState, request: StartNegotiation) -> Iterator[Message]:
    tender = state.tender(request, TenderStatus.OPENED)
    if request.closes_ms <= request.received_ms:
        reason = f"expected an instant after {instant_text(request.received_ms)}"
        raise state.rules(tender).error("short-notice", reason, "closes_ms")
    status = TenderStatus.NEGOTIATING
    return _show_leaders(state, tender.but(status=status, negotiation_closes_ms=request.closes_ms))


def lower(state: TenderState, request: LowerBid) -> Iterator[Message]:
    tender = state.tender(request, TenderStatus.NEGOTIATING)
    rules, bids = state.rules(tender), state.registers[tender.key].bids
    if request.received_ms >= tender.negotiation_closes_ms:
        reason = f"the negotiation closed at {instant_text(tender.negotiation_closes_ms)}"
        raise rules.error("gate-closed", reason, "tender_id")
    old = next(
        (b for b in bids if (b.bidder, b.number) == (request.participant, request.number)), None
    )
    if old is None:
        reason = f"{request.participant} has no valid offer {request.number} in {tender.key}"
        raise rules.error("no-such-bid", reason, "number")
    if request.price_cents >= old.bid.price_cents:
        prices = f"{money_text(old.bid.price_cents)}, got {money_text(request.price_cents)}"
        raise rules.error("not-lower", f"expected less than {prices}", "price_cents")
    bid = old.bid.but(price_cents=request.price_cents)
    new = old.but(
        bid=bid, converted_cents=_converted(tender, bid), submitted_ms=request.received_ms
    )
    yield rank(state, tender, (new if each is old else each for each in bids))
    yield from _show_leaders(state, tender)


def _show_leaders(state: TenderState, tender: Tender) -> Iterator[Message]:
    """Show a round's bidders the prices to beat, without names (points 52 and 73)."""
    bids = state.registers[tender.key].bids
    sought_kw = tender.terms.power_kw or sum(each.bid.power_kw for each in bids)
    return state.publish(tender, select(bids, sought_kw, sought_kw))
