"""From the award to signed contracts (ANRE 283/2020, annex 1, points 53-60 and 65)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import instant_text
from schemas.messages.base import Message
from schemas.messages.registry import Role
from schemas.messages.tender_results import (
    AwardedContract,
    AwardStatus,
    Tender,
    TenderAward,
    TenderStatus,
    WonBid,
)
from schemas.messages.tenders import AwardTender, ExcludeBidder, SignAward
from schemas.units import mw_text
from services.tenders.bids import bids_of_others, rank
from services.tenders.notices import end, fits, last_signing_day, to_both
from services.tenders.products import wh_per_kw
from services.tenders.selection import Choice, has_two_winners, quota_kw, select
from services.tenders.state import TenderState

UNSEALED = (TenderStatus.OPENED, TenderStatus.NEGOTIATING)


def award(state: TenderState, request: AwardTender) -> Iterator[Message]:
    tender = state.tender(request, *UNSEALED)
    terms, rules = tender.terms, state.rules(tender)
    _check_time_left(state, tender, state.day_of(request))
    if request.received_ms < tender.negotiation_closes_ms:
        reason = f"the negotiation runs until {instant_text(tender.negotiation_closes_ms)}"
        raise rules.error("negotiation-open", reason, "tender_id")
    sought_kw = request.power_kw or terms.power_kw or 0
    is_fixed = terms.power_kw is not None and terms.minimum_kw is None
    if not sought_kw or not fits(terms, sought_kw) or (is_fixed and sought_kw != terms.power_kw):
        reason = f"expected a quantity that the terms allow, got {mw_text(sought_kw)} MW"
        raise rules.error("wrong-quantity", reason, "power_kw")
    state.decisions[tender.key] = request.but(power_kw=sought_kw)
    chosen = _choose(state, tender, [])
    if _needs_two(state, tender) and not has_two_winners(chosen):
        reason = "a regulated supplier needs two winners with different sources; cancel and repeat"
        raise rules.error("two-winners", reason, "tender_id")
    if not chosen:
        reason = f"no offer fits {mw_text(sought_kw)} MW without being divided"
        raise rules.error("wrong-quantity", reason, "power_kw")
    return _send_contracts(state, tender, chosen, state.day_of(request))


def _check_time_left(state: TenderState, tender: Tender, today: date) -> None:
    """Refuse a request that comes after the last day for signing (point 33).

    After an outage, a request can come ahead of the new day that ends the tender.
    """
    if today > (latest := last_signing_day(state, tender.terms)):
        reason = f"contracts from {tender.terms.first_day} had to be registered by {latest}"
        raise state.rules(tender).error("too-late", reason, "tender_id")


def _needs_two(state: TenderState, tender: Tender) -> bool:
    return state.register.has_role(tender.buyer, tender.announced_on, Role.REGULATED_SUPPLIER)


def _choose(state: TenderState, tender: Tender, signed: list[TenderAward]) -> Choice:
    """What is left to buy beside the contracts that are signed."""
    bids, sought_kw = state.registers[tender.key].bids, state.decisions[tender.key].power_kw or 0
    kept = [(won.offer, won.power_kw) for each in signed for won in each.bids]
    most_kw = sought_kw
    if bids and _needs_two(state, tender):
        most_kw = quota_kw(bids, sought_kw, state.rules(tender))
    bound = {each.seller for each in signed}
    return select([bid for bid in bids if bid.bidder not in bound], sought_kw, most_kw, kept)


def _send_contracts(
    state: TenderState, tender: Tender, chosen: Choice, today: date
) -> Iterator[Message]:
    days = state.rulebook.on(today).working_days
    unit_wh = wh_per_kw(tender.terms, state.rulebook)
    for seller in sorted({offer.bidder for offer, _ in chosen}):
        contract = TenderAward(
            buyer=tender.buyer,
            tender_id=tender.tender_id,
            copy_for=seller,
            seller=seller,
            bids=tuple(
                WonBid(offer=offer, power_kw=kw, energy_wh=kw * unit_wh)
                for offer, kw in chosen
                if offer.bidder == seller
            ),
            status=AwardStatus.TO_SIGN,
            due_on=days.shift(today, state.rules(tender).signing_working_days),
        )
        if getattr(state.awards.get(contract.key), "bids", ()) != contract.bids:
            yield from to_both(state.awards.put(contract))
    standing = [(w.offer, w.power_kw) for each in state.awards.under(tender.key) for w in each.bids]
    yield from state.publish(tender.but(status=TenderStatus.AWARDED), standing)


def sign(state: TenderState, request: SignAward) -> Iterator[Message]:
    """Record a signature under an award.

    A late signature counts as long as the buyer has not excluded the winner (point 58).
    """
    tender = state.tender(request, TenderStatus.AWARDED)
    _check_time_left(state, tender, state.day_of(request))
    contract = state.awards.get(f"{tender.key}/{request.participant}")
    if contract is None or contract.status is not AwardStatus.TO_SIGN:
        reason = f"{request.participant} has no contract to sign in {tender.key}"
        raise state.rules(tender).error("no-award", reason, "participant")
    yield from to_both(state.awards.put(contract.but(status=AwardStatus.SIGNED)))
    yield AwardedContract(
        buyer=tender.buyer,
        tender_id=tender.tender_id,
        seller=contract.seller,
        first_day=tender.terms.first_day,
        last_day=tender.terms.last_day,
        border_zone=contract.bids[0].offer.border_zone,
    )
    if all(each.status is AwardStatus.SIGNED for each in state.awards.under(tender.key)):
        yield from end(state, tender, "")


def exclude(state: TenderState, request: ExcludeBidder) -> Iterator[Message]:
    """What was not signed is awarded again without it (points 47, 58 and 65)."""
    tender = state.tender(request, *UNSEALED, TenderStatus.AWARDED)
    contracts = state.awards.under(tender.key)
    signed = [each for each in contracts if each.status is AwardStatus.SIGNED]
    if any(each.seller == request.bidder for each in signed):
        reason = f"the contract with {request.bidder} is signed, and binds both"
        raise state.rules(tender).error("wrong-status", reason, "bidder")
    yield (left := rank(state, tender, bids_of_others(state, tender, request.bidder)))
    if tender.status in UNSEALED:
        yield from state.publish(tender) if left.bids else end(state, tender, "no offer is valid")
        return
    chosen = _choose(state, tender, signed)
    winners = [*chosen, *((won.offer, won.power_kw) for each in signed for won in each.bids)]
    if not chosen or (_needs_two(state, tender) and not has_two_winners(winners)):
        yield from end(state, tender, "too few offers are left")
        return
    for each in contracts:
        if all(offer.bidder != each.seller for offer, _ in winners):
            yield from to_both(state.awards.pop(each.key).but(status=AwardStatus.VOID))
    yield from _send_contracts(state, tender, chosen, state.day_of(request))
