"""Worked months under the example coefficients. The day-ahead price is 1,000 lei throughout.

deficit 1.15, capped at 1.6 · surplus 0.85, within 0.3 to 0.95, or 0.1 past 20 % of the position
band 0.25 · penalties 1.2 up and 1.1 down · the operator retains 10 %
"""

import pytest

from schemas.messages.charges import Charge
from tests.scene import cents, wh
from tests.services.settlement.months import figures, first_prices, lei, settle, trade


@pytest.mark.parametrize(
    ("trades", "price"),
    [
        pytest.param([], 1150, id="no activation: the factor"),
        pytest.param([trade("aFRR", "up", 1400, 10)], 1150, id="only aFRR: the factor"),
        pytest.param([trade("mFRR", "up", 1400, 10, 0)], 1150, id="nothing delivered: the factor"),
        pytest.param(
            [trade("RR", "up", 1400, 10, share=0)], 1150, id="only congestion: the factor"
        ),
        pytest.param(
            [trade("mFRR", "up", 1200, 10), trade("RR", "up", 1500, 20)], 1400, id="average cost"
        ),
        pytest.param(
            [trade("mFRR", "up", 1200, 10), trade("RR", "up", 1500, 20, share=0.5)],
            1350,
            id="half is congestion",
        ),
        pytest.param([trade("mFRR", "up", 5000, 10)], 1600, id="capped"),
        # (12,000 + 7,200 / 720 hours) / (10 + 6 MWh)
        pytest.param(
            [trade("mFRR", "up", 1200, 10), trade("aFRR", "up", 1200, 6)],
            750.63,
            id="aFRR is spread",
        ),
    ],
)
def test_the_deficit_price(trades, price):
    """ANRE 283/2020, points 684 and 690."""
    assert first_prices(settle(P=trades)).deficit_cents == cents(price)


@pytest.mark.parametrize(("offered", "price"), [(None, 850), (600, 600), (100, 300), (990, 950)])
def test_the_surplus_price_is_the_average_revenue_within_its_bounds(offered, price):
    """Point 691."""
    trades = [trade("mFRR", "down", offered, 10)] if offered else []
    assert first_prices(settle(P=trades)).surplus_cents == cents(price)


def test_a_surplus_past_the_control_limit_is_all_paid_at_the_corrected_price():
    month = settle({"AT": (-100, -80), "PAST": (100, 120.001), "SHORT": (100, 98)})
    assert lei(month, "AT", Charge.SURPLUS) == 20 * 850
    assert lei(month, "PAST", Charge.SURPLUS) == 2000.10
    assert lei(month, "SHORT", Charge.DEFICIT) == -2 * 1150


def test_delivered_energy_moves_the_position_and_counts_up_to_the_order():
    """Points 572 and 592: 3 MWh beyond the order are a surplus."""
    month = settle({"P": (100, 113)}, P=[trade("mFRR", "up", 1200, 10, 13)])
    assert lei(month, "P", Charge.BALANCING_UP) == 12_000
    assert month.accounts["P"].imbalance_wh[0] == wh(3)


def test_an_afrr_band_is_paid_in_both_directions():
    """Points 662 and 663: the band earns 0.25 / 2 x price x 40 MWh."""
    month = settle(
        P=[trade("aFRR", "up", 1200, 5, band=40), trade("aFRR", "down", 800, 10, band=40)]
    )
    assert lei(month, "P", Charge.BALANCING_UP) == 6000 + 6000
    assert lei(month, "P", Charge.BALANCING_DOWN) == -8000 + 4000


def test_a_penalty_is_the_shortfall_times_the_distance_to_the_highest_price():
    """Point 671: 1.2 x (1,500 - 1,100) x 5 MWh. RR is left to point 673."""
    month = settle(
        P=[
            trade("mFRR", "up", 1100, 10, 6),
            trade("aFRR", "up", 1300, 2, 1),
            trade("RR", "up", 900, 9, 0),
        ],
        Q=[trade("mFRR", "up", 1500, 1)],
    )
    assert lei(month, "P", Charge.PENALTIES) == -2400


def test_a_revenue_goes_to_those_who_helped():
    """Points 703-707. In: 40 x 1,200. Out: 12,000 + 30 x 850. The system was short."""
    positions = {"P": (0, 10), "SHORT": (-100, -140), "X": (100, 110), "Y": (100, 120)}
    month = settle(positions, P=[trade("mFRR", "up", 1200, 10)])
    assert (month.residual_cents, month.retained_cents) == (cents(-10_500), cents(-1050))
    assert [lei(month, party, Charge.REDISTRIBUTION) for party in positions] == [0, 0, 3150, 6300]


def test_a_cost_falls_on_those_who_harmed():
    """Out: 50,000 + 2 x 850. In: 12 x 1,600, the cap."""
    positions = {"P": (0, 10), "S": (0, -4), "T": (0, -8), "LONG": (100, 102)}
    month = settle(positions, P=[trade("mFRR", "up", 5000, 10)])
    assert month.residual_cents == cents(32_500)
    assert [lei(month, party, Charge.REDISTRIBUTION) for party in positions] == [
        0,
        -9750,
        -19_500,
        0,
    ]


def test_a_revenue_that_nobody_earned_stays_with_the_operator():
    month = settle({"SHORT": (0, -1)})
    assert month.residual_cents == month.retained_cents == cents(-1150)


def test_a_cost_of_technological_flows_raises_the_deficit_price_and_counts_once():
    """Points 684 and 703: (12,000 + 3,000) / 10 MWh. The operator ends level."""
    more = {"system": figures(other_cost_cents=cents(3000))}
    month = settle({"P": (0, 10), "S": (0, -10)}, more, P=[trade("mFRR", "up", 1200, 10)])
    assert (first_prices(month).deficit_cents, month.residual_cents) == (cents(1500), 0)


def test_a_revenue_from_technological_flows_raises_the_surplus_price():
    """Point 683: (5,000 + 2,000) / 10 MWh."""
    more = {"system": figures(other_cost_cents=cents(-2000))}
    month = settle({}, more, P=[trade("mFRR", "down", 500, 10)])
    assert first_prices(month).surplus_cents == cents(700)


def test_congestion_is_a_term_of_its_own_in_the_residual():
    """Point 685: 10 MWh up at 1,500 and 10 down at 600."""
    trades = [trade("RR", "up", 1500, 10, share=0), trade("RR", "down", 600, 10, share=0)]
    month = settle({"P": (0, 0)}, P=trades)
    assert (month.parts["congestion"], month.parts["balancing energy"]) == (cents(9000), 0)
    assert month.residual_cents == cents(9000)


def test_a_pure_trader_pays_for_a_deficit_and_gets_nothing_for_a_surplus():
    """Point 50."""
    month = settle({"PURE-LONG": (-10, 0), "PURE-SHORT": (10, 0)})
    assert month.accounts["PURE-LONG"].imbalance_cents[0] == 0
    assert lei(month, "PURE-SHORT", Charge.DEFICIT) == -11_500


def test_amounts_beyond_64_bits_on_the_way_stay_exact():
    more = {"day_ahead_price_cents": (999_999_999,) * 24}
    month = settle({"HUGE": (0, -1_000_000)}, more)
    assert month.accounts["HUGE"].imbalance_cents[0] == -1_149_999_999 * 1_000_000
