import pytest

from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead import (
    ExchangeRate,
    TransferCapacity,
)
from schemas.messages.day_ahead_session import (
    Decouple,
    ReportIncident,
    ResolveIncident,
    ZoneBorder,
)
from services.day_ahead import books
from services.day_ahead.auction import InvalidResultError, clear
from streams.catalogue.day_ahead import (
    AUCTIONS,
    CAPACITIES,
)
from tests.scene import DAY, kw
from tests.services.day_ahead.floor import AGENT, Floor, romania, with_hungary

HUNGARY = [ZoneBorder(zone="HU", neighbour="RO")]
WHY = {"day": DAY, "reason": "the link is down"}
ISOLATED = [
    ("A", "RO", "sell", 200, 50),
    ("B", "HU", "buy", 400, 80),
    ("B", "RO", "buy", 200, 50),
    ("C", "HU", "sell", 400, 80),
]


@pytest.fixture
def floor():
    return Floor(with_hungary()).couple()


def test_a_normal_session_is_silent_and_publishes_at_12_57(floor):
    assert (floor.run("09:00", "12:56"), floor.prices()) == ([], None)
    floor.refuse_offer("gate-closed", "A", "sell", (100, 1))
    assert (AGENT, "RO", "buy", 200, 30) in floor.at("12:57").trades()
    floor.refuse("not-next-auction", ReportIncident, **WHY)


def test_an_unresolved_failure_runs_to_full_decoupling(floor):
    floor.at("12:10").accept(ReportIncident, **WHY)
    assert floor.run("12:10", "14:14") == [
        ("12:45", "ExC_02"),
        ("13:05", "UMM_01a"),
        ("13:30", "ExC_03b"),
        ("14:00", "ExC_04b"),
    ]
    deadlines = [notice.notify_by_ms for notice in floor.notices()]
    assert deadlines == [None, None, floor.instant("15:00"), floor.instant("15:30")]
    floor.refuse("already-decoupled", ReportIncident, **WHY)
    floor.offer("A", "sell", (100, 5), interval=3)
    assert floor.prices() is None
    assert floor.at("14:15").trades() == ISOLATED


def test_a_failure_resolved_in_time_leaves_the_zones_coupled(floor):
    floor.refuse("no-incident", ResolveIncident, **WHY)
    floor.accept(ReportIncident, **WHY)
    assert [code for _, code in floor.run("09:59", "13:40")] == ["ExC_02", "UMM_01a", "ExC_03b"]
    floor.accept(ResolveIncident, **WHY)
    assert (AGENT, "HU", "sell", 400, 30) in floor.at("13:41").trades()


def test_a_failed_border_is_decoupled_at_12_45_and_the_book_reopens(floor):
    floor.at("12:05").accept(ReportIncident, borders=HUNGARY, **WHY)
    assert floor.run("12:05", "12:59") == [("12:25", "ExC_03a"), ("12:45", "ExC_04a")]
    assert list(floor.notices()[-1].borders) == HUNGARY
    floor.refuse("too-late-to-decouple", Decouple, borders=HUNGARY, **WHY)
    floor.offer("B", "buy", (20_000, 5), interval=3)
    # That bid puts a price beyond the threshold, but there is no second auction now.
    assert floor.run("13:00", "13:10") == []
    assert (floor.trades(), floor.price(3)) == (ISOLATED, 20_000)


def test_partial_decoupling_leaves_the_other_borders_coupled():
    floor = Floor(romania(other_zones=["HU", "BG"])).couple()
    floor.accept(TransferCapacity, "GRID", **floor.line("RO", "BG", 7))
    floor.offer("B", "buy", (900, 7), zone="BG")
    floor.accept(Decouple, borders=HUNGARY, **WHY)
    [flow] = floor.at("12:57").read(AUCTIONS)[0].flows
    assert (flow.to_zone, flow.power_kw[8]) == ("BG", kw(7))


@pytest.mark.parametrize(
    ("borders", "risk", "decision", "published"),
    [([], "ExC_03b", "ExC_05b", "12:00"), (HUNGARY, "ExC_03a", "ExC_05a", "12:57")],
)
def test_a_failure_that_outlasts_a_decoupled_day_decouples_early(
    borders, risk, decision, published
):
    floor, day, eve = Floor(romania(other_zones=["HU"])), DAY + ONE_DAY, str(DAY)
    floor.accept(Decouple, borders=borders, **WHY)
    floor.at("15:00").accept(ReportIncident, borders=borders, **WHY | {"day": day})
    floor.accept(ExchangeRate, fixed_on=DAY - ONE_DAY, rate_ten_thousandths=50_000)
    floor.offer("A", "sell", (9000, 10), day=day)
    floor.offer("B", "buy", (9000, 10), day=day)
    assert floor.run("09:59", published, eve) == [("10:00", risk), ("10:30", decision)]
    assert floor.session(day).closes_ms == floor.instant(f"{eve} 12:00")
    assert floor.price(day=day) == 9000


def test_a_second_auction_explains_the_delay_and_decoupling_lifts_its_limits():
    floor = Floor(romania()).scarce().at("12:00")
    floor.accept(ReportIncident, **WHY)
    assert floor.run("12:01", "13:10") == [("13:05", "UMM_01a")]
    floor.accept(Decouple, **WHY)
    floor.offer("A", "sell", (600, 50), interval=10)
    assert (floor.run("13:11", "13:40"), floor.price(10)) == ([], 600)


def test_a_border_without_capacities_carries_nothing_but_keeps_the_gate():
    floor = Floor(with_hungary()).scarce()
    floor.accept(TransferCapacity, "GRID", **floor.line("HU", "RO", 500))
    floor.offer("C", "sell", (100, 500), zone="HU")
    assert floor.run("09:29", "12:00") == [
        ("09:30", "capacities_delayed"),
        ("11:15", "UMM_02"),
        ("11:30", "UMM_03"),
        ("12:00", "ExC_01"),
    ]
    assert floor.at("12:57").price() == 10_000


def test_capacities_may_be_updated_until_11_and_first_given_until_11_30():
    floor = Floor(romania(other_zones=["HU", "BG"]))
    floor.accept(TransferCapacity, "GRID", **floor.line("RO", "HU", 30))
    floor.at("10:59").accept(TransferCapacity, "GRID", **floor.line("RO", "HU", 40))
    assert [notice.kind for notice in floor.notices()] == ["capacities_updated"]
    floor.at("11:00").refuse(
        "capacity-too-late", TransferCapacity, "GRID", **floor.line("RO", "HU", 5)
    )
    floor.at("11:29").accept(TransferCapacity, "GRID", **floor.line("HU", "RO", 20))
    floor.at("11:30").refuse(
        "capacity-too-late", TransferCapacity, "GRID", **floor.line("RO", "BG", 5)
    )
    assert [line.power_kw[0] for line in floor.latest(CAPACITIES)] == [kw(20), kw(40)]


def test_capacities_and_incidents_need_the_right_sender_and_known_zones(floor):
    line = floor.line("RO", "HU", 1)
    floor.refuse("wrong-role", TransferCapacity, "A", **line)
    floor.refuse("no-such-zone", TransferCapacity, "GRID", **line | {"to_zone": "RO"})
    floor.refuse("not-whole-day", TransferCapacity, "GRID", **line | {"power_kw": (1,)})
    floor.refuse("not-authorised", Decouple, "GRID", **WHY)
    floor.refuse("no-such-zone", Decouple, borders=[ZoneBorder(zone="RO", neighbour="X")], **WHY)
    Floor().refuse("no-timetable", Decouple, **WHY)
    no_agent = Floor(romania(other_zones=["HU"], transfer_agent="NOBODY"))
    no_agent.refuse("transfer-agent", TransferCapacity, "GRID", **line)


def test_a_coupled_result_that_fails_its_check_leads_to_decoupling(floor, monkeypatch):
    def fail_if_coupled(book, seconds):
        if book.capacities:
            raise InvalidResultError("a flow runs to the lower price")
        return clear(book, seconds)

    monkeypatch.setattr(books, "clear", fail_if_coupled)
    assert floor.run("12:00", "14:15")[-1] == ("14:00", "ExC_04b")
    assert floor.trades() == ISOLATED
