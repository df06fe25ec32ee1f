"""No auction runs for a day whose delivery has begun (ANRE 283/2020, points 129 and 130)."""

import pytest

from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead_session import ExtendGate, ReportIncident
from streams.catalogue.exchange import TRADES
from tests.scene import DAY, rules
from tests.services.day_ahead.floor import Floor, block, romania


@pytest.mark.parametrize("rulebook", [rules(), romania()], ids=["moldova", "romania"])
def test_a_day_that_began_during_an_outage_takes_the_fallback(rulebook):
    floor = Floor(rulebook)
    floor.offer("A", "sell", (500, 10))
    floor.offer("B", "buy", (900, 10), blocks=(block("b"),))
    floor.at("2025-06-17 00:00")
    assert floor.read(TRADES) == []
    assert (floor.session().outcome, set(floor.prices().basis)) == ("no_auction", {"fallback"})
    assert floor.guarantee("B")[:2] == (0, 0)
    for owner in "AB":
        told = floor.standing(owner)
        assert (told.steps, told.blocks, told.version) == ((), (), 2)
        assert told.reason == "delivery began before the auction could run"


def test_a_late_auction_still_runs_on_the_eve():
    assert Floor().scarce().at("23:59").price() == 10_000


def test_the_first_day_that_has_not_begun_is_auctioned():
    floor = Floor()
    for day in (DAY, DAY + ONE_DAY, DAY + 2 * ONE_DAY):
        floor.offer("A", "sell", (500, 10), day=day)
        floor.offer("B", "buy", (900, 10), day=day)
    floor.at("2025-06-18 13:00")
    assert {trade.day for trade in floor.read(TRADES)} == {DAY + 2 * ONE_DAY}


def test_an_outage_ends_an_extended_gate_a_second_auction_and_an_incident():
    extended, troubled = Floor().scarce(), Floor(romania()).scarce()
    extended.accept(ExtendGate, day=DAY, minutes=30, reason="the line is down")
    troubled.accept(ReportIncident, day=DAY, reason="no results")
    reopened = Floor(romania()).scarce().at("12:00")
    assert reopened.notices()[-1].kind == "second_auction"
    for floor in (extended, troubled, reopened):
        assert floor.at("2025-06-17 08:00").read(TRADES) == []
        assert floor.session().outcome == "no_auction"
