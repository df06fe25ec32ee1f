"""Selection and dispatch of mFRR (ANRE 283/2020, points 354-363 and 383-393)."""

import pytest

from schemas.messages.balancing_offers import AvailabilityDeclaration
from schemas.messages.dispatch import (
    AcknowledgeInstruction,
    Activation,
    BalancingNeed,
    InstructionAcknowledged,
    NeedPreview,
)
from streams.catalogue.balancing import ACTIVATIONS
from tests.scene import DAY, kw, wh
from tests.services.balancing.room import OWNER, Room


def three():
    return (
        Room()
        .plant("A", (100, 10), (300, 30))
        .plant("B", (200, 20), (300, 10))
        .plant("C", (400, 50))
    )


def test_cheaper_pairs_go_whole_and_the_margin_pro_rata():
    """Point 359.8: 50 = 10 + 20 + S * (30 + 10), so S is a half. Each has its own price (391)."""
    assert three().open().need(50) == [
        ("A", 10, 100),
        ("A", 15, 300),
        ("B", 5, 300),
        ("B", 20, 200),
    ]


def test_downward_the_dearest_goes_first():
    """Point 359.9: 14 = 10 + S * (30 + 10)."""
    room = (
        Room()
        .plant("A", (200, 30), (500, 10), running=40)
        .plant("B", (100, 5), (200, 10), running=15)
    )
    assert room.open().need(14, direction="down") == [("A", 3, 200), ("A", 10, 500), ("B", 1, 200)]


def test_no_megawatt_is_sold_twice_and_a_shortfall_is_reported():
    room = three().open()
    room.need(30)
    assert room.need(100) == [("A", 30, 300), ("B", 10, 300), ("C", 50, 400)]
    assert room.shortfall == [10]


def test_a_new_schedule_frees_nothing_that_was_sold():
    room = Room().plant("G", (100, 30), (200, 30)).open()
    room.need(30)
    room.schedule("G", 20)
    assert room.need(99) == [("G", 10, 200)]


def test_a_unit_qualified_only_for_rr_is_left_out_and_a_ramp_limits_the_rest():
    """Point 358: 1 MW a minute reaches 15 MW, however many needs ask."""
    room = Room().plant("SLOW", (50, 99), products=("RR",))
    room.plant("G", (100, 10), (200, 90), products=("aFRR",), ramp_kw_per_minute=1000).open()
    assert room.need(12) == [("G", 2, 200), ("G", 10, 100)]
    assert room.need(12) == [("G", 3, 200)]


def test_a_load_is_taken_whole_or_passed_over():
    """Point 359.5."""
    room = three().plant("L", (0, 0), (150, 25), (160, 4), is_load=True, running=29).open()
    assert room.need(20) == [("A", 10, 100), ("B", 6, 200), ("L", 4, 160)]
    assert room.skipped == [("L", 25, "indivisible")]


@pytest.mark.parametrize(
    ("need", "taken"),
    [(25, [("G", 10, 600), ("H", 15, 100)]), (35, [("G", 10, 600), ("G", 20, 500), ("H", 5, 100)])],
)
def test_a_unit_goes_down_to_its_minimum_or_stops(need, taken):
    """Point 359.9."""
    room = Room().plant("G", (500, 20), (600, 10), minimum_kw=kw(20), running=30)
    assert room.plant("H", (100, 50), running=50).open().need(need, direction="down") == taken


def test_a_unit_that_is_told_to_stop_gives_nothing_upward():
    room = Room().plant("G", (500, 20), (600, 30), minimum_kw=kw(20), running=20).open()
    assert room.need(20, direction="down") == [("G", 20, 500)]
    assert room.need(5) == []


def test_only_a_unit_that_starts_in_time_is_started_and_its_minimum_comes_first():
    room = Room().plant(
        "QUICK", (100, 20), (110, 10), minimum_kw=kw(20), start_up_minutes=15, start=900
    )
    room.plant("SLOW", (50, 20), minimum_kw=kw(20), start_up_minutes=16).plant(
        "G", (700, 99)
    ).open()
    assert room.need(15) == [("G", 15, 700)]
    assert room.skipped == [("QUICK", 20, "indivisible"), ("QUICK", 10, "indivisible")]
    assert room.need(25) == [("QUICK", 5, 110), ("QUICK", 20, 100)]
    assert room.need(5) == [("QUICK", 5, 110)]
    assert room.services == [("QUICK", 11, "start_up", 900)]


def test_no_unit_gives_more_than_its_share():
    """Point 359.4: 40% of 40 MW is 16."""
    room = three().open()
    taken = room.need(40, unit_share_ppm=400_000)
    assert taken == [("A", 6, 300), ("A", 10, 100), ("B", 16, 200), ("C", 8, 400)]
    assert room.skipped == [
        ("A", 24, "unit_share"),
        ("B", 4, "unit_share"),
        ("B", 10, "unit_share"),
    ]


def test_no_unit_gives_less_than_the_minimum():
    """Point 359.3: B would give 2 MW. It gives 5 and A 17, for 2,250; B alone would cost 2,420."""
    room = Room().plant("A", (100, 20)).plant("B", (110, 50)).open()
    assert room.need(22, unit_minimum_kw=kw(5)) == [("A", 17, 100), ("B", 5, 110)]
    assert room.skipped == [("A", 3, "unit_minimum")]


def test_part_of_an_interval_orders_that_part_of_the_energy():
    """Points 355.2 and 393: 12 MW for 20 minutes are 4 MWh, and 6 MW for 10 minutes are 1."""
    room = Room().plant("G", (100, 12), (200, 50)).open()
    assert room.need([12, 6], "10:40", "11:10") == [("G", 6, 100), ("G", 12, 100)]
    assert [(t.interval, t.ordered_wh) for t in room.energy("G").trades] == [
        (11, wh(4)),
        (12, wh(1)),
    ]
    assert room.need(12, "10:00", "10:40") == [("G", 12, 100)]
    assert room.need(12, "10:30", "10:45") == [("G", 12, 200)]


@pytest.mark.parametrize(
    ("start", "end", "fields", "code"),
    [
        ("09:59", "11:00", {}, "too-late"),
        ("10:00", "10:14", {}, "bad-need"),
        ("10:00", "10:00", {}, "bad-need"),
        ("10:00:30", "11:00", {}, "bad-need"),
        ("11:00", "12:01", {}, "too-early"),
        ("10:00", "12:00", {"power_kw": (1, 2, 3)}, "bad-need"),
        ("10:00", "11:00", {"product": "aFRR"}, "bad-need"),
        ("10:00", "11:00", {"keep_afrr_kw": 1}, "bad-need"),
        ("10:00", "11:00", {"product": "RR"}, "too-late"),
        ("11:30", "13:00", {"product": "RR"}, "bad-need"),
        (
            "10:00",
            "11:00",
            {"congestion": {"reason": "x", "excluded_units": ["Z"]}},
            "no-such-unit",
        ),
    ],
)
def test_a_need_outside_the_rules_orders_nothing(start, end, fields, code):
    room = three().open()
    fields = {"direction": "up", "power_kw": (1000,), **room.period(start, end), **fields}
    room.refuse(code, BalancingNeed, "TSO", **fields)
    assert room.read(ACTIVATIONS, Activation) == []


def test_only_the_transmission_operator_states_a_need_and_only_after_the_gate():
    room = three().at("2025-06-16 16:59")
    fields = {"direction": "up", "product": "RR", "power_kw": (1000,), **room.period()}
    room.refuse("wrong-role", BalancingNeed, OWNER, **fields)
    room.refuse("market-not-open", BalancingNeed, "TSO", **fields)
    room.at("2025-06-16 17:00").accept(BalancingNeed, "TSO", **fields)


def test_the_provider_gets_the_instruction_and_nobody_else_can_acknowledge_it():
    room = three().join("OTHER").open()
    room.need(5)
    [order] = room.mail(OWNER, Activation)
    assert room.read(ACTIVATIONS, Activation) == [order]
    room.refuse("no-such-instruction", AcknowledgeInstruction, "OTHER", activation_id=order.key)
    room.refuse("no-such-instruction", AcknowledgeInstruction, OWNER, activation_id=order.key + "0")
    room.at("2025-06-17 09:46").accept(AcknowledgeInstruction, OWNER, activation_id=order.key)
    [receipt] = room.read(ACTIVATIONS, InstructionAcknowledged)
    assert (receipt.key, receipt.acknowledged_ms) == (order.key, order.issued_ms + 60_000)


def cogeneration():
    room = Room().plant("CHP", (100, 20), (300, 30), running=50, minimum_kw=kw(20), priority=True)
    room.plant("G", (50, 40), running=40)
    fields = {"day": DAY, "power_kw": (kw(40),) * 24, "priority_kw": (kw(35),) * 24}
    return room, fields


def test_priority_production_stays_out_of_the_downward_merit_order():
    """Points 358.4 and 368.4d. Of its 50 MW the heat load calls for 35, which leaves 15."""
    room, fields = cogeneration()
    room.at(f"{room.eve} 10:00")
    room.accept(AvailabilityDeclaration, OWNER, unit="CHP", **fields | {"power_kw": (kw(50),) * 24})
    assert room.open().available("CHP") == {"aFRR down": 15}
    assert room.need(10, direction="down") == [("CHP", 10, 300)]
    assert room.need(50, direction="down") == [("CHP", 5, 300), ("G", 40, 50)]
    assert room.shortfall == [5]
    assert room.need(60, "11:00", "12:00", "down", product="RR") == [
        ("CHP", 15, 300),
        ("G", 40, 50),
    ]


def test_only_a_priority_unit_declares_priority_production_and_not_for_the_past():
    room, fields = cogeneration()
    room.open("00:30").refuse("not-priority", AvailabilityDeclaration, OWNER, unit="G", **fields)
    fields["unit"] = "CHP"
    for code, priority_kw in (("not-whole-day", (1,)), ("over-capacity", (kw(41),) * 24)):
        room.refuse(code, AvailabilityDeclaration, OWNER, **fields | {"priority_kw": priority_kw})
    room.accept(AvailabilityDeclaration, OWNER, **fields)
    answer = room.at(f"{DAY} 01:00").refuse(
        "not-declarable", AvailabilityDeclaration, OWNER, **fields | {"priority_kw": ()}
    )
    assert answer.field == "priority_kw.0"


def test_a_trial_orders_nothing_and_says_what_the_need_would_cost():
    """10 x 100 + 20 x 200 + 40 x 300 + 50 x 400, and 5 MW are not to be had."""
    room = three().open()
    assert room.need(125, trial=True) == []
    [preview] = room.mail("TSO", NeedPreview)
    assert (preview.cost_cents, preview.intervals[0].shortfall_kw) == (3_700_000, kw(5))
    assert room.mail(OWNER, Activation) == []
    room.need(125)
    shape = [(each.activation_id, each.power_kw) for each in preview.activations]
    assert [(each.activation_id, each.power_kw) for each in room.mail(OWNER, Activation)] == shape
