"""Bids with a direction of their own: simple, multipart and exclusive ones.

Transelectrica's procedure for balancing offers, 8.2.2. They serve mFRR and RR, and in their
interval they stand in for the unit's curve.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from schemas.messages.balancing_offers import BalancingBid, BalancingOffer, BidLink
from schemas.messages.registry import Unit
from schemas.messages.terms import Direction
from schemas.rulebooks.sections import BalancingRules, Rules
from schemas.units import money_text, mw_text
from services.balancing.pairs import Kind, Ladder, Pair, Slice

FIRST_NUMBER = 1001
"""Bids are numbered as pairs from here on, in their order in the interval."""

_Numbered = list[tuple[int, BalancingBid]]


def bids_by_interval(offer: BalancingOffer, unit: Unit, rules: Rules) -> dict[int, _Numbered]:
    """The offer's bids with their places in it, if they keep the rules."""
    limits = rules.balancing
    found: defaultdict[int, _Numbered] = defaultdict(list)
    for index, bid in enumerate(offer.bids):
        field = f"bids.{index}"
        if not limits.max_bids:
            raise limits.error("not-offered", "this market takes only pairs, and no bids", field)
        limits.require_interval(rules.calendar, offer.day, bid.interval, f"{field}.interval")
        _check_bid(bid, field, limits)
        found[bid.interval].append((index, bid))
        if len(found[bid.interval]) > limits.max_bids:
            reason = f"expected at most {limits.max_bids} bids in interval {bid.interval}, got more"
            raise limits.error("too-many-pairs", reason, f"{field}.interval")
    for bids in found.values():
        for item in _items(bids):
            _check_group(item, limits)
        _check_size(bids, unit, limits)
    return found


def _check_bid(bid: BalancingBid, field: str, rules: BalancingRules) -> None:
    if not rules.price_floor <= bid.price_cents <= rules.price_cap:
        scale = f"{money_text(rules.price_floor)} to {money_text(rules.price_cap)}"
        reason = f"expected a price from {scale}, got {money_text(bid.price_cents)}"
        raise rules.error("price-out-of-range", reason, f"{field}.price_cents")
    if bid.minimum_kw > bid.power_kw:
        most, got = mw_text(bid.power_kw), mw_text(bid.minimum_kw)
        reason = f"expected a minimum of at most the bid's {most} MW, got {got}"
        raise rules.error("bad-bid", reason, f"{field}.minimum_kw")
    if bool(bid.group) == (bid.link is BidLink.NONE):
        reason = "expected a group for a multipart or an exclusive bid, and for no other"
        raise rules.error("bad-bid", reason, f"{field}.group")


def _check_group(item: _Numbered, rules: BalancingRules) -> None:
    """Refuse a group whose bids do not go together (8.2.2.2)."""
    for (_, before), (index, bid) in pairwise(item):
        name = f"the group {bid.group!r} of interval {bid.interval}"
        if bid.link is not before.link or bid.scheduled_only != before.scheduled_only:
            reason = f"expected one kind of link and of activation throughout {name}"
            raise rules.error("bad-bid", reason, f"bids.{index}.link")
        if bid.link is BidLink.MULTIPART and bid.direction is not before.direction:
            raise rules.error(
                "bad-bid", f"expected one direction in {name}", f"bids.{index}.direction"
            )
        if bid.link is BidLink.MULTIPART and bid.price_cents == before.price_cents:
            reason = f"expected a different price for each part of {name}"
            raise rules.error("prices-out-of-order", reason, f"bids.{index}.price_cents")


def _check_size(bids: _Numbered, unit: Unit, rules: BalancingRules) -> None:
    for direction in Direction:
        own = [each for each in bids if each[1].direction is direction]
        powers = ([bid.power_kw for _, bid in item] for item in _items(own))
        links = (item[0][1].link for item in _items(own))
        total_kw = sum(
            max(each) if link is BidLink.EXCLUSIVE else sum(each)
            for each, link in zip(powers, links, strict=True)
        )
        if total_kw > unit.installed_kw:
            index, last = own[-1]
            reason = (
                f"{unit.code} has {mw_text(unit.installed_kw)} MW, "
                f"got {mw_text(total_kw)} {direction} in interval {last.interval}"
            )
            raise rules.error("over-capacity", reason, f"bids.{index}.power_kw")


def _items(bids: _Numbered) -> list[_Numbered]:
    """Each group, and each bid that is in none. They and their parts go by merit."""
    items: defaultdict[str | int, _Numbered] = defaultdict(list)
    for number, bid in sorted(bids, key=lambda each: each[1].direction.sign * each[1].price_cents):
        items[bid.group or number].append((number, bid))
    return list(items.values())


def bid_ladder(
    unit: str,
    bids: Sequence[BalancingBid],
    direction: Direction,
    room_kw: int,
    sold: Sequence[Counter[int]],
    activated: set[int],
    *,
    is_scheduled: bool,
) -> Ladder:
    """What is left of an interval's bids, the best first, as far as the unit has room.

    `sold` has the kW ordered from each number after each change in the slot, and `activated` all
    numbers that were ordered at any time in the interval.
    """
    numbered = list(enumerate(bids, FIRST_NUMBER))
    chosen = {
        bid.group: n for n, bid in numbered if bid.link is BidLink.EXCLUSIVE and n in activated
    }
    usable = [
        (number, bid)
        for number, bid in numbered
        if bid.direction is direction
        and chosen.get(bid.group, number) == number
        and (is_scheduled or not bid.scheduled_only)
    ]
    ladder: Ladder = []
    for item in _items(usable):
        slices = list(_slices(unit, item, room_kw, sold))
        powers = [each.power_kw for each in slices]
        room_kw -= max(powers, default=0) if item[0][1].link is BidLink.EXCLUSIVE else sum(powers)
        ladder += slices
    return ladder


def _slices(
    unit: str, item: _Numbered, room_kw: int, sold: Sequence[Counter[int]]
) -> Iterator[Slice]:
    for number, bid in item:
        least_sold, most_sold = (f(each[number] for each in sold) for f in (min, max))
        if least_sold == bid.power_kw:
            continue
        left_kw = bid.power_kw - most_sold
        power_kw, minimum_kw = min(left_kw, room_kw), max(bid.minimum_kw - least_sold, 0)
        if power_kw >= max(minimum_kw, 1):
            pair = Pair(unit, number, bid.price_cents)
            yield Slice(pair, power_kw, Kind.BID, minimum_kw, bid.link, bid.group)
        if bid.link is BidLink.MULTIPART:
            if least_sold + power_kw < bid.power_kw:
                return  # It cannot be taken in full, so no later part can be taken at all.
            room_kw -= power_kw
