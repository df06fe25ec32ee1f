"""In Romania a member changes its party an hour before the trading day ends."""

from datetime import date

import pytest

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.dispatch import BalancingNeed
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import ParticipantEntry, RequestTransfer, Role
from schemas.messages.settlement import MemberShare, Statement
from schemas.messages.settlement_input import ReportSystemDay, SystemFigures
from tests.scene import Scene, kw, rules, wh
from tests.services.settlement.july import LAST, run

NEXT = date(2025, 8, 1)


@pytest.fixture
def scene():
    """At 19:00 the member's unit is ordered up by 40 MW from 22:00 to the trading day's end."""
    scene = Scene(rules("romania")).at("2025-07-30 09:00").join("OLD", "NEW")
    scene.join("TSO", role=Role.TRANSMISSION_OPERATOR).join("MEMBER", party="OLD")
    scene.unit("U", "MEMBER", 100, products=("RR",))
    scene.point("PU", "MEMBER", "TSO", valid_from=LAST, unit="U")
    period = {"start_ms": scene.instant(f"{LAST} 22:00"), "end_ms": scene.instant(f"{NEXT} 00:00")}
    scene.at(f"{LAST} 19:00").accept(
        BalancingNeed, "TSO", product="RR", direction="up", power_kw=(kw(40),), **period
    )
    return scene


def transfer(scene):
    for sender in ("MEMBER", "NEW"):
        scene.accept(RequestTransfer, sender, member="MEMBER", party="NEW", valid_from=NEXT)


def meter(scene):
    """It gives 1 MWh more than the 10 that were ordered in each quarter-hour."""
    energy_wh = (0,) * 88 + (wh(11),) * 8
    scene.at(f"{NEXT} 09:00").accept(
        MeterReadings, "TSO", point="PU", day=LAST, energy_wh=energy_wh
    )


def settle(scene):
    figures = SystemFigures(best_up_offer_cents=(100,) * 96, best_down_offer_cents=(100,) * 96)
    scene.accept(ReportSystemDay, "TSO", day=LAST, figures=figures)
    assert run(scene).accepted
    return {code: scene.mail(code, Statement)[-1].imbalance_wh[-8:] for code in ("OLD", "NEW")}


EXPECTED = {"OLD": (wh(1),) * 4 + (0,) * 4, "NEW": (0,) * 4 + (wh(1),) * 4}


def test_balancing_energy_and_the_members_share_move_with_its_meter(scene):
    transfer(scene)
    energy = scene.mail("MEMBER", BalancingEnergy)[-1]
    assert [energy.party_of(trade) for trade in energy.trades] == ["OLD"] * 4 + ["NEW"] * 4
    meter(scene)
    assert settle(scene) == EXPECTED
    shares = scene.mail("MEMBER", MemberShare)
    assert {share.party: share.imbalance_wh[-8:] for share in shares} == EXPECTED


def test_so_do_trades_that_an_earlier_release_stored_with_one_party(scene):
    transfer(scene)
    meter(scene)
    energy = scene.mail("MEMBER", BalancingEnergy)[-1]
    stored = energy.but(trades=tuple(trade.but(party="") for trade in energy.trades))
    scene.market.publish("balancing", [stored])
    assert settle(scene) == EXPECTED


def test_a_transfer_that_reaches_aggregation_after_the_readings_still_moves_them(scene):
    meter(scene)
    [first] = scene.mail("MEMBER", ParticipantEntry)[-1].versions
    versions = first, first.but(valid_from=NEXT, party="NEW")
    scene.market.publish("registry", [ParticipantEntry(code="MEMBER", versions=versions)])
    found = {code: sum(scene.mail(code, MeteredPosition)[-1].energy_wh) for code in ("OLD", "NEW")}
    assert found == {"OLD": wh(44), "NEW": wh(44)}
