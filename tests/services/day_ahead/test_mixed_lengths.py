"""Offers of 15, 30 and 60 minutes and exclusive groups, from a file through the services."""

from datetime import date

import pytest

from infra.replay.clear import clear_files
from schemas.errors import InputError
from schemas.messages.day_ahead import CancelDayAheadOffer, DayAheadOffer, StandingOffer, StepOrder
from tests.scene import DAY, Scene, rules

HEADER = "order_id,participant,zone,kind,side,interval,minutes,price,quantity,group\n"
MARKET = "".join(
    f"gas{at},G,RO,step,sell,{at},,{cost},100,\ntown{at},T,RO,step,buy,{at},15,500,50,\n"
    for at, cost in zip(range(5, 9), (20, 40, 60, 100), strict=True)
)


def cleared(tmp_path, rows, rulebook="romania-2025"):
    (path := tmp_path / "orders.csv").write_text(HEADER + MARKET + rows)
    return clear_files(path, None, rules(rulebook), date(2025, 10, 15), 15)


def test_one_auction_takes_all_three_lengths_and_a_group_of_shaped_blocks(tmp_path):
    report = cleared(
        tmp_path,
        "hour,A,RO,step,sell,2,60,54,10,\n"  # Its quarter-hours average 55.
        "half,A,RO,step,sell,3,30,31,10,\n"  # Its own average 30.
        "one,B,RO,block,sell,7,,5,3,g\none,B,RO,block,sell,8,,5,7,g\n"
        "two,B,RO,block,sell,4,30,5,5,g\n",
    )
    fills = {row["order_id"]: row["quantity"] for row in report["fills"]}
    assert (fills["hour"], "half" in fills) == ("10.000", False)
    assert [fills[f"gas{at}"] for at in range(5, 9)] == ["40.000", "40.000", "37.000", "33.000"]
    assert [block["accepted"] for block in report["blocks"]] == [True, False]
    assert [row["sold"] for row in report["prices"][4:8]] == ["50.000"] * 4


@pytest.mark.parametrize(
    ("rows", "rulebook", "words"),
    [
        ("a,A,RO,step,sell,2,60,54,10,\n", "romania", "column minutes.*a step of 15 minutes"),
        ("a,A,RO,block,sell,2,60,54,10,g\n", "romania", "column group.*does not allow exclusive"),
        ("a,A,RO,block,sell,25,60,54,10,\n", "romania-2025", "line 10, column interval"),
        ("a,A,RO,step,sell,2,60,5,1,\nb,A,HU,step,sell,2,60,5,1,\n", "open", "taken only in"),
    ],
)
def test_what_the_rulebook_does_not_offer_is_refused_at_its_cell(tmp_path, rows, rulebook, words):
    with pytest.raises(InputError, match=words):
        cleared(tmp_path, rows, rulebook)


def test_each_length_has_its_own_curve_and_an_hour_reserves_for_all_its_intervals():
    scene = Scene(
        rules(day_ahead={"minutes": 15, "longer_steps": [60], "guarantee_required": True})
    )
    scene.at("2025-06-16 08:00").join("A")

    def offer(name, interval, length):
        step = StepOrder(
            order_id=name, interval=interval, length=length, price_cents=100_00, power_kw=4000
        )
        return {"day": DAY, "side": "buy", "steps": [step]}

    scene.accept(DayAheadOffer, "A", **offer("quarter", 5, 1))
    scene.accept(DayAheadOffer, "A", **offer("hour", 5, 4))
    scene.refuse("no-such-product", DayAheadOffer, "A", **offer("askew", 6, 4))
    scene.accept(CancelDayAheadOffer, "A", day=DAY, side="buy", intervals=[8])
    quarter, both, left = scene.mail("A", StandingOffer)
    assert both.reserved_cents == 5 * quarter.reserved_cents
    assert [step.order_id for step in left.steps] == ["quarter"]
