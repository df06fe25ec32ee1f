from schemas.calendar import HOUR
from schemas.messages.base import Answer, SetClock, Tick
from schemas.messages.intraday import Order, PlaceOrder
from schemas.messages.terms import MARKET_OPERATOR
from services.gateway.admission import Arrival, GatewayState, WallTime
from services.gateway.service import STAGE
from streams.catalogue import INPUTS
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
    scene.submit(PlaceOrder, "A", submission_id="x", **ORDER | {"order_id": "other"})
    assert scene.mail("A", Answer) == [first, first]
    assert len(scene.mail("A", Order)) == len(scene.read(INPUTS["intraday"], PlaceOrder)) == 1


def test_a_rejection_is_repeated_too():
    scene = market()
    scene.refuse("no-such-interval", PlaceOrder, "A", submission_id="x", **ORDER | {"interval": 0})
    scene.refuse("no-such-interval", PlaceOrder, "A", submission_id="x", **ORDER)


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
