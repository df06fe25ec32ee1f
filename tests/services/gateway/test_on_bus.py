"""What senders can write to their inboxes, and what waits there, on the real broker."""

import time
from threading import Thread

import pytest
from confluent_kafka import Producer

from infra.backup import back_up, restore
from infra.market import trial_market
from infra.settings import Settings
from schemas.messages.base import Answer, SetClock, Tick
from schemas.messages.day_ahead import DayAheadOffer, StepOrder
from schemas.messages.intraday import CancelOrder
from schemas.messages.terms import MARKET_OPERATOR
from services.gateway.service import serve
from streams.catalogue import INBOX, INPUTS, outbox
from streams.catalogue.gateway import CLOCK, DEAD_LETTERS
from streams.codec import encode
from streams.context import Context
from tests.scene import DAY, rules

LATIN_1 = [("référence".encode("latin-1"), b"42")]


def write(bus, code, *values, codec="none", **options):
    config = {"compression.type": codec, "message.max.bytes": 200_000_000, "linger.ms": 50}
    producer = Producer({"bootstrap.servers": bus.address, **config})
    for value in values:
        producer.produce(bus.name(INBOX.of(code)), value, **options)
    assert producer.flush(60) == 0


def cancellation(name):
    return encode(CancelOrder(submission_id=name, order_id="none"))


def test_no_header_or_compression_stops_the_gateway_or_a_backup(on_bus, kafka, tmp_path):
    scene, market = on_bus("intraday")
    scene.at("2025-06-16 20:00").join("A", guarantee=0)
    write(market.bus, "A", cancellation("header"), headers=LATIN_1)
    write(market.bus, "A", bytes(120_000_000), codec="zstd")
    write(market.bus, "A", cancellation("large") + bytes(5_000_000), codec="gzip")
    for codec in ("gzip", "snappy", "lz4", "zstd"):
        write(market.bus, "A", *[cancellation(codec)] * 20, codec=codec)

    answers = scene.market.wait_for(outbox("A"), Answer, lambda found: len(found) == 83)

    assert {(each.submission_id, each.code) for each in answers} == {
        ("", "malformed"),
        ("large", "malformed"),
        *((name, "no-such-order") for name in ("header", "gzip", "snappy", "lz4", "zstd")),
    }
    assert [len(letter.payload) <= 10_000 for letter in scene.read(DEAD_LETTERS)] == [True, True]
    for name in list(market.supervisor.processes):
        market.supervisor.stop(name)
    count = back_up(market.bus, tmp_path / "backup")
    with trial_market(Settings(kafka=kafka), rules(), ()) as copy:
        assert restore(copy.bus, tmp_path / "backup") == count
        assert copy.bus.ends(INBOX.of("A"))[0].offset == 83


def test_an_offer_that_waited_behind_a_flood_while_the_gateway_was_down_is_in_time(on_bus):
    scene, market = on_bus("day-ahead")
    scene.at("2025-06-16 11:59").join("A", "NOISY", guarantee=0)
    market.supervisor.stop("gateway")
    step = StepOrder(order_id="a", interval=9, price_cents=100, power_kw=1000)

    def offer(name):
        return scene.make(
            DayAheadOffer, "A", submission_id=name, day=DAY, side="sell", steps=(step,)
        )

    write(market.bus, "NOISY", *(cancellation(str(number)) for number in range(12_000)))
    gate = scene.make(SetClock, to_ms=scene.instant("2025-06-16 12:00"))
    for submission in (offer("before"), gate, offer("after")):
        time.sleep(0.01)
        scene.market.send([submission])

    market.supervisor.start(["gateway"])

    answers = scene.market.wait_for(outbox("A"), Answer, lambda found: len(found) == 2)
    assert [(a.submission_id, a.code) for a in answers] == [
        ("before", ""),
        ("after", "gate-closed"),
    ]
    passed_on = len(scene.read(INPUTS["intraday"], CancelOrder))
    refusals = scene.mail("NOISY", Answer)
    assert {each.code for each in refusals} == {"too-fast"}
    assert (passed_on >= 10_000, passed_on + len(refusals)) == (True, 12_000)


@pytest.mark.parametrize("is_restored", [False, True])
def test_on_the_real_clock_an_arrival_has_the_brokers_time_and_goes_before_the_tick(
    kafka, tmp_path, is_restored
):
    def empty_market():
        return trial_market(Settings(kafka=kafka), rules(), ())

    with empty_market() as market, empty_market() as copy:
        request = CancelOrder(submission_id="x", order_id="none", received_ms=1)
        before_ms = time.time_ns() // 10**6
        write(market.bus, MARKET_OPERATOR, encode(request), timestamp=10**12)
        after_ms = time.time_ns() // 10**6
        if is_restored:
            back_up(market.bus, tmp_path / "backup")
            restore((market := copy).bus, tmp_path / "backup")
        context = Context(market.bus, rules())
        (gateway := Thread(target=serve, args=[context])).start()
        try:
            with market.client() as client:
                client.wait_for(CLOCK, Tick, bool)
                passed_on, tick, *_ = client.find(INPUTS["intraday"], "")
        finally:
            context.stop.set()
            gateway.join()
    assert before_ms <= passed_on.received_ms <= after_ms < tick.at_ms
