"""Multipart and exclusive bids (Transelectrica's procedure for balancing offers, 8.2.2).

G runs at 50 of its 100 MW. DEAR stands behind it, with any amount at 2,000.
"""

import random
from itertools import product

import pytest

from schemas.messages.balancing_offers import BalancingBid, BalancingOffer, BidLink
from schemas.messages.terms import Direction, Product
from services.balancing._bids import FIRST_NUMBER, bid_ladder
from services.balancing.demand import Candidate, Demand, Terms
from services.balancing.selection import select
from tests.scene import cents, kw, rules
from tests.services.balancing import test_documents as xml
from tests.services.balancing.room import OWNER, Room


def bid(price, megawatts, minimum=0, link="none", direction="up", **more):
    """For the hour from 10:00."""
    return BalancingBid(
        interval=11,
        direction=direction,
        price_cents=cents(price),
        power_kw=kw(megawatts),
        minimum_kw=kw(minimum),
        link=link,
        **{"group": "" if link == "none" else "g"} | more,
    )


@pytest.fixture
def room():
    room = Room(rules(balancing={"max_bids": 5}))
    room.plant("G", size=100, running=50, products=["mFRR"]).plant(
        "DEAR", (1999, 1), (2000, 199), running=1
    )
    return room.at(f"{room.eve} 12:00")


def offer(room, *bids):
    return room.submit(BalancingOffer, OWNER, unit="G", day=room.day, pairs=(), bids=bids)


def opened(room, *bids):
    assert (answer := offer(room, *bids)).accepted, answer
    return room.open()


def test_a_later_part_is_taken_only_after_all_of_the_earlier_one(room):
    opened(room, bid(600, 10, link="multipart"), bid(500, 20, 20, "multipart"))
    assert room.need(15) == [("DEAR", 15, 2000)]
    assert room.need(24) == [("G", 4, 600), ("G", 20, 500)]
    assert room.need(10) == [("DEAR", 4, 2000), ("G", 6, 600)]


def test_one_bid_of_an_exclusive_group_rules_out_the_others_in_both_directions(room):
    small, large = bid(500, 10, link="exclusive"), bid(900, 40, 25, "exclusive")
    opened(room, small, large, bid(100, 20, link="exclusive", direction="down"))
    assert room.available("G")["mFRR up"] == 40
    assert room.need(30) == [("G", 30, 900)]  # 27,000 against 5,000 + 40,000.
    assert room.need(15) == [("DEAR", 5, 2000), ("G", 10, 900)]
    assert room.need(5, direction="down") == [("DEAR", 1, 1999)]


def test_bids_are_held_to_the_room_that_the_schedule_leaves(room):
    opened(room, bid(500, 40), bid(600, 30, 30))
    assert room.need(70) == [("DEAR", 30, 2000), ("G", 40, 500)]


def test_a_bid_for_scheduled_activation_is_not_ordered_within_a_quarter_hour(room):
    opened(room, bid(500, 40, scheduled_only=True))
    assert room.need(5, "10:05", "10:30") == [("DEAR", 5, 2000)]
    assert room.need(5, "10:30", "10:45") == [("G", 5, 500)]


@pytest.mark.parametrize(
    ("code", "bids"),
    [
        ("bad-bid", [bid(500, 10, 11)]),
        ("bad-bid", [bid(500, 10, link="multipart", group="")]),
        ("bad-bid", [bid(500, 10, link="multipart"), bid(600, 10, link="exclusive")]),
        ("bad-bid", [bid(500, 1, link="multipart"), bid(6, 1, link="multipart", direction="down")]),
        ("prices-out-of-order", [bid(500, 10, link="multipart")] * 2),
        ("over-capacity", [bid(500, 60, link="exclusive"), bid(600, 41)]),
        ("too-many-pairs", [bid(500, 1)] * 6),
    ],
)
def test_a_flawed_bid_is_refused(room, code, bids):
    assert offer(room, *bids).code == code


def test_a_market_without_bids_says_so():
    room = Room().plant("G", size=100)
    assert offer(room.at(f"{room.eve} 12:00"), bid(500, 10)).code == "not-offered"


def linked(series, tag, minimum=""):
    series = series.replace("</divisible>", f"</divisible><{tag}>g</{tag}>")
    least = minimum and f"<minimum_Quantity.quantity>{minimum}</minimum_Quantity.quantity>"
    return series.replace("</quantity.quantity>", f"</quantity.quantity>{least}")


def test_a_document_carries_the_same_bids_and_what_is_not_built_is_named(room):
    inclusive = linked(xml.bid("A01", 500, 10), "inclusiveBidsIdentification")
    assert "inclusiveBidsIdentification" in xml.send(room, xml.document(inclusive))[0].reason
    tag = "exclusiveBidsIdentification"
    bids = linked(xml.bid("A01", 500, 10, xml.NO), tag), linked(xml.bid("A01", 900, 40), tag, 25)
    assert (answer := xml.send(room, xml.document(*bids))[0]).accepted, answer
    assert room.open().need(20) == [("DEAR", 10, 2000), ("G", 10, 500)]


def is_allowed(bids, amounts):
    if any(0 < amount < each.minimum_kw for each, amount in zip(bids, amounts, strict=True)):
        return False
    if bids[0].link is BidLink.EXCLUSIVE:
        return sum(map(bool, amounts)) <= 1
    return all(amounts[n] == bids[n].power_kw for n in range(len(bids) - 1) if amounts[n + 1])


@pytest.mark.parametrize("seed", range(40))
def test_the_selection_is_the_cheapest_of_all_that_the_groups_allow(seed):
    chance, units = random.Random(seed), {}
    for unit in "AB":
        link = chance.choice(["multipart", "exclusive"])
        sizes = [(price, chance.randint(1, 3)) for price in sorted(chance.sample(range(1, 20), 3))]
        units[unit] = [bid(price, mw, chance.randint(0, mw), link) for price, mw in sizes]
    need_kw = kw(chance.randint(1, 9))

    def outcomes(bids):
        for amounts in product(*(range(0, each.power_kw + 1, 1000) for each in bids)):
            if is_allowed(bids, amounts):
                yield (
                    sum(amounts),
                    sum(a * b.price_cents for a, b in zip(amounts, bids, strict=True)),
                )

    both = [
        (a[0] + b[0], a[1] + b[1]) for a, b in product(*map(list, map(outcomes, units.values())))
    ]
    best = min((-power, cost) for power, cost in both if power <= need_kw)

    nothing_sold = [dict.fromkeys(range(FIRST_NUMBER, FIRST_NUMBER + 3), 0)]
    candidates = {
        unit: Candidate(
            bid_ladder(unit, bids, Direction.UP, 10**6, nothing_sold, set(), is_scheduled=True)
        )
        for unit, bids in units.items()
    }
    [outcome] = select([Demand(need_kw, 60, candidates)], Product.MFRR, Terms(Direction.UP))
    cost = sum(pair.price_cents * power for pair, power in outcome.taken.items())
    assert (-outcome.taken.total(), cost) == best
