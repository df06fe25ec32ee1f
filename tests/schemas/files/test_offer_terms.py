"""Exclusive groups, longer steps and balancing bids in an uploaded sheet."""

import pytest

from tests.schemas.files.sheets import parts, read, refusal, sheet

NEW, DAY_AHEAD, BALANCING = "romania-2025", "day-ahead-offers", "balancing-offers"
HOUR = "day,side,interval,minutes,price,{}\n2025-11-04,buy,2,60,500,10\n2025-11-04,buy,1,15,400,2"
BIDS = "unit,day,interval,price,quantity,direction,minimum,link,group"


def two_blocks(heading, groups="gggg", kind="block"):
    legs = zip("aabb", (1, 2, 1, 2), groups, strict=True)
    rows = (f"2025-11-04,sell,{n},50,10,{kind},{name},{group}" for name, n, group in legs)
    return sheet(f"day,side,interval,price,quantity,kind,order_id,{heading}", rows)


def unit_sheet(*rows, header=BIDS):
    return sheet(header, (f"G1,2025-11-04,9,{row}" for row in rows))


@pytest.mark.parametrize("heading", ["exclusive_group", "Exclusive Group ID", "Grup exclusiv"])
def test_an_exclusive_group_is_honoured_or_refused(heading):
    [offer] = parts(read(DAY_AHEAD, two_blocks(heading, "gg--"), NEW))
    assert [block.exclusive_group for block in offer.blocks] == ["g", None]
    assert "no such term" in refusal(DAY_AHEAD, two_blocks(heading), "romania")
    assert "one group, and line 2" in refusal(DAY_AHEAD, two_blocks(heading, "ghgg"), NEW)
    assert "only a block" in refusal(DAY_AHEAD, two_blocks(heading, kind="step"), NEW)


def test_a_bare_group_is_not_guessed():
    assert "head the column exclusive_group" in refusal(DAY_AHEAD, two_blocks("group"), NEW)
    for upload in (
        read(DAY_AHEAD, two_blocks("group"), NEW, ignore="group"),
        read(DAY_AHEAD, two_blocks("group"), "romania"),
        read(DAY_AHEAD, two_blocks("group", kind="step"), NEW),
    ):
        assert upload.understood["unread_columns"] == ["group"]
        assert not any(block.exclusive_group for block in parts(upload)[0].blocks)


@pytest.mark.parametrize(("unit", "quarter_kw"), [("MW", 2_000), ("MWh", 8_000)])
def test_an_hour_is_one_step_if_that_is_stated(unit, quarter_kw):
    upload = read(DAY_AHEAD, HOUR.format(unit), NEW, long_rows="whole")
    steps = [(step.interval, step.length, step.power_kw) for step in parts(upload)[0].steps]
    assert steps == [(1, 1, quarter_kw), (5, 4, 10_000)]
    hourly = upload.understood["totals"][-1]
    assert (hourly["of"], hourly["intervals"]) == ("buy, steps of 60 minutes", "5-8")
    assert hourly["mwh"] == "10.000"


def test_otherwise_it_is_split_and_the_answer_says_so():
    upload = read(DAY_AHEAD, HOUR.format("MW"), NEW)
    assert [step.interval for step in parts(upload)[0].steps] == [1, 5, 6, 7, 8]
    assert any("long_rows=whole" in note for note in upload.understood["notes"])
    assert "state long_rows=whole" in refusal(DAY_AHEAD, HOUR.format("MWh"), NEW)
    refused = refusal(DAY_AHEAD, HOUR.format("MW"), "romania", long_rows="whole")
    assert "no step of 60 minutes" in refused


def test_rows_with_a_direction_are_bids():
    rows = "100,30,,,,", "500,10,up,10,exclusive,g", "90,20,Reducere,,,", "70,0,down,,,"
    upload = read(BALANCING, unit_sheet(*rows), NEW)
    [offer] = parts(upload)
    assert [pair.power_kw for pair in offer.pairs] == [30_000]
    assert [(b.direction, b.power_kw, b.minimum_kw, b.link, b.group) for b in offer.bids] == [
        ("up", 10_000, 10_000, "exclusive", "g"),
        ("down", 20_000, 0, "none", ""),
    ]
    assert upload.understood["unread_columns"] == []


@pytest.mark.parametrize(
    ("row", "market", "words"),
    [
        ("500,10,,,exclusive,g", NEW, "has no direction"),
        ("500,10,,5,,", NEW, "has no direction"),
        ("500,10,sideways,,,", NEW, "expected up or down"),
        ("500,10,up,,inclusive,g", NEW, "expected multipart, exclusive or none"),
        ("500,10,up,,,", "romania", "no such term"),
        ("500,10,,,multipart,g", "moldova", "no such term"),
    ],
)
def test_a_bids_term_is_never_dropped(row, market, words):
    assert words in refusal(BALANCING, unit_sheet(row), market)


def test_without_bids_a_units_minimum_and_group_are_only_unread():
    content = unit_sheet("500,10,5,TG1", header="unit,day,interval,price,quantity,Minim (MW),Grup")
    assert read(BALANCING, content).understood["unread_columns"] == ["Minim (MW)", "Grup"]
