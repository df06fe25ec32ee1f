import pytest

from schemas.calendar import HOUR
from schemas.messages.base import Answer, Receipt, SetClock, Tick
from schemas.messages.intraday import CancelOrder, Order, PlaceOrder, SuspendOrder
from schemas.messages.terms import MARKET_OPERATOR
from services.gateway.admission import Arrival, GatewayState, WallTime
from services.gateway.service import STAGE
from streams.catalogue import INPUTS
from streams.shelf import ROWS_AT_HAND
from tests.scene import DAY, Scene, rules

ORDER = {"order_id": "a", "day": DAY, "interval": 9, "side": "buy", "price_cents": 1, "power_kw": 1}
NOON = 1_750_000_000_000


def market():
    return Scene().at("2025-06-16 20:00").join("A", "B")


def test_the_gateway_sets_the_time_stamp_whatever_the_sender_wrote():
    scene = market()
    answer = scene.accept(PlaceOrder, "A", **ORDER, received_ms=5)
    assert answer.received_ms == scene.instant("2025-06-16 20:00")


def test_resubmitting_an_id_repeats_the_answer_and_nothing_else():
    scene = market()
    first = scene.accept(PlaceOrder, "A", submission_id="x", **ORDER)
    scene.at("2025-06-16 21:00")
    scene.submit(PlaceOrder, "A", submission_id="x", **ORDER)
    assert scene.mail("A", Answer) == [first, first]
    assert len(scene.mail("A", Order)) == len(scene.read(INPUTS["intraday"], PlaceOrder)) == 1


def test_a_rejection_is_repeated_too():
    scene, wrong = market(), ORDER | {"interval": 0}
    first = scene.refuse("no-such-interval", PlaceOrder, "A", submission_id="x", **wrong)
    scene.at("2025-06-16 21:00")
    assert scene.submit(PlaceOrder, "A", submission_id="x", **wrong) == first


@pytest.mark.parametrize(
    ("kind", "fields"),
    [(PlaceOrder, ORDER | {"price_cents": 2}), (CancelOrder, {"order_id": "a"})],
)
def test_an_id_with_another_body_is_rejected_and_the_first_answer_stands(kind, fields):
    scene = market()
    first = scene.accept(PlaceOrder, "A", submission_id="x", **ORDER)

    answer = scene.refuse("id-reused", kind, "A", submission_id="x", **fields)

    assert (answer.field, "2025-06-16T17:00:00Z" in answer.reason) == ("submission_id", True)
    assert [(order.price_cents, order.status) for order in scene.mail("A", Order)] == [(1, "open")]
    assert scene.submit(PlaceOrder, "A", submission_id="x", **ORDER) == first


def test_two_kinds_with_the_same_fields_are_different_bodies():
    scene = market()
    scene.accept(PlaceOrder, "A", **ORDER)
    scene.accept(SuspendOrder, "A", submission_id="x", order_id="a")
    scene.refuse("id-reused", CancelOrder, "A", submission_id="x", order_id="a")


def test_what_the_gateway_sets_is_no_part_of_the_body_but_whom_it_is_for_is():
    scene = market()
    first = scene.accept(PlaceOrder, "A", submission_id="x", **ORDER)
    again = scene.submit(
        PlaceOrder, "A", submission_id="x", participant="A", received_ms=7, **ORDER
    )
    assert again == first
    scene.accept(PlaceOrder, submission_id="y", participant="A", **ORDER | {"order_id": "b"})
    scene.refuse(
        "id-reused", PlaceOrder, submission_id="y", participant="B", **ORDER | {"order_id": "b"}
    )


def test_a_receipt_of_an_earlier_release_repeats_its_answer():
    state, order = GatewayState(rules()), PlaceOrder(submission_id="x", sender="A", **ORDER)
    state.receipts["A/x"] = Receipt(received_ms=0, answer=order.accepted())
    assert STAGE.step(state, Arrival(sender="A", submission=order)) == [order.accepted()]


def test_ids_wait_on_disk_and_go_after_their_week_unless_unanswered():
    state = GatewayState(rules())
    STAGE.step(state, WallTime(at_ms=NOON))
    for number in range(3 * ROWS_AT_HAND):
        order = PlaceOrder(submission_id=str(number), **ORDER)
        [passed_on] = STAGE.step(state, Arrival(sender="A", submission=order))
        if number:
            STAGE.step(state, passed_on.accepted())
        state.keep_changes()
    assert len(state.receipts.shelf._at_hand) == ROWS_AT_HAND
    oldest = Arrival(sender="A", submission=PlaceOrder(submission_id="1", **ORDER))
    assert [type(each) for each in STAGE.step(state, oldest)] == [Answer]

    STAGE.step(state, WallTime(at_ms=NOON + 7 * 24 * HOUR + 1))

    assert list(state.receipts) == ["A/0"]


def test_two_senders_may_use_one_id():
    scene = market()
    for sender in "AB":
        assert scene.accept(PlaceOrder, sender, submission_id="x", **ORDER).sender == sender


def test_a_repeat_that_overtakes_the_answer_waits_for_it():
    state = GatewayState(rules())
    arrival = Arrival(sender="A", submission=PlaceOrder(submission_id="x", **ORDER))
    [passed_on] = STAGE.step(state, arrival)
    assert STAGE.step(state, arrival) == []
    assert STAGE.step(state, passed_on.accepted()) == [passed_on.accepted()]


def test_an_id_is_remembered_for_seven_days():
    scene = market()
    scene.accept(PlaceOrder, "A", submission_id="x", **ORDER)
    scene.at("2025-06-23 20:00").accept(PlaceOrder, "A", submission_id="x", **ORDER)
    scene.at("2025-06-23 20:01").refuse(
        "session-closed", PlaceOrder, "A", submission_id="x", **ORDER
    )


def test_only_the_market_operator_acts_for_others():
    scene = market()
    scene.refuse("not-authorised", PlaceOrder, "A", participant="B", **ORDER)
    scene.accept(PlaceOrder, MARKET_OPERATOR, participant="B", **ORDER)
    assert [order.participant for order in scene.mail("B", Order)] == ["B"]


def test_a_simulated_clock_is_the_operators_and_goes_only_forward():
    scene = market()
    now = scene.instant("2025-06-16 20:00")
    scene.refuse("not-authorised", SetClock, "A", to_ms=now + 1)
    scene.refuse("clock-jump", SetClock, to_ms=now - 1)
    scene.refuse("clock-jump", SetClock, to_ms=now + 401 * 24 * HOUR)


def test_the_real_clock_cannot_be_set_and_market_time_never_goes_back():
    state = GatewayState(rules())
    assert STAGE.step(state, WallTime(at_ms=NOON))[0] == Tick(at_ms=NOON)
    assert STAGE.step(state, WallTime(at_ms=NOON - HOUR)) == []
    request = SetClock(submission_id="x", to_ms=NOON + HOUR)
    [answer] = STAGE.step(
        state, Arrival(sender=MARKET_OPERATOR, submission=request, wall_ms=NOON - HOUR)
    )
    assert (answer.code, answer.received_ms) == ("real-clock", NOON)
