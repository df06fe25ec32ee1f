"""Worked quarter-hours under the OPCOM imbalance procedure. The best offers are 900 and -300."""

import pytest

from schemas.messages.balancing import NotionalTrade
from schemas.messages.charges import Charge
from schemas.messages.metering import TrialSum
from services.settlement.month import settle_month
from tests.scene import cents, wh
from tests.services.settlement.months import (
    FIRST,
    ROMANIA,
    day_input,
    figures,
    first,
    first_prices,
    lei,
    trade,
)

UP, DOWN = trade("mFRR", "up", 1000, 10), trade("mFRR", "down", 400, 10)


def settle(imbalances, trades=(), export=0, cost=0, penalties=0, **more):
    """The provider delivers exactly, so the imbalances are the other parties'."""
    net = sum(t.direction.sign * t.counted_wh for t in trades) / 10**6
    positions = {party: (0, mwh) for party, mwh in imbalances.items()} | {"P": (0, net)}
    system = figures(
        96,
        other_export_wh=wh(export),
        other_cost_cents=cents(cost),
        penalties_cents=cents(penalties),
        best_up_offer_cents=cents(900),
        best_down_offer_cents=cents(-300),
    )
    day = day_input(positions, {"P": list(trades)}, 96, system=system, **more)
    return settle_month("2025-06", [day], ROMANIA)


@pytest.mark.parametrize(
    ("trades", "export", "initial"),
    [
        pytest.param([UP, trade("RR", "up", 1300, 20)], 0, 1200, id="a: up only"),
        pytest.param([DOWN], -20, 400, id="b: down only"),
        pytest.param([UP, DOWN], -1, 1000, id="c: both, short"),
        pytest.param([UP, DOWN], 1, 400, id="d: both, long"),
        pytest.param([UP, DOWN], 0, 700, id="both, balanced"),
        pytest.param([trade("RR", "up", 1300, 20, 0)], 0, 600, id="e: nothing delivered"),
    ],
)
def test_the_initial_price(trades, export, initial):
    """Section 7.3."""
    assert first_prices(settle({}, trades, export)).initial == cents(initial)


@pytest.mark.parametrize(
    ("month", "deficit", "surplus"),
    [
        # (10,000 + 700 - 200) / 10 MWh
        pytest.param(settle({"S": -12, "L": 2}, [UP], 0, 700, 200), 1050, 1050, id="neutral"),
        pytest.param(settle({"S": -10}, [UP], cost=4000), 1400, 1400, id="on the bound"),
        # 10,000 / 20 MWh would be under the upward average.
        pytest.param(settle({"S": -20}, [UP], export=-10), 1000, 1000, id="11(a)"),
        # 4,000 / 8 MWh would be over the downward average.
        pytest.param(settle({"L": 8}, [DOWN]), 400, 400, id="11(b)"),
        # Collected 20,000 - 7,600 against a cost of 6,000: 6,400 go to 19 MWh of surplus.
        pytest.param(settle({"S": -20, "L": 19}, [UP, DOWN], -1), 1000, 736.84, id="12(a)"),
        # Collected 19,000 - 8,000: the 5,000 too many go to 19 MWh of deficit.
        pytest.param(settle({"S": -19, "L": 20}, [UP, DOWN], 1), 736.84, 400, id="12(b)"),
        # Collected 2,000 against 10,000: the 8,000 lacking fall on 10 MWh.
        pytest.param(settle({"S": -6, "L": 4}, [UP]), 1800, 200, id="12(c)"),
        pytest.param(settle({"S": -5, "L": 5}, [], 0, 500), 650, 550, id="imbalances cancel"),
        pytest.param(settle({"S": -5, "L": 5}), 600, 600, id="and nothing is uncovered"),
    ],
)
def test_the_final_prices(month, deficit, surplus):
    """Sections 10 to 12."""
    prices = first_prices(month)
    assert (prices.deficit_cents, prices.surplus_cents) == (cents(deficit), cents(surplus))


def notional(kind, direction, price):
    return NotionalTrade(
        kind=kind,
        interval=1,
        product="mFRR",
        direction=direction,
        price_cents=cents(price),
        offer_price_cents=cents(price),
        energy_wh=wh(10),
    )


@pytest.mark.parametrize(("cancelled_at", "congestion"), [(1000, 2000), (1500, 0)])
def test_congestion_costs_what_it_adds_and_never_less_than_nothing(cancelled_at, congestion):
    """Sections 9.1.1.1 and 9.4: 10 MWh at 1,200 replace 10 that were cancelled."""
    replacing = trade("mFRR", "up", 1200, 10, purpose="replacing")
    month = settle(
        {"S": -20}, [UP, replacing], notional=[notional("cancelled", "up", cancelled_at)]
    )
    assert first_prices(month).congestion_cents == cents(congestion)
    assert first_prices(month).deficit_cents == cents((22_000 - congestion) / 20)
    assert month.residual_cents == 0


def test_a_plant_under_test_is_paid_the_mean_base_price_out_of_the_imbalances():
    """Sections 9.3 and 14."""
    made, nothing = first(wh(2), 96), (0,) * 96
    plant = TrialSum(code="NEW", day=FIRST, injected_wh=made, withdrawn_wh=nothing, estimated=())
    month = settle({"S": -10}, [UP], trials=[plant], trial_price_cents=cents(500))
    assert lei(month, "NEW", Charge.TRIAL_ENERGY) == 1000
    assert first_prices(month).deficit_cents == cents(1100)


def test_a_revenue_goes_whole_to_those_who_helped_but_not_to_the_transfer_agent():
    """Section 15: in 20 x 1,000, out 10,000."""
    month = settle({"S": -26, "A": 1, "B": 3, "TRANSFER-AGENT": 2}, [UP], export=-10)
    assert (month.residual_cents, month.retained_cents) == (cents(-10_000), 0)
    shares = [lei(month, party, Charge.REDISTRIBUTION) for party in ("A", "B", "TRANSFER-AGENT")]
    assert shares == [2500, 7500, 0]


def test_imbalances_at_negative_prices_are_charges_of_their_own():
    """Section 13.5.2."""
    month = settle({"S": -2, "L": 12}, [trade("mFRR", "down", -100, 10)])
    assert lei(month, "S", Charge.DEFICIT_AT_NEGATIVE_PRICES) == 200
    assert lei(month, "L", Charge.SURPLUS_AT_NEGATIVE_PRICES) == -1200
