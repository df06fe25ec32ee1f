"""The runner's promises, on the real broker."""

from threading import Thread

import pytest

from infra.settings import Settings
from infra.supervisor import Supervisor
from schemas.errors import OperationError
from schemas.messages.base import Answer, Complete, DeadLetter, Tick
from schemas.messages.intraday import CancelOrder, PlaceOrder
from schemas.messages.terms import MARKET_OPERATOR
from streams.catalogue import INBOX, INPUTS, outbox
from streams.catalogue.gateway import DEAD_LETTERS
from streams.client import Client
from streams.codec import encode
from streams.records import produce
from streams.runner import Context, Runner
from streams.stage import Stage
from streams.state import State
from tests.scene import DAY

ORDER = {"order_id": "a", "day": DAY, "interval": 9, "side": "buy", "price_cents": 1, "power_kw": 1}


def write(bus, topic, *payloads):
    producer = bus.producer()
    for payload in payloads:
        produce(producer, bus.name(topic), 0, "", payload)
    producer.flush()


def test_bad_input_is_answered_and_kept_and_stops_nothing(on_bus):
    scene, market = on_bus("intraday")
    scene.at("2025-06-16 20:00").join("A")
    negative = scene.make(PlaceOrder, **ORDER).but(submission_id="negative", power_kw=-5)
    junk = [
        b"not avro",
        None,
        encode(negative)[:-3],
        encode(Tick(at_ms=2 * 10**12)),
        encode(negative),
    ]
    write(market.bus, INBOX.of("A"), *junk)
    write(market.bus, INPUTS["intraday"], b"\x00\x00\x00\x00\x01")

    scene.accept(PlaceOrder, "A", **ORDER)

    *refused, _ = scene.market.read(outbox("A"), Answer)
    assert [(a.submission_id, a.code) for a in refused] == [("", "malformed")] * 4 + [
        ("negative", "malformed")
    ]
    assert "Tick does not belong" in refused[3].reason
    assert (refused[4].field, refused[4].reason) == (
        "power_kw",
        "power_kw, value -5: Input should be greater than 0",
    )
    letters = scene.read(DEAD_LETTERS)
    assert [d.payload for d in letters if d.stage == "gateway"] == [p or b"" for p in junk]
    assert [d.reason for d in letters if d.stage == "intraday"] == ["no schema has the id 1"]


def test_the_inbox_and_not_the_message_says_who_sent_it(on_bus):
    scene, market = on_bus()
    scene.join("A")
    forged = scene.make(CancelOrder, MARKET_OPERATOR, participant="B", order_id="a")
    write(market.bus, INBOX.of("A"), encode(forged))

    [answer] = scene.market.wait_for(outbox("A"), Answer, bool)

    assert (answer.sender, answer.code) == ("A", "not-authorised")


def test_a_second_copy_of_a_stage_shuts_the_first_out(on_bus, tmp_path):
    scene, market = on_bus("intraday")
    scene.at("2025-06-16 20:00").join("A")
    scene.accept(PlaceOrder, "A", **ORDER)
    with Supervisor(
        Settings(kafka=market.bus.address, prefix=market.bus.prefix), tmp_path
    ) as second:
        second.start(["intraday"])
        scene.market.send([scene.make(CancelOrder, "A", submission_id="cancel", order_id="a")])
        market.supervisor.processes["intraday"].wait(30)
        with pytest.raises(OperationError, match="another intraday service has taken over"):
            market.check()
        with Client(market.bus, second.check) as client:
            scene.market = client
            scene.refuse("wrong-status", CancelOrder, "A", order_id="a")
            answers = scene.mail("A", Answer)
    assert [answer.accepted for answer in answers if answer.submission_id == "cancel"] == [True]


def test_a_message_that_breaks_its_stage_is_set_aside_alone(on_bus):
    def handle(state, order):
        state.markers.put(Complete(stage=order.order_id, through=DAY))
        if order.order_id == "bug":
            raise ZeroDivisionError
        if order.order_id == "overflow":
            state.clock.put(Tick(at_ms=2**70))
        return ()

    scene, market = on_bus()
    context = Context(market.bus, scene.rulebook)
    runner = Runner(Stage("intraday", State, {PlaceOrder: handle}), context)
    names = ("first", "bug", "overflow", "last")
    scene.market.send([scene.make(PlaceOrder, **ORDER | {"order_id": name}) for name in names])
    scene.market.wait_for(INPUTS["intraday"], PlaceOrder, lambda found: len(found) == 4)
    thread = Thread(target=runner.run)
    thread.start()
    try:
        answers = scene.market.wait_for(
            outbox(MARKET_OPERATOR), Answer, lambda found: len(found) >= 4
        )
    finally:
        context.stop.set()
        thread.join()

    assert [answer.code for answer in answers] == ["", "internal-error", "internal-error", ""]
    assert list(runner.states[0].markers) == ["first", "last"]
    assert len(scene.read(DEAD_LETTERS, DeadLetter)) == 2
