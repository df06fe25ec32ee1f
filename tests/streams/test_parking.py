"""A stage that fails on another's message keeps it, goes on, and takes it when told to."""

from contextlib import contextmanager
from datetime import date
from threading import Thread

from schemas.messages.base import Complete, DeadLetter
from schemas.messages.intraday import PlaceOrder
from schemas.messages.invoicing import DailyNote
from schemas.messages.parking import ParkedMessage, RetryParked
from schemas.messages.trades import Trade
from services.invoicing.service import STAGE
from streams.catalogue import INPUTS
from streams.catalogue.gateway import DEAD_LETTERS, PARKED
from streams.catalogue.invoicing import NOTES
from streams.client import latest
from streams.records import produce
from streams.runner import Context, Runner
from streams.stage import Stage
from tests.scene import DAY, Scene, cents, kw


@contextmanager
def invoicing(market, scene, fails_on=None):
    def take_trade(state, trade):
        if trade.price_cents == fails_on:
            raise ZeroDivisionError
        return STAGE.handlers[Trade](state, trade)

    context = Context(market.bus, scene.rulebook)
    stage = Stage(STAGE.name, STAGE.new_state, {**STAGE.handlers, Trade: take_trade})
    (thread := Thread(target=Runner(stage, context).run)).start()
    try:
        yield
    finally:
        context.stop.set()
        thread.join()


def trade_twice(scene):
    scene.at("2025-06-16 20:00").join("A", "B")
    for price in (100, 200):
        terms = {"day": DAY, "interval": 9, "price_cents": cents(price), "power_kw": kw(1)}
        scene.accept(PlaceOrder, "A", order_id=f"{price}", side="buy", **terms)
        scene.accept(PlaceOrder, "B", order_id=f"{price}", side="sell", **terms)
    return scene.at("2025-06-18 09:00")


def parked(scene, count):
    found = scene.market.wait_for(PARKED, ParkedMessage, lambda found: len(latest(found)) >= count)
    return [(each.kind, each.status) for each in latest(found)]


def test_a_parked_trade_holds_its_note_back_and_is_billed_after_a_retry(on_bus):
    scene, market = on_bus("intraday")
    with invoicing(market, scene, fails_on=cents(100)):
        trade_twice(scene)
        kinds = parked(scene, 3)
        assert (kinds[0], kinds[-1]) == (("Trade", "failed"), (Complete.__name__, "behind"))
        scene.refuse("not-authorised", RetryParked, "A", stage="invoicing")
        answer = scene.refuse("still-parked", RetryParked, stage="invoicing")
        assert "ZeroDivisionError" in answer.reason
        assert (scene.read(NOTES), scene.read(DEAD_LETTERS)) == ([], [])

    with invoicing(market, scene):  # The mended release.
        scene.accept(RetryParked, stage="invoicing")
        scene.refuse("nothing-parked", RetryParked, stage="invoicing")

    assert {status for _, status in parked(scene, 3)} == {"done"}
    notes = [(note.day, note.participant, note.lines) for note in scene.read(NOTES, DailyNote)]
    undisturbed = trade_twice(Scene()).read(NOTES, DailyNote)
    assert notes == [(note.day, note.participant, note.lines) for note in undisturbed]
    assert {day for day, _, _ in notes} == {date(2025, 6, 17)}


def test_what_a_stage_wrote_is_parked_though_unreadable_until_the_operator_gives_it_up(on_bus):
    scene, market = on_bus("metering")
    producer = market.bus.producer()
    produce(producer, market.bus.name(INPUTS["metering"]), 3, "", b"\0\0\0\0\1", b"registry.9/1")
    producer.flush()
    assert parked(scene, 1) == [("unreadable record", "failed")]
    place = {"stage": "metering", "partition": 3}

    scene.refuse("no-such-stage", RetryParked, stage="meters")
    scene.refuse("nothing-parked", RetryParked, stage="metering")
    scene.refuse("malformed", RetryParked, **place, discard=(1,))
    scene.refuse("nothing-parked", RetryParked, **place, discard=(2,), reason="Junk")
    scene.accept(RetryParked, **place, discard=(1,), reason="Junk")

    assert parked(scene, 1) == [("unreadable record", "discarded")]
    [letter] = scene.read(DEAD_LETTERS, DeadLetter)
    assert (letter.payload, letter.reason) == (b"\0\0\0\0\1", "discarded by the operator: Junk")
