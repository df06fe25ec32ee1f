"""ANRE 283/2020, point 764."""

from schemas.messages.emergency import SuspendMarkets
from schemas.messages.intraday import PlaceOrder
from schemas.messages.standing import SetSuspension, Suspension
from streams.catalogue.registry import SUSPENSIONS
from tests.services.balancing.room import Room
from tests.services.intraday.desk import Desk

DECISION = {"decision": "decision 12 of the Commission"}


def test_one_switch_shuts_everyone_out_and_resuming_lifts_no_other_suspension():
    desk = Desk()
    desk.place("A", "open", "sell", 1000, 5)
    own = {"market": "intraday", "reason": "unpaid"}
    desk.accept(SetSuspension, participant="B", suspended=True, **own)
    desk.refuse("not-authorised", SuspendMarkets, "A", suspended=True, **DECISION)
    desk.refuse(
        "no-such-market", SuspendMarkets, suspended=True, markets=["responsibility"], **DECISION
    )
    desk.accept(SuspendMarkets, suspended=True, **DECISION)
    desk.join("NEW").accept(SetSuspension, participant="A", suspended=False, **own)

    def codes():
        terms = Desk.terms("next", "sell", 1000, 5)
        return [desk.submit(PlaceOrder, code, **terms).code for code in ("A", "B", "NEW")]

    assert (desk.order("A", "open").status, codes()) == ("cancelled", ["suspended"] * 3)
    assert {each.market for each in desk.mail("NEW", Suspension)} == {"day_ahead", "intraday"}
    assert [each.suspended for each in desk.latest(SUSPENSIONS)] == [True] * 3
    desk.accept(SuspendMarkets, suspended=False, **DECISION)
    assert codes() == ["", "suspended", ""]


def test_the_transmission_operator_suspends_only_the_balancing_market():
    room = Room().plant("G", (1000, 50)).open()
    room.refuse("not-authorised", SuspendMarkets, "TSO", suspended=True, **DECISION)
    for suspended, selected in ((True, []), (False, [("G", 10, 1000)])):
        room.accept(SuspendMarkets, "TSO", suspended=suspended, markets=["balancing"], **DECISION)
        assert room.need(10) == selected
