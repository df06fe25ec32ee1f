from datetime import date

import pytest

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.scheduling import ContractedPosition
from services.estimator.view import View
from tests.scene import DAY, cents, rules, wh

PLAN = ContractedPosition(party="A", day=DAY, energy_wh=(wh(100),) * 24, planned_wh=(wh(98),) * 24)


def prices(day=DAY):
    return DayAheadPrices(
        zone="MD",
        day=day,
        minutes=60,
        currency="MDL",
        price_cents=(cents(1000),) * 24,
        basis=("cleared",) * 24,
        sold_kw=(0,) * 24,
        bought_kw=(0,) * 24,
    )


def ordered(product, price, megawatt_hours, day=DAY):
    trade = BalancingTrade(
        activation_id="1",
        interval=1,
        product=product,
        direction="up",
        price_cents=cents(price),
        ordered_wh=wh(megawatt_hours),
    )
    return BalancingEnergy(unit="U", provider="A", party="A", day=day, trades=(trade,))


@pytest.fixture
def view():
    return View(rules())


def after(view, *messages):
    for message in messages:
        view.take(message)
    return [estimate for day in sorted(view.stale) for estimate in view.refresh(day)]


def test_a_notification_gives_an_imbalance_and_the_price_its_cost(view):
    party, system = after(view, PLAN)
    assert (party.imbalance_wh[0], party.amount_cents, system.imbalance_wh[0]) == (
        wh(-2),
        None,
        wh(-2),
    )
    party, _ = after(view, prices())
    assert party.amount_cents[0] == cents(-2 * 1150)


def test_an_activation_moves_the_contracted_position_and_the_price(view):
    after(view, PLAN, prices())
    party, system = after(view, ordered("mFRR", 1400, 10))
    assert (party.contracted_wh[0], party.amount_cents[0]) == (wh(110), cents(-2 * 1400))
    assert (system.up_wh[0], system.cost_cents[0]) == (wh(10), cents(14_000))


def test_a_reading_replaces_the_plan_for_its_interval_only(view):
    party, _ = after(
        view, PLAN, MeteredPosition(party="A", day=DAY, energy_wh=(wh(105), *[None] * 23))
    )
    assert (party.imbalance_wh[:2], party.estimated[:2]) == ((wh(5), wh(-2)), (False, True))
    assert party.estimated_ppm == round(10**6 * 23 / 24)


def test_a_repeat_changes_nothing(view):
    messages = (PLAN, prices(), ordered("mFRR", 1400, 10))
    assert after(view, *messages)
    assert after(view, *messages) == []


def test_afrr_on_another_day_moves_this_days_price(view):
    """72,000 lei over June's 720 hours add 100 lei to this hour's 10 MWh."""
    after(view, prices(), ordered("mFRR", 1400, 10))
    changed = after(view, ordered("aFRR", 1200, 60, day=date(2025, 6, 20)))
    assert next(e for e in changed if e.key == str(DAY)).deficit_price_cents[0] == cents(1410)


def test_old_months_leave_memory(view):
    after(view, PLAN, prices(date(2025, 10, 15)))
    assert after(view, PLAN) == []


def test_a_romanian_estimate_follows_the_single_price():
    """10 MWh went up at 1,400 for a party that is 8 short: 14,000 / 8, within 1.4 x 1,400."""
    plan = PLAN.but(energy_wh=(wh(100),) * 96, planned_wh=(wh(92),) * 96)
    known = plan, prices().but(zone="RO"), ordered("mFRR", 1400, 10)
    party, system = after(View(rules("romania")), *known)
    assert (system.deficit_price_cents[0], system.surplus_price_cents[0]) == (cents(1750),) * 2
    assert (party.amount_cents[0], system.estimated_ppm) == (cents(-14_000), 10**6)
