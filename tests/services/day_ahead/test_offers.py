from datetime import date

import pytest

from schemas.messages.day_ahead import (
    CancelDayAheadOffer,
    DayAheadOffer,
)
from schemas.messages.terms import MARKET_OPERATOR
from tests.scene import DAY
from tests.services.day_ahead.floor import AGENT, Floor, block, romania, steps


def test_the_gate_closes_at_noon_on_the_eve():
    floor = Floor().at("11:59:59.999")
    floor.offer("A", "sell", (100, 5))
    floor.at("12:00").refuse_offer("gate-closed", "A", "sell", (100, 6))
    floor.refuse("gate-closed", CancelDayAheadOffer, "A", day=DAY, side="sell")


def test_the_gate_opens_six_days_ahead():
    floor = Floor()
    floor.offer("A", "sell", (100, 5), day=date(2025, 6, 22))
    floor.refuse_offer("gate-not-open", "A", "sell", (100, 5), day=date(2025, 6, 23))


def test_each_change_is_a_version_and_only_the_last_valid_one_trades():
    floor = Floor()
    floor.offer("A", "sell", (100, 5))
    answer = floor.at("10:00").offer("A", "sell", (150, 7))
    floor.refuse_offer("price-off-scale", "A", "sell", (-1, 9))
    standing = floor.standing("A")
    assert (standing.version, standing.submission_id) == (2, answer.submission_id)
    assert standing.changed_ms == floor.instant("10:00")
    floor.offer("B", "buy", (200, 20))
    assert floor.at("12:00").trades() == [("A", "MD", "sell", 200, 7), ("B", "MD", "buy", 200, 7)]


def test_an_offer_replaces_its_own_intervals_and_a_file_the_whole_side():
    floor = Floor()
    floor.offer("A", "buy", (50, 1))
    floor.offer("A", "sell", (100, 5), blocks=[block("k")])
    floor.offer("A", "sell", (120, 6), interval=10)
    assert floor.standing("A").steps == steps((100, 5)) + steps((120, 6), interval=10)
    floor.offer("A", "sell", (130, 7), interval=11, whole_side=True)
    standing = floor.standing("A")
    assert (standing.steps, standing.blocks) == (steps((130, 7), interval=11), ())
    floor.accept(CancelDayAheadOffer, "A", day=DAY, side="buy")


def test_cancelling_takes_intervals_blocks_or_everything():
    floor, which = Floor(), {"day": DAY, "side": "sell"}
    floor.refuse("nothing-to-cancel", CancelDayAheadOffer, "A", **which)
    both = steps((100, 5)) + steps((100, 5), interval=10)
    floor.offer("A", "sell", steps=both, blocks=[block("k"), block("child", parent="k")])
    floor.refuse("no-such-parent", CancelDayAheadOffer, "A", blocks=["k"], **which)
    floor.refuse("nothing-to-cancel", CancelDayAheadOffer, "A", intervals=[3], **which)
    floor.accept(CancelDayAheadOffer, "A", intervals=[10], blocks=["child"], **which)
    assert (floor.standing("A").steps, floor.standing("A").blocks) == (both[:1], (block("k"),))
    floor.accept(CancelDayAheadOffer, "A", **which)
    assert list(floor.standing("A").pairs()) == []


@pytest.mark.parametrize(
    ("side", "pairs", "code", "field", "article"),
    [
        ("sell", [(20_000.01, 1)], "price-off-scale", "steps.0.price_cents", "6.3.48(d)"),
        ("sell", [(-2_500.01, 1)], "price-off-scale", "steps.0.price_cents", "6.3.48(d)"),
        ("sell", [(100, 0.15)], "quantity-step", "steps.0.power_kw", "6.3.4"),
        ("sell", [(100, 1), (100, 1)], "prices-out-of-order", "steps.1.price_cents", "6.3.29"),
        ("buy", [(100, 1), (101, 1)], "prices-out-of-order", "steps.1.price_cents", "6.3.29"),
        ("sell", [(n, 1) for n in range(33)], "too-many-pairs", "steps.32.interval", "6.3.13"),
        ("sell", [(1, 99_999), (2, 0.1)], "over-volume-limit", "steps.1.power_kw", "6.3.48(e)"),
        ("sell", [], "empty-offer", "steps", "6.3.48"),
    ],
)
def test_a_romanian_refusal_names_the_field_and_the_article(side, pairs, code, field, article):
    answer = Floor(romania()).refuse_offer(code, "A", side, *pairs)
    assert answer.field == field
    assert answer.article.endswith(article)


def test_moldova_takes_equal_prices_and_three_decimals_but_no_unknown_place_or_party():
    floor = Floor()
    floor.offer("A", "sell", (100, 0.001), (100, 2), (10_000, 1))
    floor.refuse_offer("no-such-interval", "A", "sell", (100, 1), interval=25)
    floor.refuse_offer("no-such-zone", "A", "sell", (100, 1), zone="UA")
    floor.refuse_offer("not-registered", "NOBODY", "sell", (100, 1))
    floor.refuse_offer("transfer-agent", AGENT, "sell", (100, 1))
    floor.refuse_offer("repeated-order-id", "A", "sell", blocks=[block("9-0")])


def family(name, size):
    return [block(f"{name}{n}", parent=f"{name}{n - 1}" if n else None) for n in range(size)]


@pytest.mark.parametrize(
    ("blocks", "code"),
    [
        ([block("k", megawatts=400.1)], "block-too-large"),
        ([block("k", intervals=(9,))], "block-shape"),
        ([block("k", intervals=(9, 11))], "block-shape"),
        ([block("k", megawatts=(10, 11))], "block-shape"),
        ([block(str(n)) for n in range(101)], "too-many-blocks"),
        ([b for name in "abcdefgh" for b in family(name, 2)], "too-many-blocks"),
        ([block("k"), block("a", parent="k"), block("b", parent="k")], "family-too-large"),
        (family("k", 4), "family-too-large"),
    ],
)
def test_annex_1_limits_blocks_in_romania_only(blocks, code):
    assert "annex 1" in Floor(romania()).refuse_offer(code, "A", "sell", blocks=blocks).article
    Floor().offer("A", "sell", blocks=blocks)


def test_blocks_may_reach_every_limit_and_both_sides_count_together():
    floor = Floor(romania())
    linked = [b for name in "abcde" for b in family(name, 3)]
    floor.offer("A", "sell", blocks=linked + [block(str(n), megawatts=400) for n in range(85)])
    floor.refuse_offer("too-many-blocks", "A", "buy", blocks=[block("k")])


def test_a_parent_is_a_block_on_the_same_side_and_not_its_own_descendant():
    floor = Floor()
    floor.offer("A", "buy", blocks=[block("k")])
    floor.refuse_offer("no-such-parent", "A", "sell", blocks=[block("c", parent="k")])
    loop = [block("a", parent="b"), block("b", parent="a")]
    floor.refuse_offer("no-such-parent", "A", "sell", blocks=loop)
    floor.refuse_offer("block-shape", "A", "sell", blocks=[block("twice", intervals=(9, 9))])


def test_the_romanian_operator_acts_for_a_participant_on_a_whole_side_only():
    floor, whose = Floor(romania()), {"participant": "A", "day": DAY, "side": "sell"}
    offer = whose | {"steps": steps((100, 5))}
    floor.refuse("not-authorised", DayAheadOffer, "B", whole_side=True, **offer)
    floor.refuse("whole-side-only", DayAheadOffer, **offer)
    floor.accept(DayAheadOffer, whole_side=True, **offer)
    assert floor.standing("A").sender == MARKET_OPERATOR
    floor.refuse("whole-side-only", CancelDayAheadOffer, intervals=[9], **whose)
    floor.accept(CancelDayAheadOffer, **whose)
