"""Worked quarter-hours under ANRE order 127/2021, art. 187-195. Consumption is 2,000 MWh."""

from collections import Counter

import pytest

from schemas.messages.charges import Charge
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.settlement_input import ReportSystemDay, SystemFigures
from schemas.pricing.imbalances import price_day
from services.estimator.estimates import KnownDay, estimate_day
from services.settlement.explain_prices import price_steps
from services.settlement.month import settle_month
from tests.scene import Scene, cents, rules, wh
from tests.services.settlement.months import FIRST, day_input, figures, first_prices, lei, trade

RULEBOOK = rules("romania-2025")


def up(price, ordered, delivered=None):
    return trade("mFRR", "up", price, ordered, delivered, is_committed=True)


def down(price, ordered):
    return trade("mFRR", "down", price, ordered, is_committed=True)


def interval(imbalances, *trades, unintended=0, frequency=0, cost=0, penalties=0):
    made = sum(each.direction.sign * each.delivered_wh for each in trades) / 10**6
    positions = {party: (0, mwh) for party, mwh in imbalances.items()} | {"P": (0, made)}
    system = figures(
        96,
        other_export_wh=wh(unintended + frequency),
        unintended_export_wh=wh(unintended),
        frequency_export_wh=wh(frequency),
        consumption_wh=wh(2000),
        other_cost_cents=cents(cost),
        penalties_cents=cents(penalties),
        best_up_offer_cents=cents(900),
        best_down_offer_cents=cents(-300),
    )
    return day_input(positions, {"P": list(trades)}, 96, system=system)


def settle(*args, **more):
    return settle_month("2025-06", [interval(*args, **more)], RULEBOOK)


def outcome(*args, **more):
    prices = first_prices(settle(*args, **more))
    return prices.deficit_cents / 100, prices.surplus_cents / 100, prices.case


def failed(*args, **more):
    tests = first_prices(settle(*args, **more)).tests
    return [number for number, test in enumerate(tests, 1) if not test.holds]


def test_the_system_must_be_out_of_balance_by_a_thousandth_of_consumption():
    assert failed({"A": -2}, up(1000, 2)) == []
    assert failed({"A": -1.999}, up(1000, 1.999)) == [1]


def test_energy_both_ways_and_the_exchanges_must_not_exceed_four_times_the_imbalance():
    assert failed({"A": -10}, up(1000, 25), down(400, 15)) == []
    assert failed({"A": -10}, up(1000, 25.001), down(400, 15.001)) == [2]
    assert failed({"A": -10}, up(1000, 10), unintended=15, frequency=-15) == []
    assert failed({"A": -10}, up(1000, 10), unintended=15.001, frequency=-15.001) == [2]


def test_the_parties_must_add_up_to_the_system_within_half_a_percent_of_consumption():
    assert failed({"A": -30}, up(1000, 20)) == []
    assert failed({"A": -30.001}, up(1000, 20)) == [3]


def test_one_price_covers_the_cost_without_a_bound_and_without_penalties():
    # (10 MWh at 1,000 and 40,000 of other cost) / 10 MWh. The older bound was 1,400.
    assert outcome({"A": -10}, up(1000, 10), cost=40_000, penalties=7000) == (5000, 5000, "195(2)")
    assert settle({"A": -10}, up(1000, 10), cost=40_000, penalties=7000).residual_cents == 0


def test_one_price_never_beats_the_average_of_the_direction_that_the_system_needed():
    assert outcome({"A": -10}, up(1000, 10), cost=-5000) == (1000, 1000, "195(3)")
    assert outcome({"A": 10}, down(400, 10), cost=-5000) == (400, 400, "195(4)")


BOTH_WAYS = up(1000, 12), down(400, 10)  # They cost 8,000, and the system is 2 MWh short.


def test_when_short_what_two_prices_collect_in_excess_raises_the_surplus_price():
    # 22,000 - 8,000 is collected, 6,000 too much, which goes to 20 MWh of surplus.
    assert outcome({"A": -22, "B": 20}, *BOTH_WAYS) == (1000, 700, "195(5)(c)(i)")


def test_when_long_the_excess_lowers_the_deficit_price():
    # 20,000 - 8,800 is collected against a cost of 5,200, and 20 MWh of deficit get 6,000 back.
    found = outcome({"A": -20, "B": 22}, up(1000, 10), down(400, 12))
    assert found == (700, 400, "195(5)(c)(ii)")


def test_what_two_prices_fail_to_collect_is_spread_over_both_sides():
    # 6,000 - 1,600 is collected, 3,600 too little, which 10 MWh share.
    assert outcome({"A": -6, "B": 4}, *BOTH_WAYS) == (1360, 40, "195(5)(d)")


def test_a_direction_without_activation_starts_at_zero():
    # 1 MWh up costs 1,000. Deficits of 5 MWh pay 5,000, and 4 MWh of surplus get the excess.
    assert outcome({"A": -5, "B": 4}, up(1000, 1)) == (1000, 1000, "195(5)(c)(i)")
    # Surpluses of 5 MWh get 2,000 where 400 came in, and 9 MWh make up the 1,600.
    assert outcome({"A": -4, "B": 5}, down(400, 1)) == (177.78, 222.22, "195(5)(d)")


def test_committed_energy_is_paid_and_what_was_not_delivered_is_the_providers_imbalance():
    month = settle({"A": -26}, up(1000, 20, delivered=16), up(1300, 10))
    prices = first_prices(month)
    assert (prices.system_wh, prices.initial) == (wh(-26), cents(1100))
    assert lei(month, "P", Charge.BALANCING_UP) == 33_000
    assert lei(month, "P", Charge.DEFICIT) == -4 * 1100
    assert month.residual_cents == 0


def test_an_estimate_is_the_average_of_the_needed_direction_whatever_the_cost():
    day = interval({"A": -22, "B": 20}, *BOTH_WAYS, cost=99_000)
    first, second, *_ = price_day(day, Counter(), RULEBOOK.on(FIRST), is_estimate=True).prices
    assert (first.deficit_cents, first.surplus_cents) == (cents(1000), cents(1000))
    assert first_prices(settle({})).initial == cents(600)
    assert second.deficit_cents == 0


def test_the_estimator_turns_to_the_final_prices_once_meters_and_figures_are_in():
    day = interval({"A": -22, "B": 20}, *BOTH_WAYS)
    flat = dict.fromkeys(("price_cents", "sold_kw", "bought_kw"), (0,) * 96)
    terms = {"zone": "RO", "day": FIRST, "minutes": 15, "currency": "RON", "basis": ()}
    known = KnownDay(FIRST, DayAheadPrices(**terms, **flat), balancing={"P": day.balancing[0]})

    def surplus_price():
        *_, system = estimate_day(known, Counter(), 0, RULEBOOK.on(FIRST))
        return system.surplus_price_cents[0] / 100

    known.system = day.system
    assert surplus_price() == 1000
    known.metered = {each.party: each for each in day.metered}
    assert surplus_price() == 700


def test_the_explanation_names_the_test_that_decided():
    def explained(*args):
        prices = first_prices(settle(*args))
        return "\n".join(price_steps(prices, False, RULEBOOK.on(FIRST).settlement))

    two = explained({"A": -22, "B": 20}, *BOTH_WAYS)
    assert all(words in two for words in ("test 1 holds", "two prices, as test 2 fails", "22.000"))
    assert "one price, as all three tests hold" in explained({"A": -10}, up(1000, 10))


@pytest.mark.parametrize(("day", "test"), [("2025-03-31", "bound"), ("2025-04-01", "three_tests")])
def test_the_tests_apply_from_april_2025(day, test):
    assert RULEBOOK.on(FIRST.fromisoformat(day)).settlement.single_price_test == test


def test_the_operator_must_report_the_exchanges_that_the_tests_need():
    scene = Scene(RULEBOOK).at("2025-06-02 08:00")
    scene.join("TSO", role="transmission_operator")
    zeros = (0,) * 96
    partial = SystemFigures(frequency_export_wh=zeros)
    answer = scene.refuse("missing-figures", ReportSystemDay, "TSO", day=FIRST, figures=partial)
    assert answer.field == "figures.unintended_export_wh"
    scene.accept(ReportSystemDay, "TSO", day=FIRST, figures=partial.but(unintended_export_wh=zeros))
