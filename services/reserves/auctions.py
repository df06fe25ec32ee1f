"""A reserve auction from its announcement to its contracts (ANRE 283/2020, points 427-441)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from schemas.calendar import ONE_DAY, days_of, instant_text
from schemas.messages.base import Message, Tick
from schemas.messages.reserves import (
    AnnounceReserveAuction,
    ContractBasis,
    DecideShortage,
    ReserveAuction,
    ReserveContract,
    ReserveOffer,
    ReserveTerms,
    ShortageDecision,
)
from schemas.messages.reserves import ReserveAuctionStatus as Status
from schemas.rulebooks.sections import ReservesRules
from schemas.units import mw_text, share_out
from services.reserves.contracts import (
    check_period,
    free_kw,
    qualified_unit,
    require_buyer,
    require_room,
)
from services.reserves.state import ReservesState

Supply = dict[int, Counter[str]]
"""Each unit's kW at each price."""


def announce(state: ReservesState, call: AnnounceReserveAuction) -> Iterator[ReserveAuction]:
    rules = require_buyer(state, call)
    if call.auction_id in state.auctions:
        raise rules.error("id-in-use", f"there is an auction {call.auction_id}", "auction_id")
    check_period(call.terms, rules)
    today = state.rulebook.day_of(call.received_ms)
    if today > (last := _last_day_to_announce(call.terms, rules)):
        reason = f"expected this period to be announced by {last}, got it on {today}"
        raise rules.error("short-notice", reason, "terms.first_day")
    _check_closing(state, call.terms, call.received_ms, call.closes_ms, rules)
    state.announcements[call.auction_id] = call
    public = call.model_dump(include={"auction_id", "terms", "power_kw", "closes_ms"})
    yield state.auctions.put(ReserveAuction(**public))


def _last_day_to_announce(terms: ReserveTerms, rules: ReservesRules) -> date:
    """A month ahead for a period of a month or more, and otherwise a week (point 431)."""
    if terms.last_day + ONE_DAY >= _months_after(terms.first_day, 1):
        return _months_after(terms.first_day, -rules.long_notice_months)
    return terms.first_day - rules.short_notice_days * ONE_DAY


def _months_after(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return days_of(f"{year}-{month + 1:02}")[: day.day][-1]


def _first_gate(state: ReservesState, terms: ReserveTerms) -> int:
    """The gate of the daily offers for the first day, before which contracts must be known."""
    rules = state.rulebook.on(terms.first_day)
    return rules.calendar.at(terms.first_day - ONE_DAY, rules.balancing.gate)


def _check_closing(
    state: ReservesState, terms: ReserveTerms, now: int, closes_ms: int, rules: ReservesRules
) -> None:
    gate = _first_gate(state, terms)
    if not now < closes_ms <= gate:
        reason = (
            f"expected a closing time after {instant_text(now)} and by {instant_text(gate)}, "
            f"got {instant_text(closes_ms)}"
        )
        raise rules.error("bad-closing-time", reason, "closes_ms")


def _auction(state: ReservesState, auction_id: str, rules: ReservesRules) -> ReserveAuction:
    if auction_id not in state.auctions:
        raise rules.error("no-such-auction", f"there is no auction {auction_id}", "auction_id")
    return state.auctions[auction_id]


def take_offer(state: ReservesState, offer: ReserveOffer) -> Iterable[Message]:
    """Take an offer for a reserve auction.

    An offer above the maximum price is taken like any other, or the answer would betray it.
    """
    rules = state.rules_at(offer.received_ms).reserves
    state.bars.require_free(offer.participant, rules)
    auction = _auction(state, offer.auction_id, rules)
    if auction.status is not Status.OPEN or offer.received_ms >= auction.closes_ms:
        reason = f"{auction.auction_id} closed at {instant_text(auction.closes_ms)}"
        raise rules.error("gate-closed", reason, "auction_id")
    unit = qualified_unit(state, offer.unit, auction.terms, rules)
    if unit.owner != offer.participant:
        raise rules.error("no-such-unit", f"{offer.participant} has no unit {unit.code}", "unit")
    key, power_kw = f"{offer.auction_id}/{offer.unit}", _total_kw(offer)
    require_room(state, unit, auction.terms, power_kw, "pairs")
    if auction.round > 1 and key in state.offers:
        least_kw = min(_total_kw(state.offers[key]), free_kw(state, unit, auction.terms))
        if power_kw < least_kw:
            reason = (
                f"expected at least the {mw_text(least_kw)} MW already offered in a repeated "
                f"auction, got {mw_text(power_kw)}"
            )
            raise rules.error("offer-reduced", reason, "pairs")
    state.offers[key] = offer
    return ()


def _total_kw(offer: ReserveOffer) -> int:
    return sum(pair.power_kw for pair in offer.pairs)


def close_auctions(state: ReservesState, tick: Tick) -> Iterator[Message]:
    """Decide the auctions that have closed, the earliest first.

    The order matters, because each award takes capacity from the next.
    """
    undecided = [state.auctions[auction_id] for auction_id in state.announcements]
    for auction in sorted(undecided, key=lambda each: (each.closes_ms, each.auction_id)):
        if auction.status is not Status.OPEN or tick.at_ms < auction.closes_ms:
            continue
        if state.rulebook.day_of(tick.at_ms) < auction.terms.first_day:
            yield from _close(state, auction)
        else:  # The market stood still, and nobody can hold reserve for the past.
            offered_kw = _supplied_kw(_supply(state, auction))
            yield _finish(state, auction.but(status=Status.CANCELLED, offered_kw=offered_kw))


def _close(state: ReservesState, auction: ReserveAuction) -> Iterator[Message]:
    supply = _supply(state, auction)
    reasonable = _reasonable(state, auction, supply)
    auction = auction.but(offered_kw=_supplied_kw(supply))
    if supply and not reasonable:  # Point 440.
        yield _finish(state, auction.but(status=Status.CANCELLED))
    elif _supplied_kw(reasonable) < auction.power_kw:
        yield state.auctions.put(auction.but(status=Status.SHORT))
    else:
        yield from _award(state, auction, reasonable)


def decide_shortage(state: ReservesState, request: DecideShortage) -> Iterator[Message]:
    """Take the operator's decision on an auction with too few offers (point 441)."""
    rules = require_buyer(state, request)
    auction = _auction(state, request.auction_id, rules).but(decision=request.decision)
    if auction.status is not Status.SHORT:
        reason = f"expected an auction that fell short, got one that is {auction.status}"
        raise rules.error("not-short", reason, "auction_id")
    if request.decision is ShortageDecision.CANCEL:
        yield _finish(state, auction.but(status=Status.CANCELLED))
    elif request.decision is ShortageDecision.REPEAT:
        if request.closes_ms is None:
            raise rules.error("bad-closing-time", "a repeat needs a closing time", "closes_ms")
        _check_closing(state, auction.terms, request.received_ms, request.closes_ms, rules)
        yield state.auctions.put(
            auction.but(status=Status.OPEN, round=auction.round + 1, closes_ms=request.closes_ms)
        )
    elif state.rulebook.day_of(request.received_ms) >= auction.terms.first_day:
        reason = f"the period began on {auction.terms.first_day}, so it can only be cancelled"
        raise rules.error("bad-period", reason, "decision")
    else:
        supply = _supply(state, auction)
        if request.decision is ShortageDecision.ACCEPT_REASONABLE:
            supply = _reasonable(state, auction, supply)
        yield from _award(state, auction, supply)


def _supply(state: ReservesState, auction: ReserveAuction) -> Supply:
    """The offers, less what their units have won or lost since they were made."""
    supply: Supply = defaultdict(Counter)
    for offer in state.offers.under(auction.auction_id):
        if offer.participant in state.bars.barred:
            continue
        unit = state.register.unit(offer.unit, auction.terms.first_day)
        if unit and unit.owner == offer.participant and unit.provides(auction.terms.product):
            room_kw = free_kw(state, unit, auction.terms)
            for pair in sorted(offer.pairs, key=lambda pair: pair.price_cents):
                if power_kw := min(room_kw, pair.power_kw):
                    supply[pair.price_cents][unit.code] += power_kw
                    room_kw -= power_kw
    return supply


def _reasonable(state: ReservesState, auction: ReserveAuction, supply: Supply) -> Supply:
    """Point 438."""
    limit = state.announcements[auction.auction_id].max_price_cents
    return {price: level for price, level in supply.items() if limit is None or price <= limit}


def _supplied_kw(supply: Supply) -> int:
    return sum(level.total() for level in supply.values())


def _award(state: ReservesState, auction: ReserveAuction, supply: Supply) -> Iterator[Message]:
    """Award offers in rising order of price (point 439).

    Each gets its own price, and those at the margin share pro rata.
    """
    awarded_kw = number = 0
    for price, level in sorted(supply.items()):
        shares = share_out(min(auction.power_kw - awarded_kw, level.total()), level)
        for unit, power_kw in sorted((+Counter(shares)).items()):
            awarded_kw, number = awarded_kw + power_kw, number + 1
            yield state.contracts.put(
                ReserveContract(
                    contract_id=f"{auction.auction_id}.{number}",
                    basis=ContractBasis.AUCTION,
                    provider=state.offers[f"{auction.auction_id}/{unit}"].participant,
                    unit=unit,
                    terms=auction.terms,
                    power_kw=power_kw,
                    price_cents=price,
                )
            )
    yield _finish(state, auction.but(status=Status.AWARDED, awarded_kw=awarded_kw))


def _finish(state: ReservesState, auction: ReserveAuction) -> ReserveAuction:
    del state.announcements[auction.auction_id]
    state.offers.discard(lambda offer: offer.auction_id == auction.auction_id)
    return state.auctions.put(auction)
