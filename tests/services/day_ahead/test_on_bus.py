import pytest

from infra.processes import stop_all
from schemas.messages.base import Answer
from schemas.messages.day_ahead import (
    DayAheadOffer,
)
from schemas.messages.day_ahead_session import (
    AuctionNotice,
    ReportIncident,
)
from streams.catalogue import INPUTS, outbox
from streams.catalogue.day_ahead import (
    NOTICES,
)
from streams.catalogue.exchange import TRADES
from tests.scene import DAY, rules
from tests.services.day_ahead.floor import Floor, romania, with_hungary


@pytest.fixture
def open_floor(on_bus):
    def start(rulebook):
        scene, market = on_bus("day-ahead", rulebook=rulebook)
        return Floor(rulebook, scene.market), market

    return start


def kill(market):
    process = market.supervisor.processes.pop("day-ahead")
    process.kill()
    stop_all([process], 0)


def await_notice(floor, code):
    floor.market.wait_for(NOTICES, AuctionNotice, lambda found: code in [n.code for n in found])


def await_trades(floor):
    floor.market.wait_for(TRADES, TRADES.messages[0], bool)
    return floor.trades()


def test_a_second_auction_keeps_its_limits_over_a_crash(open_floor):
    floor, market = open_floor(romania())
    await_notice(floor.scarce().at("12:00"), "ExC_01")
    kill(market)
    market.supervisor.launch("day-ahead")
    floor.at("12:05").refuse_offer("does-not-relieve", "B", "buy", (10_000, 101))
    floor.refuse_offer("interval-not-reopened", "C", "sell", (100, 5), interval=10)
    floor.offer("C", "sell", (2000, 80))
    floor.at("12:15").refuse_offer("gate-closed", "C", "sell", (1000, 80))
    assert floor.read(TRADES) == []
    assert await_trades(floor.at("12:57")) == [
        ("A", "RO", "sell", 2000, 50),
        ("B", "RO", "buy", 2000, 100),
        ("C", "RO", "sell", 2000, 50),
    ]


def test_a_full_decoupling_reopens_the_book_and_clears_each_zone_alone(open_floor):
    floor, _ = open_floor(with_hungary())
    floor.couple().at("12:10").accept(ReportIncident, day=DAY, reason="the link is down")
    times = ["12:45", "13:05", "13:30", "14:00"]
    for clock in times:
        floor.at(clock)
    await_notice(floor, "ExC_04b")
    assert [(notice.at_ms, notice.code) for notice in floor.notices()] == list(
        zip(map(floor.instant, times), ["ExC_02", "UMM_01a", "ExC_03b", "ExC_04b"], strict=True)
    )
    floor.at("14:14").offer("C", "sell", (450, 100), zone="HU")
    assert await_trades(floor.at("14:15")) == [
        ("A", "RO", "sell", 200, 50),
        ("B", "HU", "buy", 450, 80),
        ("B", "RO", "buy", 200, 50),
        ("C", "HU", "sell", 450, 80),
    ]


def test_a_millisecond_decides_at_the_gate_however_far_the_service_lags(open_floor):
    floor, market = open_floor(rules())
    floor.offer("B", "buy", (900, 50))
    kill(market)
    arrivals = [("11:59:59.999", "A", 300), ("12:00:00.000", "C", 200), ("12:00:00.001", "C", 100)]
    for count, (clock, seller, price) in enumerate(arrivals, 2):
        floor.at(clock).market.send(
            [floor.make(DayAheadOffer, seller, **floor.terms("sell", (price, 80)))]
        )
        floor.market.wait_for(
            INPUTS["day-ahead"], DayAheadOffer, lambda got, n=count: len(got) == n
        )
    floor.at("12:30")
    market.supervisor.launch("day-ahead")

    assert await_trades(floor) == [("A", "MD", "sell", 300, 50), ("B", "MD", "buy", 300, 50)]
    answers = floor.market.wait_for(outbox("A"), Answer, bool)
    answers += floor.market.wait_for(outbox("C"), Answer, lambda found: len(found) == 2)
    gate = floor.instant("12:00")
    assert [(answer.received_ms - gate, answer.code) for answer in answers] == [
        (-1, ""),
        (0, "gate-closed"),
        (1, "gate-closed"),
    ]
