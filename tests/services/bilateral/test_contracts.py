"""ANRE 283/2020, points 33-50."""

from datetime import date

import pytest

from schemas.messages.bilateral import (
    BilateralContract,
    BilateralPosition,
    ContractDelivery,
    NotifyContract,
    RegisterContract,
)
from schemas.messages.registry import Role
from schemas.messages.terms import Side
from streams.catalogue.bilateral import BILATERAL_POSITIONS
from tests.scene import DAY, Scene, kw

JUNE = {"first_day": DAY, "last_day": date(2025, 6, 30)}


@pytest.fixture
def scene():
    return Scene().at("2025-06-12 16:00").join("PLANT", role=Role.PRODUCER).join("TRADER")


def ask(scene, sender, other, side, **fields):
    terms = {"contract_id": "K", "counterparty": other, "side": side, **JUNE, **fields}
    return scene.submit(RegisterContract, sender, **terms)


def agree(scene, **fields):
    assert ask(scene, "PLANT", "TRADER", Side.SELL, **fields).accepted
    assert ask(scene, "TRADER", "PLANT", Side.BUY, **fields).accepted
    return scene


def send(scene, sender, other, *megawatts):
    """The last value holds for the rest of the day."""
    power_kw = tuple(map(kw, (*megawatts, *megawatts[-1:] * (24 - len(megawatts)))))
    fields = {"contract_id": "K", "counterparty": other, "day": DAY, "power_kw": power_kw}
    return scene.submit(NotifyContract, sender, **fields)


def status(scene, participant):
    return scene.mail(participant, ContractDelivery)[-1].status


def net(scene):
    found = scene.at("2025-06-16 12:00").latest(BILATERAL_POSITIONS)
    return {position.participant: position.power_kw[0] for position in found}


def test_a_contract_is_registered_once_both_ask_for_the_same(scene):
    ask(scene, "PLANT", "TRADER", Side.SELL)
    ask(scene, "TRADER", "PLANT", Side.SELL)
    assert not scene.mail("PLANT", BilateralContract)[-1].registered
    assert send(scene, "PLANT", "TRADER", 5).code == "no-such-contract"
    ask(scene, "TRADER", "PLANT", Side.BUY)
    assert [scene.mail(p, BilateralContract)[-1].registered for p in ("PLANT", "TRADER")] == [
        True,
        True,
    ]


def test_registration_needs_three_working_days(scene):
    """Thursday the 12th is the last day for Tuesday the 17th."""
    answer = ask(scene.at("2025-06-13 00:00"), "PLANT", "TRADER", Side.SELL)
    assert (answer.code, answer.reason[-10:]) == ("too-late", "2025-06-12")


def test_a_running_contract_can_be_cut_short_with_notice(scene):
    agree(scene).at("2025-06-18 09:00")
    assert ask(scene, "PLANT", "TRADER", Side.SELL, last_day=date(2025, 6, 19)).code == "too-late"
    agree(scene, last_day=date(2025, 6, 22))
    assert scene.mail("PLANT", BilateralContract)[-1].last_day == date(2025, 6, 22)


@pytest.mark.parametrize(
    ("code", "other", "fields"),
    [
        ("no-such-counterparty", "NOBODY", {}),
        ("no-such-counterparty", "PLANT", {}),
        ("no-such-counterparty", "TRADER", {"border_zone": "RO"}),
        ("no-such-zone", "ABROAD", {"border_zone": "MD"}),
        ("no-such-period", "TRADER", {"last_day": date(2025, 6, 16)}),
    ],
)
def test_a_contract_that_cannot_be_is_refused(scene, code, other, fields):
    assert ask(scene, "PLANT", other, Side.SELL, **fields).code == code


def test_equal_quantities_are_validated_at_ten_and_cannot_change_afterwards(scene):
    send(agree(scene), "PLANT", "TRADER", 5)
    send(scene.at("2025-06-16 09:59:59"), "TRADER", "PLANT", 5)
    assert status(scene, "PLANT") == "matched"
    assert send(scene.at("2025-06-16 10:00"), "PLANT", "TRADER", 6).code == "gate-closed"
    assert status(scene, "PLANT") == "validated"
    assert net(scene) == {"PLANT": kw(5), "TRADER": -kw(5)}


def test_a_mismatch_is_reported_to_both_and_can_be_corrected_for_two_hours(scene):
    send(agree(scene), "PLANT", "TRADER", 5)
    send(scene, "TRADER", "PLANT", 5, 4, 5)
    assert scene.mail("PLANT", ContractDelivery)[-1].differing_intervals == (2,)
    assert status(scene.at("2025-06-16 11:59:59"), "TRADER") == "in_correction"
    send(scene, "TRADER", "PLANT", 5)
    assert net(scene) == {"PLANT": kw(5), "TRADER": -kw(5)}


def test_a_mismatch_that_stays_refuses_the_whole_day(scene):
    send(agree(scene), "PLANT", "TRADER", 5)
    send(scene, "TRADER", "PLANT", 5, 4, 5)
    assert net(scene) == {"PLANT": 0, "TRADER": 0}
    assert status(scene, "PLANT") == status(scene, "TRADER") == "refused"
    assert send(scene, "TRADER", "PLANT", 5).code == "gate-closed"


def test_an_export_needs_one_party_and_a_pure_trader_is_told_where_it_is_open(scene):
    ask(agree(scene), "TRADER", "ABROAD", Side.SELL, border_zone="RO")
    send(scene, "PLANT", "TRADER", 5)
    send(scene, "TRADER", "PLANT", 5)
    assert send(scene.at("2025-06-16 11:00"), "TRADER", "ABROAD", 5, 5, 3, 5).accepted
    assert net(scene) == {"PLANT": kw(5), "TRADER": 0}
    assert scene.mail("TRADER", BilateralPosition)[-1].open_intervals == (3,)
    assert scene.mail("PLANT", BilateralPosition)[-1].open_intervals == ()
