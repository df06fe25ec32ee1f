from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.messages.settlement import SettlementRun
from schemas.pricing.interval import IntervalPrices
from services.settlement.explain import explain_month
from services.settlement.groups import share_gain, share_in_proportion
from services.settlement.month import settle_month
from services.settlement.system import system_result
from tests.scene import cents, wh
from tests.services.settlement.months import FIRST, MOLDOVA, ROMANIA, day_input, figures, trade

energy = st.decimals(-50, 50, places=3)
trades = st.builds(
    trade,
    st.sampled_from(["mFRR", "RR"]),
    st.sampled_from(["up", "down"]),
    st.decimals(-500, 3000, places=2),
    st.decimals(0, 30, places=3),
    st.decimals(0, 30, places=3),
)


@pytest.mark.parametrize(
    ("rulebook", "count", "kept"), [(MOLDOVA, 24, Fraction(1, 10)), (ROMANIA, 96, 0)]
)
@settings(max_examples=40)
@given(
    st.dictionaries(st.sampled_from("ABCD"), st.tuples(energy, energy), min_size=1),
    st.dictionaries(st.sampled_from("AB"), st.lists(trades, max_size=3)),
    st.integers(-(10**6), 10**6),
)
def test_the_operator_ends_neutral_but_for_its_retained_share(
    rulebook, count, kept, positions, activated, paid_abroad
):
    system = figures(
        count, other_cost_cents=paid_abroad, best_up_offer_cents=1, best_down_offer_cents=1
    )
    days = [day_input(positions, activated, count, system=system)]
    month = settle_month("2025-06", days, rulebook)
    paid_here = sum(sum(account.amount_cents.values()) for account in month.accounts.values())
    assert paid_here + paid_abroad == month.retained_cents
    if any(account.weight_wh for account in month.accounts.values()):
        assert abs(month.retained_cents - kept * month.residual_cents) <= Fraction(1, 2)
    for code, account in month.accounts.items():
        explained = explain_month(code, days, month, rulebook)
        assert sum(item.amount_cents for item in explained) == sum(account.amount_cents.values())


def prices(deficit, surplus):
    return IntervalPrices(cents(deficit), cents(surplus), 0, 0, 0, 0)


@given(
    st.dictionaries(st.sampled_from("ABCD"), st.integers(-(10**8), 10**8).filter(bool), min_size=1),
    st.integers(-(10**9), 10**9),
    st.integers(-500, 3000),
    st.integers(-500, 3000),
)
def test_members_shares_add_up_to_the_groups(imbalances, group_cents, deficit, surplus):
    assert (
        sum(share_gain(group_cents, imbalances, prices(deficit, surplus)).values()) == group_cents
    )
    assert sum(share_in_proportion(group_cents, imbalances).values()) == group_cents


@pytest.mark.parametrize(
    ("short", "long", "group", "shares"),
    [
        # Alone -12,000 and 4,800; together -4,800. The gain of 2,400 is 150 a MWh.
        (10, 6, -4800, (-10_500, 5700)),
        # Alone -2,400 and 6,400; together 4,800. Both values are positive, and the gain is 80.
        (2, 8, 4800, (-2240, 7040)),
    ],
)
def test_every_member_gains_the_same_for_each_mwh(short, long, group, shares):
    """ANRE 283/2020, annex 3."""
    found = share_gain(cents(group), {"S": -wh(short), "L": wh(long)}, prices(1200, 800))
    assert (found["S"], found["L"]) == tuple(map(cents, shares))


@pytest.mark.parametrize(("export", "flagged"), [("-9.798", ()), ("-9.797", (1,))])
def test_energy_that_does_not_add_up_within_two_in_ten_thousand_is_flagged(export, flagged):
    """OPCOM imbalance procedure, 16: 0.02 % of 1,010 MWh is 0.202."""
    system = figures(96, other_export_wh=wh(export), best_up_offer_cents=1, best_down_offer_cents=1)
    day = day_input({"TOWN": (-1000, -1010)}, {}, 96, system=system)
    priced = settle_month("2025-06", [day], ROMANIA).days[FIRST]
    run = SettlementRun.model_construct(month="2025-06", run=1)
    result = system_result(day, priced, run, ROMANIA.on(FIRST))
    assert (result.beyond_tolerance, result.imbalance_wh[0]) == (flagged, wh(export))
