"""ANRE 283/2020, point 243."""

from datetime import date
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from infra.direct import DirectMarket
from infra.invented import registration
from schemas.messages.registry import RegisterParticipant, Role
from schemas.messages.scheduling import MatchRule, Notification
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition
from tests.scene import DAY, Scene, rules, wh
from tests.services.scheduling.plans import mismatches, notify, positions, sale

MOLDOVA = rules()


def market(rulebook=MOLDOVA):
    stages = DirectMarket(rulebook, ("gateway", "registry", "scheduling"))
    return Scene(rulebook, stages).at("2025-06-15 14:00").join("A", "B", "C", guarantee=0)


def trade(scene, member, megawatt_hours, count=24):
    position = ExchangePosition(
        market=Market.DAY_AHEAD,
        participant=member,
        day=DAY,
        energy_wh=(wh(megawatt_hours),) * count,
    )
    scene.market.publish("day-ahead", [position])


@pytest.mark.parametrize(
    ("a_sells", "b_sells", "counts", "rule"),
    [
        (10, -7, 7, MatchRule.SMALLER_VALUE),
        (-4, 9, -4, MatchRule.SMALLER_VALUE),
        (10, 7, 0, MatchRule.OPPOSITE_DIRECTIONS),
        (10, None, 0, MatchRule.NOT_NOTIFIED),
    ],
)
def test_differing_notifications_are_mended_and_both_parties_told(a_sells, b_sells, counts, rule):
    scene = market()
    notify(scene, "A", sale("B", a_sells))
    if b_sells is not None:
        notify(scene, "B", sale("A", b_sells))
    assert positions(scene) == {"A": (wh(counts),) * 24, "B": (-wh(counts),) * 24}
    for party, other in ("AB", "BA"):
        told = {(m.counterparty, m.rule) for m in mismatches(scene, party)}
        assert (told, len(mismatches(scene, party))) == ({(other, rule)}, 24)


def test_a_mended_notification_clears_the_mismatch_for_both():
    scene = market()
    notify(scene, "A", sale("B", 10))
    notify(scene, "B", sale("A", -7))
    notify(scene, "B", sale("A", -10))
    assert mismatches(scene, "A") == mismatches(scene, "B") == ()
    assert positions(scene)["A"][0] == wh(10)


def test_leaving_a_counterparty_out_of_a_new_version_withdraws_the_exchange():
    scene = market()
    notify(scene, "A", sale("B", 10))
    notify(scene, "B", sale("A", -10))
    notify(scene, "A")
    assert positions(scene) == {"A": (0,) * 24, "B": (0,) * 24}


def test_the_exchange_prevails_over_the_party():
    scene = market()
    trade(scene, "A", 12)
    notify(scene, "A", sale("DAY-AHEAD", 20))
    assert positions(scene)["A"] == (wh(12),) * 24
    first = mismatches(scene, "A")[0]
    assert (first.ours_wh, first.theirs_wh, first.rule) == (wh(20), wh(12), "exchange_prevails")


def test_a_group_answers_for_its_members_trades_and_notifies_for_them():
    scene = market().join("M", party="A")
    trade(scene, "A", 5)
    trade(scene, "M", -2)
    assert positions(scene) == {"A": (wh(3),) * 24}
    scene.refuse("not-a-party", Notification, "M", day=DAY, lines=())
    scene.refuse("no-such-counterparty", Notification, "B", day=DAY, lines=(sale("M", 1),))


def test_the_last_hour_of_a_romanian_trading_day_goes_to_the_next_national_days_party():
    """OPCOM day-ahead procedure, 6.2.46: Bucharest is an hour ahead of the auction's clock."""
    scene = market(rules("romania")).join("M", party="A")
    trade(scene, "M", 1, count=96)
    moved = registration("M", date(2025, 6, 18), Role.TRADER, party="B").version
    scene.accept(RegisterParticipant, version=moved)
    assert positions(scene)["A"] == (wh(1),) * 92 + (0,) * 4
    assert positions(scene)["B"] == (0,) * 92 + (wh(1),) * 4


@settings(max_examples=25)
@given(
    st.lists(st.none() | st.integers(-3, 3), min_size=6, max_size=6), st.permutations(list("ABC"))
)
def test_validated_exchanges_sum_to_zero_whatever_the_order_of_arrival(values, order):
    sales = dict(zip(permutations("ABC", 2), values, strict=True))
    outcomes = []
    for arrivals in ("ABC", order):
        scene = market()
        for party in arrivals:
            named = {b: mw for (a, b), mw in sales.items() if a == party and mw is not None}
            notify(scene, party, *(sale(buyer, mw) for buyer, mw in named.items()))
            assert {sum(each) for each in zip(*positions(scene).values(), strict=True)} == {0}
        outcomes.append(positions(scene))
    assert outcomes[0] == outcomes[1]
