"""Extending the gate in an emergency (ANRE 283/2020, point 153)."""

from datetime import timedelta

import pytest

from schemas.messages.day_ahead_results import TradeConfirmation
from schemas.messages.day_ahead_session import AbandonAuction, ExtendGate, ReportIncident
from tests.scene import DAY, rules
from tests.services.day_ahead.floor import Floor, romania, with_hungary

WHY = {"day": DAY, "reason": "Our network is down"}


def test_offers_results_and_contests_move_with_the_gate_and_everyone_is_told():
    floor = Floor().at("11:50")
    floor.offer("A", "sell", (100, 5))
    floor.accept(ExtendGate, minutes=30, **WHY)
    floor.at("12:20").accept(ExtendGate, minutes=45, **WHY)
    assert [(n.kind, n.closes_ms) for n in floor.notices()] == [
        ("gate_extended", floor.instant("12:30")),
        ("gate_extended", floor.instant("12:45")),
    ]
    floor.at("12:44:59.999").offer("B", "buy", (100, 5))
    assert floor.prices() is None
    floor.at("12:45").refuse_offer("gate-closed", "C", "buy", (100, 5))
    assert len(floor.trades()) == 2
    assert floor.mail("B", TradeConfirmation)[0].contest_until_ms == floor.instant("14:05")
    floor.refuse("not-next-auction", ExtendGate, minutes=60, **WHY)
    assert floor.at("2025-06-17 12:00").prices(DAY + timedelta(1))


@pytest.mark.parametrize(("rulebook", "most"), [(rules(), 140), (romania(), 25)])
def test_the_deadline_for_notifications_limits_the_extension(rulebook, most):
    """16:00 less 60, 20 and 20 minutes is 14:20. In Romania, 15:30 is 25 after 14:25 and 40."""
    floor = Floor(rulebook)
    assert floor.refuse("cannot-extend", ExtendGate, minutes=most + 1, **WHY).field == "minutes"
    floor.accept(ExtendGate, minutes=most, **WHY)


def test_only_the_operator_extends_only_the_next_gate_and_never_takes_time_back():
    floor = Floor()
    floor.refuse("not-authorised", ExtendGate, "A", minutes=10, **WHY)
    floor.refuse("not-next-auction", ExtendGate, minutes=10, **WHY | {"day": DAY + timedelta(1)})
    floor.accept(ExtendGate, minutes=20, **WHY)
    floor.refuse("cannot-extend", ExtendGate, minutes=10, **WHY)


def test_an_abandonment_waits_for_the_extended_gate():
    floor = Floor()
    floor.accept(ExtendGate, minutes=20, **WHY)
    floor.accept(AbandonAuction, **WHY)
    assert floor.run("11:59", "12:21") == [("12:20", "no_auction")]


def test_the_romanian_timetable_moves_with_the_gate():
    floor = Floor(with_hungary()).couple()
    floor.accept(ExtendGate, minutes=20, **WHY)
    assert floor.at("13:16").prices() is None
    assert floor.at("13:17").price() == 200

    floor = Floor(with_hungary()).couple()
    floor.accept(ExtendGate, minutes=20, **WHY)
    floor.at("12:30").accept(ReportIncident, **WHY)
    assert floor.run("12:31", "14:36") == [
        ("13:05", "ExC_02"),
        ("13:25", "UMM_01a"),
        ("13:50", "ExC_03b"),
        ("14:20", "ExC_04b"),
    ]
    assert floor.session().closes_ms == floor.instant("14:35")


def test_a_closed_book_opens_again_before_its_results_and_is_screened_anew():
    floor = Floor(romania())
    floor.offer("C", "sell", (500, 1), interval=10)
    floor.at("12:00").at("12:10").refuse("cannot-extend", ExtendGate, minutes=10, **WHY)
    floor.accept(ExtendGate, minutes=15, **WHY)
    assert floor.scarce().run("12:11", "12:16") == [("12:15", "ExC_01")]
    assert floor.refuse("cannot-extend", ExtendGate, minutes=25, **WHY).field == "day"
