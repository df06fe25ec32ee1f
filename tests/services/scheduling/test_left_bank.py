"""ANRE 283/2020, annex 2."""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.left_bank import ReturnSchedule, VirtualImbalance
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import Role
from schemas.messages.scheduling import ContractedPosition, Notification, NotificationLine
from schemas.messages.settlement_input import DayInput
from schemas.messages.terms import Direction
from schemas.pricing.imbalances import price_day
from services.scheduling.left_bank import same_hours
from services.scheduling.returns import share_unnotified
from streams.catalogue import outbox
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.scheduling import CONTRACTED_POSITIONS
from tests.scene import DAY, Scene, cents, kw, rules, wh

NEXT = DAY + timedelta(7)


class Region(Scene):
    """GRES sells 100 MW across the river and 50 to the region, and makes 153. HYDRO makes 1.

    The region takes 58, so 96 cross: its imbalance is 96 - 100 - (3 + 1) = -8 (point 8).
    """

    def __init__(self, market=None):
        super().__init__(market=market)
        self.at("2025-06-16 09:00")
        roles = {"TSO": Role.TRANSMISSION_OPERATOR, "T": Role.VIRTUAL_PARTY, "RIGHT": Role.SUPPLIER}
        roles |= {"BACK": Role.RETURN_PARTY, "GRES": Role.LEFT_BANK, "HYDRO": Role.LEFT_BANK}
        for code, role in roles.items():
            self.join(code, role=role, guarantee=0)
        self.point("RIVER", "TSO", "TSO", DAY, kind="grid_exchange", neighbour="T")
        for code in ("GRES", "HYDRO"):
            self.point(code, code, "T", DAY)
        self.notify("GRES", DAY, RIGHT=100, T=50)
        self.notify("RIGHT", DAY, GRES=-100)
        self.notify("T", DAY, GRES=-50)
        self.at("2025-06-18 09:00").meter(RIVER=96, GRES=153, HYDRO=1)

    def notify(self, party, day, **sales):
        lines = [
            NotificationLine(kind="exchange", reference=other, power_kw=[kw(mw)] * 24)
            for other, mw in sales.items()
        ]
        self.accept(Notification, party, day=day, lines=lines)

    def meter(self, **points):
        for code, mwh in points.items():
            sender = "TSO" if code == "RIVER" else "T"
            self.accept(MeterReadings, sender, point=code, day=DAY, energy_wh=[wh(mwh)] * 24)

    def sales(self, day=NEXT):
        positions = self.latest(CONTRACTED_POSITIONS)
        return {p.party: p.energy_wh[9] / 10**6 for p in positions if p.day == day}


def test_on_the_bus_a_deficit_comes_back_in_the_same_hours_of_the_next_week(on_bus):
    region = Region(on_bus("scheduling", "metering", "aggregation")[0].market)
    region.market.wait_for(
        METERED_POSITIONS,
        MeteredPosition,
        lambda found: {p.party for p in found if p.energy_wh[0] is not None} >= {"T", "HYDRO"},
    )
    region.at("2025-06-22 00:00")
    [schedule] = region.market.wait_for(outbox("T"), ReturnSchedule, bool)
    assert region.mail("T", VirtualImbalance)[0].imbalance_wh == (wh(-8),) * 24
    assert (schedule.day, schedule.owed_wh) == (NEXT, (wh(8),) * 24)
    region.notify("T", NEXT, BACK=8)
    assert region.sales() == {"T": 8, "BACK": -8, "GRES": 0, "HYDRO": 0}


@pytest.mark.parametrize(
    ("notified", "valid"),
    [(0, 0), (4, 4), (20, 8), (-8, 0)],
    ids=["none", "half", "more", "reverse"],
)
def test_what_is_not_notified_falls_on_the_parties_by_their_own_imbalances(notified, valid):
    region = Region().at("2025-06-22 00:00")
    region.notify("T", NEXT, BACK=notified)
    rest = 8 - valid
    assert region.sales() == {"T": valid, "BACK": -8, "GRES": rest * 3 / 4, "HYDRO": rest / 4}


def test_balancing_energy_is_no_imbalance_of_the_party_that_delivered_it():
    region = Region()
    trade = BalancingTrade(
        activation_id="a",
        interval=10,
        product="mFRR",
        direction="up",
        price_cents=1,
        ordered_wh=wh(2),
        delivered_wh=wh(2),
    )
    energy = BalancingEnergy(unit="G", provider="GRES", party="GRES", day=DAY, trades=[trade])
    region.market.publish("balancing", [energy])
    assert region.at("2025-06-22 00:00").sales() == {"T": 0, "BACK": -8, "GRES": 4, "HYDRO": 4}


def test_a_correction_that_comes_after_the_return_goes_back_a_week_later():
    region = Region().at("2025-06-22 00:00")
    region.meter(RIVER=98)
    region.at("2025-06-29 00:00")
    assert region.sales()["BACK"] == -8
    assert region.sales(NEXT + timedelta(7))["BACK"] == 2


def test_an_imbalance_that_is_returned_in_kind_costs_no_money():
    region = Region()
    metered = [each for each in region.latest(METERED_POSITIONS) if each.party != "TSO"]
    contracted = [
        p for p in region.latest(CONTRACTED_POSITIONS, ContractedPosition) if p.day == DAY
    ]
    day = DayInput(
        day=DAY,
        day_ahead_price_cents=(cents(1000),) * 24,
        contracted=contracted,
        balancing=(),
        metered=metered,
    )
    priced = price_day(day, dict.fromkeys(Direction, 0), rules().on(DAY))
    amounts = dict(zip(priced.parties, priced.amount_cents[:, 0].tolist(), strict=True))
    assert (amounts["T"], amounts["GRES"]) == (0, cents(3 * 850))


@pytest.mark.parametrize(
    ("source", "first_six"),
    [
        (date(2025, 10, 19), [0, 1, 2, 3, 5, 6]),
        (date(2025, 10, 26), [0, 1, 2, 3, 3, 4]),
        (date(2025, 3, 23), [0, 1, 2, 3, 3, 4]),
        (date(2025, 3, 30), [0, 1, 2, 4, 5, 6]),
    ],
)
def test_in_a_week_with_a_clock_change_hours_go_by_the_local_clock(source, first_six):
    assert same_hours(source, source + timedelta(7), rules().on(source).calendar)[:6] == first_six


def test_imbalances_that_sum_to_zero_share_by_size_or_else_equally():
    assert share_unnotified(8, {"A": 3, "B": -1, "C": -2}) == {"A": 4, "B": 1, "C": 3}
    assert share_unnotified(8, {"A": 0, "B": 0}) == {"A": 4, "B": 4}
    assert share_unnotified(8, {"A": 3, "B": -1}) == {"A": 12, "B": -4}


@given(
    st.integers(-(10**9), 10**9),
    st.dictionaries(st.sampled_from("ABCD"), st.integers(-5, 5) | st.integers(), min_size=1),
)
def test_the_shares_add_up_to_what_was_not_notified(energy_wh, imbalances):
    assert sum(share_unnotified(energy_wh, imbalances).values()) == energy_wh
