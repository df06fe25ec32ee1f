"""Leaving the merit order, marginal prices, and curtailment."""

from schemas.messages.dispatch import Congestion, CounterActivation
from schemas.messages.grid_reports import Curtail, Curtailment
from tests.scene import cents, kw, rules, wh
from tests.services.balancing.room import OWNER, Room

WITHOUT_B = Congestion(reason="Line 7 is full", excluded_units=("B",))


def four(name="moldova"):
    room = Room(rules(name)).plant("A", (100, 10)).plant("B", (200, 10))
    return room.plant("C", (500, 20)).plant("D", (50, 10), (80, 10), running=20).open()


def trades(room, code):
    return [
        (t.purpose, t.price_cents / 100, t.balancing_share_ppm / 1e6)
        for t in room.energy(code).trades
    ]


def notional(room, code):
    return [(each.kind, each.price_cents, each.energy_wh) for each in room.energy(code).notional]


def test_a_skipped_offer_is_recorded_and_balancing_bears_what_it_would_have_cost():
    """ANRE 283/2020, points 379¹, 382 and 679: 0.4 of C's 10 MWh at 500 is B's 10 at 200."""
    room = four()
    assert room.need(25, congestion=WITHOUT_B) == [("A", 10, 100), ("C", 5, 500), ("C", 10, 500)]
    assert (room.skipped, room.result.congestion_reason) == (
        [("B", 10, "congestion")],
        "Line 7 is full",
    )
    assert trades(room, "C") == [("balancing", 500, 1), ("replacing", 500, 0.4)]
    assert notional(room, "B") == [("cancelled", cents(200), wh(10))]


def test_a_counter_activation_is_equal_both_ways_and_wholly_congestion():
    """Point 380.2. D can go down by only 20 MW."""
    room = four()
    sides = {"up_units": ("B", "C"), "down_units": ("D",), "reason": "Line 7", "product": "mFRR"}
    assert room.order(CounterActivation, 25, **sides) == [
        ("B", 10, 200),
        ("C", 10, 500),
        ("D", 10, 80),
        ("D", 10, 50),
    ]
    assert room.shortfall == [5, 5]
    assert {(purpose, share) for code in "BCD" for purpose, _, share in trades(room, code)} == {
        ("congestion", 0)
    }
    room.refuse(
        "bad-need",
        CounterActivation,
        "TSO",
        power_kw=(1,),
        **room.period(),
        **sides | {"up_units": ("D",)},
    )


def test_a_band_under_a_congestion_is_still_wholly_balancing():
    """Point 681."""
    room = (
        Room().plant("A", (100, 5), (300, 5), running=5).plant("B", (100, 5), (110, 5), running=5)
    )
    room.open("09:30").band(5, congestion=WITHOUT_B)
    assert trades(room, "A") == [("balancing", 300, 1), ("balancing", 100, 1)]
    assert room.skipped == [("B", 5, "congestion")]


def test_in_romania_each_product_and_direction_has_one_marginal_price():
    room = four("romania")
    quarter = {"start": "11:00", "end": "11:15"}
    room.need(2, **quarter, product="RR")
    room.at("2025-06-17 10:45").need(8, **quarter)
    assert room.need(5, **quarter) == [("B", 5, 200)]
    assert room.need(15, **quarter, direction="down") == [("D", 5, 50), ("D", 10, 50)]
    assert [(t.product, t.price_cents / 100) for t in room.energy("A").trades] == [
        ("RR", 100),
        ("mFRR", 200),
    ]


def test_in_romania_a_replacing_trade_keeps_its_price_and_the_cancelled_one_sets_the_margin():
    """OPCOM imbalance procedure, 9.1.1.1: the extra cost is 2.5 MWh * (500 - 200)."""
    room = four("romania")
    assert room.need(20, end="10:15", congestion=WITHOUT_B) == [("A", 10, 200), ("C", 10, 500)]
    assert trades(room, "C") == [("replacing", 500, 0)]
    assert notional(room, "B") == [("cancelled", cents(200), wh(2.5))]


def test_in_romania_virtual_trades_have_the_price_that_they_would_have_set():
    """OPCOM imbalance procedure, 9.1.1.2."""
    room = four("romania")
    room.need(4, end="10:15")
    room.need(10, end="10:15", congestion=Congestion(reason="Voltage", only_units=("C",)))
    assert trades(room, "A") + trades(room, "C") == [("balancing", 100, 1), ("congestion", 500, 0)]
    assert notional(room, "A") + notional(room, "B") == [
        ("virtual", cents(200), wh(1.5)),
        ("virtual", cents(200), wh(1)),
    ]


def test_renewables_are_curtailed_only_when_nothing_else_can_go_down():
    """ANRE 283/2020, point 784."""
    room = (
        Room()
        .plant("G", (100, 10), running=10)
        .plant("W", size=30, products=(), is_renewable=True)
        .open()
    )
    fields = {"power_kw": kw(12), "reason": "Surplus", **room.period(end="10:30")}
    room.refuse("not-renewable", Curtail, "TSO", unit="G", **fields)
    room.refuse("wrong-role", Curtail, OWNER, unit="W", **fields)
    room.refuse("not-last-resort", Curtail, "TSO", unit="W", **fields)
    room.accept(Curtail, "TSO", unit="W", for_grid_security=True, **fields)
    room.need(10, direction="down")
    room.accept(Curtail, "TSO", unit="W", **fields)
    assert [(c.energy_wh, c.for_grid_security) for c in room.mail(OWNER, Curtailment)] == [
        (wh(6), True),
        (wh(6), False),
    ]


def test_a_curtailed_plant_is_not_also_activated_in_those_intervals():
    room = Room().plant("W", (100, 30), running=30, is_renewable=True).open()
    before = room.available("W")
    room.accept(Curtail, "TSO", unit="W", power_kw=kw(30), reason="Storm", **room.period())
    assert (room.need(10, direction="down"), room.shortfall) == ([], [10])
    assert room.need(10, "11:00", "12:00", "down") == [("W", 10, 100)]
    room.schedule("W", 30)
    assert room.available("W") == before == {"aFRR down": 30}
