"""ANRE 283/2020, points 533-545."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.messages.aggregation import (
    DeclareQuotas,
    FinaliseQuotas,
    MeteredPosition,
    ProfileQuotas,
    Quota,
    RegisterReading,
)
from tests.services.aggregation.town import FIRST, LAST, Town

FEED = {"kind": "grid_exchange", "neighbour": "TSO"}


@pytest.fixture
def town():
    return Town().meter(FIRST).meter(LAST)


def read_registers(town, point, **index_by_day):
    for name, index_wh in index_by_day.items():
        day = date(2025, int(name[1]), int(name[3:]))
        town.accept(RegisterReading, "DSO", point=point, day=day, index_wh=index_wh)


def test_losses_are_what_entered_a_grid_less_what_left_it(town):
    assert town.positions()["TSO"] == -(1030 - 1000)


def test_without_quotas_the_profile_is_unknown_and_falls_on_nobody(town):
    assert town.positions() == {"TSO": -30, "A": None}


def test_the_residual_is_shared_by_provisional_quotas_and_flagged(town):
    town.declare(A=3, B=2, DSO=1)
    assert town.positions() == {"TSO": -30, "A": -400 - 300, "B": -200, "DSO": -100}
    latest = town.mail("B", MeteredPosition)[-1]
    assert latest.provisional and all(latest.estimated)


def test_final_quotas_come_from_registers_and_leave_the_rest_as_losses(town):
    """The residual is 28,800 Wh. A's register runs 7,200 a day, and B's 4,800 and then 7,200."""
    town.declare(A=1, B=1, DSO=1)
    town.at("2025-07-03 09:00")
    read_registers(town, "HOME-A", m6_29=1000, m7_3=1000 + 4 * 7200)
    read_registers(town, "HOME-B", m6_29=0, m6_30=4800, m7_2=4800 + 2 * 7200)
    town.accept(FinaliseQuotas, "DSO", month="2025-06")
    quotas = town.mail("DSO", ProfileQuotas)[-1].quotas
    assert [each.energy_wh for each in quotas] == [14_400, 12_000, 2_400]
    assert town.positions(LAST) == {"TSO": -30, "A": -400 - 300, "B": -250, "DSO": -50}
    assert not town.mail("B", MeteredPosition)[-1].provisional
    assert town.declare(A=1).code == "invalid-quotas"
    july = date(2025, 7, 1)
    assert town.meter(july, feed=520, line=520).positions(july)["B"] == -50


def test_final_quotas_name_the_registers_that_are_lacking(town):
    read_registers(town, "HOME-A", m6_29=0, m7_1=10)
    read_registers(town, "HOME-B", m6_29=0, m6_30=10)
    answer = town.refuse("incomplete-input", FinaliseQuotas, "DSO", month="2025-06")
    assert answer.reason == "2025-06 lacks register readings of HOME-B around 2025-06-30"


def test_registers_cannot_show_more_than_the_residual(town):
    read_registers(town, "HOME-A", m6_29=0, m7_1=28_801)
    read_registers(town, "HOME-B", m6_29=0, m7_1=0)
    town.refuse("invalid-quotas", FinaliseQuotas, "DSO", month="2025-06")


def test_a_point_that_ends_takes_its_closing_reading_on_the_day_after(town):
    july = [date(2025, 7, number) for number in (2, 3, 4)]
    town.point("HUT", "A", "DSO", july[0], valid_to=july[0], kind="profiled")
    town.at("2025-07-04 09:00")
    read_registers(town, "HUT", m7_2=0, m7_3=10)
    town.refuse("no-such-point", RegisterReading, "DSO", point="HUT", day=july[2], index_wh=10)


def test_a_grid_that_ended_within_a_month_still_gets_that_months_quotas(town):
    town.point("FEED", "DSO", "DSO", date(2025, 7, 2), valid_to=date(2025, 7, 2), **FEED)
    town.at("2025-08-01 09:00")
    quotas = (Quota(participant="A", energy_wh=1),)
    town.accept(DeclareQuotas, "DSO", month="2025-07", quotas=quotas)
    town.refuse("wrong-grid-operator", DeclareQuotas, "DSO", month="2025-08", quotas=quotas)


def test_a_register_never_runs_back(town):
    read_registers(town, "HOME-A", m6_30=10)
    town.refuse(
        "register-runs-back", RegisterReading, "DSO", point="HOME-A", day=FIRST, index_wh=11
    )
    town.refuse("no-such-point", RegisterReading, "DSO", point="FACTORY", day=FIRST, index_wh=11)


@settings(max_examples=20)
@given(st.lists(st.integers(1, 10**9), min_size=3, max_size=3), st.integers(-500, 10**9))
def test_profiled_energy_adds_up_to_the_residual(weights, feed):
    town = Town().meter(line=feed + 30, feed=feed)
    town.declare(**dict(zip(("A", "B", "DSO"), weights, strict=True)))
    assert sum(town.positions().values()) == -(feed + 30)
