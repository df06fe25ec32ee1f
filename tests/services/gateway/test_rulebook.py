"""A change of the rulebook is checked against what is open, and applies from a stated day."""

from datetime import date, timedelta

import pytest

from schemas.messages.balancing_offers import BalancingOffer, BalancingPair
from schemas.messages.day_ahead import DayAheadOffer, ExchangeRate, PriceScale, StepOrder
from schemas.messages.intraday import CancelOrder, PlaceOrder
from schemas.messages.registry import Role
from schemas.messages.rule_changes import ChangeRulebook, MarketRulebook, RulebookProposal
from schemas.messages.scheduling import Notification, NotificationLine
from schemas.messages.terms import MARKET_OPERATOR, Product
from schemas.rulebooks._versions import changes_in_words
from services.day_ahead.service import STAGE as DAY_AHEAD
from services.gateway._rulebook import propose
from streams.catalogue.day_ahead import SCALES
from streams.catalogue.gateway import RULEBOOK
from streams.state import Change
from tests.scene import DAY, Scene, cents, kw, rules

LATER = DAY + timedelta(2)
LOWER_CAP = "[day_ahead]\nprice_cap = 8000"


@pytest.fixture
def scene():
    return Scene().at("2025-06-16 09:00").join("A")


def change(scene, text, since=DAY, sender="", base="moldova", **fields):
    text = f'extends = "{base}"\n{text}'
    return scene.submit(ChangeRulebook, sender, text=text, since=since, reason="ANRE", **fields)


def bid(price, day=DAY):
    step = StepOrder(order_id="a", interval=9, price_cents=cents(price), power_kw=kw(1))
    return {"day": day, "side": "buy", "steps": (step,)}


def test_every_stage_runs_on_the_old_values_before_the_day_and_the_new_from_it(scene):
    assert change(scene, LOWER_CAP, LATER).accepted

    scene.accept(DayAheadOffer, "A", **bid(9000, LATER - timedelta(1)))
    scene.refuse("price-off-scale", DayAheadOffer, "A", **bid(9000, LATER))
    caps = {s.rulebook.on(LATER).day_ahead.price_cap_cents for s in scene.market.states.values()}
    assert caps == {cents(8000)}
    [stored] = scene.read(RULEBOOK)
    assert (stored.version, stored.since, stored.changed) == (2, LATER, ("day_ahead.price_cap",))


def test_a_second_change_keeps_the_days_of_the_first(scene):
    change(scene, LOWER_CAP)
    assert change(scene, "[day_ahead]\nprice_cap = 7000", LATER).accepted
    rulebook = scene.market.states["day-ahead"].rulebook
    caps = [rulebook.on(DAY + timedelta(n)).day_ahead.price_cap_cents for n in range(-1, 3)]
    assert caps == [cents(10_000), cents(8000), cents(8000), cents(7000)]


def test_a_restarted_stage_has_the_changed_rulebook(scene):
    change(scene, LOWER_CAP)
    state = DAY_AHEAD.new_state(rules())
    for table, key, row in scene.market.states["day-ahead"].rows():
        state.restore(Change(table, key, row))
    assert state.rulebook.on(DAY).day_ahead.price_cap_cents == cents(8000)


def test_a_cap_below_an_open_offer_is_refused_and_names_it(scene):
    scene.accept(DayAheadOffer, "A", **bid(10_000))

    answer = change(scene, LOWER_CAP)

    assert (answer.code, "A's offer to buy on 2025-06-17" in answer.reason) == ("open-orders", True)
    assert scene.read(RULEBOOK) == []
    scene.accept(DayAheadOffer, "A", **bid(9000))
    assert change(scene, "[day_ahead]\nprice_cap = 9000").accepted


def test_a_day_that_has_been_auctioned_keeps_its_terms(scene):
    answer = change(scene.at("2025-06-16 13:00"), "[invoicing]\ntariff = 9")
    assert "first day for a change is 2025-06-18" in answer.reason


def test_a_gate_cannot_be_moved_into_the_past(scene):
    assert change(scene, "[day_ahead]\ngate = 08:00:00").code == "open-orders"
    assert change(scene, "[day_ahead]\ngate = 10:00:00").accepted


def test_an_open_intraday_order_keeps_its_intervals(scene):
    order = {"day": DAY, "interval": 24, "side": "sell", "price_cents": 1, "power_kw": 1}
    scene.at("2025-06-16 20:00").accept(PlaceOrder, "A", order_id="late", **order)
    quarters = "[intraday]\nminutes = 15\nproducts = [15, 60]"
    assert "A's order 'late'" in change(scene, quarters).reason
    scene.accept(CancelOrder, "A", order_id="late")
    assert change(scene, quarters).accepted


def test_a_balancing_offer_stays_on_its_scale(scene):
    scene.join("G", role=Role.PRODUCER).unit("U", "G", 10, products=(Product.MFRR,))
    pair = BalancingPair(interval=1, price_cents=cents(900), power_kw=kw(10))
    scene.accept(BalancingOffer, "G", unit="U", day=DAY, pairs=(pair,))
    assert "U for 2025-06-17" in change(scene, "[balancing]\nprice_cap = 800").reason


def test_the_settlement_interval_changes_with_a_month_that_nobody_has_notified(scene):
    quarters, july = "[market]\nminutes = 15", date(2025, 7, 1)
    assert change(scene, quarters).code == "effective-date"
    line = NotificationLine(kind="exchange", reference="B", power_kw=(1,) * 24)
    scene.join("B").at("2025-06-30 09:00").accept(Notification, "A", day=july, lines=(line,))
    assert change(scene, quarters, july).code == "open-orders"
    assert change(scene, quarters, date(2025, 8, 1)).accepted


def test_between_a_stages_consent_and_the_decision_an_offer_must_fit_both(scene):
    request = scene.make(
        ChangeRulebook,
        MARKET_OPERATOR,
        text=f'extends = "moldova"\n{LOWER_CAP}',
        since=DAY,
        reason="x",
    )
    proposal = propose(scene.market.states["gateway"], request)
    scene.market.publish("gateway", [proposal])
    scene.refuse("rules-changing", DayAheadOffer, "A", **bid(9000))
    scene.accept(DayAheadOffer, "A", **bid(8000))
    scene.market.publish("gateway", [RulebookProposal(**vars(proposal) | {"stages": ()})])
    scene.accept(DayAheadOffer, "A", **bid(9000))


def test_a_published_scale_follows_a_new_cap():
    scene = Scene(rules("romania")).at("2025-06-16 09:00")
    scene.accept(ExchangeRate, fixed_on=date(2025, 6, 13), rate_ten_thousandths=50_000)
    assert change(scene, "[day_ahead]\nprice_cap = 5000", base="romania").accepted
    assert scene.latest(SCALES, PriceScale)[-1].cap_cents == cents(25_000)


def test_only_settlements_coefficients_may_be_dated_back(scene):
    past = date(2025, 5, 1)
    assert change(scene, LOWER_CAP, date(2025, 6, 16)).code == "effective-date"
    assert change(scene, "[settlement]\ndeficit_factor = 1.3", past).accepted


def test_a_trial_changes_nothing(scene):
    assert change(scene, LOWER_CAP, trial=True).accepted
    assert scene.read(RULEBOOK, MarketRulebook) == []
    scene.accept(DayAheadOffer, "A", **bid(9000))


@pytest.mark.parametrize(
    ("text", "fields", "code", "words"),
    [
        (LOWER_CAP, {"sender": "A"}, "not-authorised", "only MARKET-OPERATOR"),
        ("", {}, "no-change", "already runs on"),
        ("", {"base": "romania"}, "fixed-parameter", "market.currency"),
        ("", {"base": "/etc/rules.toml"}, "bad-rulebook", "expected to extend"),
        ("[day_ahead]\nprice_cup = 1", {}, "bad-rulebook", "no such parameter"),
        (
            "[day_ahead]\nprice_cap = -5",
            {},
            "bad-rulebook",
            "price_floor below day_ahead.price_cap",
        ),
        ("[day_ahead]\nfirst_price = 99999", {}, "bad-rulebook", "between the floor and the cap"),
        ("[day_ahead]\ngate = 23:59:00", {}, "bad-rulebook", "before balancing.gate"),
        ("[intraday]\nproducts = [15]", {}, "bad-rulebook", "multiples of intraday.minutes"),
        ("[day_ahead", {}, "bad-rulebook", "not valid TOML"),
    ],
)
def test_a_mistaken_change_is_named(scene, text, fields, code, words):
    answer = change(scene, text, **fields)
    assert (answer.code, words in answer.reason) == (code, True)


def test_a_change_is_shown_with_its_old_and_new_values():
    dated = [{"value": 9000}, {"value": 8000, "since": LATER}]
    assert changes_in_words(rules(), rules(day_ahead={"price_cap": dated}), DAY) == [
        "day_ahead.price_cap: 10000 -> 9000, 8000 from 2025-06-19"
    ]
