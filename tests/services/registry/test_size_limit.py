"""The size limit binds trades on the exchange (ANRE 283/2020, point 642(3)). A's is 10 MW."""

import pytest

from schemas.messages.intraday import ChangeOrder, PlaceOrder
from schemas.messages.registrations import PostBalancingGuarantee
from schemas.messages.registry import RequestTransfer
from schemas.messages.scheduling import Notification
from tests.scene import DAY, kw, rules
from tests.services.day_ahead.floor import Floor, block
from tests.services.intraday.desk import Desk
from tests.services.scheduling.plans import notify, sale


def limit(floor, megawatts):
    most_kw = megawatts and kw(megawatts)
    floor.accept(PostBalancingGuarantee, "GRID", holder="A", amount_cents=1, size_limit_kw=most_kw)
    return floor


def order(floor, participant, *terms, **more):
    return floor.submit(PlaceOrder, participant, **Desk.terms(*terms, **more)).code


def standing(floor, participant):
    return [step.interval for step in floor.standing(participant).steps]


@pytest.fixture
def floor():
    return limit(Floor().join("M", party="A"), 10)


@pytest.mark.parametrize("country", ["moldova", "romania"])
@pytest.mark.parametrize("side", ["buy", "sell"])
def test_it_binds_the_steps_and_blocks_of_a_whole_group(country, side):
    floor = limit(Floor(rules(country)).join("M", party="A"), 10)
    floor.offer("A", side, (100, 6))
    refusal = floor.refuse_offer("over-size-limit", "M", side, (100, 4.1))
    borrowed = "this market's own rule, modelled on Moldova's " if country == "romania" else ""
    assert refusal.field == "steps.0.power_kw"
    assert refusal.article == f"{borrowed}ANRE 283/2020, point 642(3)"
    floor.refuse_offer("over-size-limit", "M", side, blocks=[block("k", 100, 5, (8, 9))])
    floor.offer("M", side, (100, 4))
    floor.offer("M", side, (100, 10), interval=10)
    floor.offer("B", side, (100, 400))
    limit(floor, None).offer("M", side, (100, 400))


def test_intraday_has_only_the_room_that_the_auction_and_the_notification_leave(floor):
    notify(floor, "A", sale("B", 3))
    floor.refuse_offer("over-size-limit", "A", "sell", (100, 8))
    floor.offer("A", "sell", (100, 4))
    floor.offer("B", "buy", (100, 4))
    floor.at("19:00")
    assert order(floor, "M", "m", "sell", 100, 4, interval=8, length=2) == "over-size-limit"
    assert order(floor, "M", "m", "sell", 100, 3) == order(floor, "B", "b", "buy", 100, 2) == ""
    floor.refuse("over-size-limit", ChangeOrder, "M", order_id="m", power_kw=kw(2))
    assert order(floor, "A", "a", "sell", 100, 1) == "over-size-limit"
    assert order(floor, "A", "a", "buy", 50, 12) == ""  # On balance it would have bought 10.


def test_a_notification_has_only_the_room_that_trades_leave_whether_it_names_them_or_not(floor):
    floor.offer("M", "sell", (100, 8))
    floor.offer("B", "buy", (100, 8))
    floor.at("12:00").refuse("over-guarantee", Notification, "A", day=DAY, lines=(sale("B", 3),))
    notify(floor, "A", sale("B", 2), sale("DAY-AHEAD", 8))


def test_offers_for_which_there_is_no_more_room_go_newest_first(floor):
    floor.offer("A", "sell", (100, 6))
    floor.offer("M", "sell", (100, 4))
    floor.offer("M", "sell", (100, 5), interval=10)
    notify(floor, "A", sale("B", 1))
    assert (standing(floor, "A"), standing(floor, "M")) == ([9], [10])
    limit(floor, 6)
    assert (standing(floor, "A"), standing(floor, "M")) == ([], [10])
    assert floor.standing("A").reason == "its party's size limit no longer leaves room for it"


def test_so_do_the_orders_of_one_that_joins_the_group(floor):
    floor.at("19:00")
    assert order(floor, "C", "old", "sell", 100, 7) == order(floor, "C", "new", "sell", 99, 7) == ""
    for sender in "AC":
        floor.accept(RequestTransfer, sender, member="C", party="A", valid_from=DAY)
    assert [Desk.order(floor, "C", name).status for name in ("old", "new")] == ["open", "cancelled"]
