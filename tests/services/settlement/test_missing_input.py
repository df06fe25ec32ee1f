"""A month is not settled over a message that is parked or cannot be read."""

from datetime import date

import pytest

from schemas.messages.base import Answer
from schemas.messages.parking import ParkedMessage
from schemas.messages.settlement import SettleMonth
from services.settlement.service import STAGE
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.records import produce
from tests.fixtures.stored_market import STAGES
from tests.scene import Scene
from tests.services.settlement.july import LAST, meter, opened, run


def metered(scene):
    meter(opened(scene), "PA", -1)
    meter(scene, "PB", 2)
    return scene


def notice(day, status="failed"):
    place = {"stage": "scheduling", "partition": 0, "number": 1, "writer": "intraday"}
    what = {"kind": "ExchangePosition", "message_key": "A", "reason": "KeyError()"}
    return ParkedMessage(**place, **what, day=day, status=status)


@pytest.mark.parametrize("day", [LAST, None])
def test_a_month_waits_for_what_is_parked_in_it_or_may_be(day):
    scene = metered(Scene())
    scene.market.publish("scheduling", [notice(day)])
    answer = run(scene)
    assert (answer.code, "scheduling number 1" in answer.reason) == ("parked-message", True)
    scene.market.publish("scheduling", [notice(day, "done")])
    assert run(scene).accepted


def test_a_later_months_parked_message_is_no_obstacle():
    scene = metered(Scene())
    scene.market.publish("scheduling", [notice(date(2025, 8, 1))])
    assert run(scene).accepted


def test_a_request_that_is_already_waiting_gets_its_answer():
    scene = metered(Scene())
    state = scene.market.states["settlement"]
    state.waiting.put(scene.make(SettleMonth, "TSO", month="2025-07"))
    [answer] = STAGE.step(state, notice(LAST))
    assert (type(answer), answer.code, len(state.waiting)) == (Answer, "parked-message", 0)


def test_an_unreadable_record_of_the_month_is_named_and_can_be_skipped(on_bus):
    scene, market = on_bus(*(name for name in STAGES if name != "invoicing"))
    metered(scene)
    producer = market.bus.producer()
    produce(producer, market.bus.name(DAY_AHEAD_PRICES), 0, "2025-01-01/MD", b"another month's")
    produce(producer, market.bus.name(METERED_POSITIONS), 0, "2025-07-31/Z", b"junk")
    producer.flush()

    answer = run(scene)

    assert (answer.code, answer.reason.count("offset")) == ("unreadable-input", 1)
    assert f"{METERED_POSITIONS.name}, key '2025-07-31/Z'" in answer.reason
    assert run(scene, skip_unreadable=True).accepted
