"""The checker catches each kind of wrong result."""

from dataclasses import replace

import pytest

from services.day_ahead.auction import (
    BlockOutcome,
    InvalidResultError,
    Result,
    Verdict,
    check,
    clear,
    clearing,
)
from tests.services.day_ahead.auction.books import book_of, border, buy, sell, sell_block

# A exports to B over a full line. C stands alone, and so does D, where nothing trades.
BOOK = book_of(
    sell("wind", 10, 10),
    sell("gas1", 30, 50),
    sell("gas2", 10, 50),
    sell("oil", 10, 90),
    buy("pump", 4, 50),
    sell_block("parent", [5], 55),
    sell_block("child", [5], 30, "parent"),
    buy("town", 50, 200, zone="B"),
    sell("c-sells", 5, 20, zone="C"),
    buy("c-buys", 5, 40, zone="C"),
    *border("A", "B", 36),
    zones="ABCD",
)
RIGHT = Result(
    prices={("A", 1): 50_00, ("B", 1): 200_00, ("C", 1): 30_00, ("D", 1): 5000_00},
    declared={("D", 1)},
    fills={"wind": 10_000, "gas1": 15_000, "gas2": 5_000, "oil": 0, "pump": 4_000}
    | {"town": 36_000, "c-sells": 5_000, "c-buys": 5_000},
    blocks={
        "parent": BlockOutcome(True, Verdict.ACCEPTED_THANKS_TO_CHILDREN, 50_00, -25_00),
        "child": BlockOutcome(True, Verdict.ACCEPTED, 50_00, 100_00),
    },
    flows={("A", "B", 1): 36_000},
    net_positions={("A", 1): 36_000, ("B", 1): -36_000, ("C", 1): 0, ("D", 1): 0},
    welfare_cents=(36 * 200 + 4 * 50 - 10 * 10 - 20 * 50 - 5 * 55 - 5 * 30 + 5 * 20) * 100,
    optimal=True,
    gap_cents=0,
)


def amended(field, changes):
    return replace(RIGHT, **{field: getattr(RIGHT, field) | changes})


def with_block(name, **changes):
    return amended("blocks", {name: replace(RIGHT.blocks[name], **changes)})


WRONG = {
    "one price": replace(RIGHT, prices={("A", 1): 50_00}),
    "one fill": amended("fills", {"stranger": 1}),
    "one outcome": replace(RIGHT, blocks={}),
    "must join zones of the book": amended("flows", {("A", "B", 2): 1}),
    "off the scale": amended("prices", {("D", 1): 10_000_01}),
    "wind is in the money": amended("fills", {"wind": 9_999}),
    "town is in the money": amended("prices", {("B", 1): 199_99}),
    "oil is out of the money": amended("fills", {"oil": 1}),
    "town is out of the money": amended("prices", {("B", 1): 200_01}),
    "pump is filled 4001 kW of 4000": amended("fills", {"pump": 4_001}),
    "gas1 does not get its pro rata share": amended("fills", {"gas1": 15_001, "gas2": 4_999}),
    "more could be traded": amended("fills", {"pump": 0, "gas1": 12_000, "gas2": 4_000}),
    "parent is accepted at a loss": with_block("child", accepted=False),
    "child is accepted without its parent": with_block("parent", accepted=False),
    "parent is reported as": with_block("parent", verdict=Verdict.ACCEPTED),
    "child is reported as": with_block("child", surplus_cents=100_01),
    "36001 kW flow on a capacity of 36000": amended("flows", {("A", "B", 1): 36_001}),
    "1 kW flow on a capacity of 0": amended("flows", {("C", "D", 1): 1}),
    "flows to the cheaper zone": amended("prices", {("B", 1): 49_99}),
    "the line has room": amended("flows", {("A", "B", 1): 35_999}),
    "round a loop": amended("flows", {("B", "A", 1): 1}),
    "out of balance by -1 kW": amended("fills", {"town": 36_001}),
    "net position should be 36000": amended("net_positions", {("A", 1): -36_000}),
    "should be 3000, the middle": amended("prices", {("C", 1): 30_01}),
    "should be 500000, the middle": amended("prices", {("D", 1): 0}),
    "declared, but power is traded": amended("declared", {("C", 1)}),
    "is not declared": replace(RIGHT, declared=set()),
    "the welfare is": replace(RIGHT, welfare_cents=RIGHT.welfare_cents + 1),
    "does not go with optimal": replace(RIGHT, gap_cents=1),
}


def test_the_auction_gives_the_result_worked_out_above_and_the_checker_passes_it():
    check(BOOK, RIGHT)
    assert clear(BOOK) == RIGHT


@pytest.mark.parametrize("fault", WRONG)
def test_a_wrong_result_is_caught(fault):
    with pytest.raises(InvalidResultError, match=fault):
        check(BOOK, WRONG[fault])


def test_clear_never_returns_a_result_that_fails(monkeypatch):
    monkeypatch.setattr(clearing, "_result", lambda *_: WRONG["the welfare is"])
    with pytest.raises(InvalidResultError):
        clear(BOOK)
