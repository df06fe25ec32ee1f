from datetime import date
from itertools import count

import pytest

from infra.replay.clear import clear_files
from schemas.errors import InputError
from schemas.rulebooks.rulebook import load_rulebook

HEADER = "order_id,participant,zone,kind,side,interval,price,quantity,parent\n"


@pytest.fixture
def clear(tmp_path):
    def run(orders, capacities=""):
        (tmp_path / "orders.csv").write_text(HEADER + orders)
        (tmp_path / "lines.csv").write_text("from_zone,to_zone,interval,capacity\n" + capacities)
        files = tmp_path / "orders.csv", tmp_path / "lines.csv" if capacities else None
        return clear_files(*files, load_rulebook("romania"), date(2025, 6, 17))

    return run


def test_a_romanian_book_clears_once_in_euro_with_no_guarantee_whoever_is_in_it(clear):
    report = clear(
        "a,TRANSFER-AGENT,RO,step,sell,1,100,50,\nb,AGENT-0,HU,step,buy,1,2000,50,\n",
        "RO,HU,1,30\n",
    )
    first = [
        (p["zone"], p["price"], p["net_position"]) for p in report["prices"] if p["interval"] == 1
    ]
    assert first == [("HU", "2000.00", "-30.000"), ("RO", "100.00", "30.000")]
    assert len(report["prices"]) == 48
    assert [(f["quantity"], f["congestion_rent"]) for f in report["flows"]] == [
        ("30.000", "57000.00")
    ]


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ("k,A,RO,block,sell,2,50,11,\nk,A,RO,block,sell,1,50,10,\n", "line 2.*quantity.*annex 1"),
        ("k,A,RO,block,sell,1,50,10,\nk,A,RO,block,sell,3,50,10,\n", "line 3.*interval.*annex 1"),
        ("a,A,RO,step,sell,1,5,99999,\nb,A,RO,step,sell,1,6,1,\n", "line 3.*quantity.*6.3.48"),
        ("a,A,RO,step,sell,1,5,1,\nb,B,ro,step,buy,1,6,1,\n", "line 3.*zone.*line 2 has 'RO'"),
    ],
)
def test_a_refusal_points_to_its_cell(clear, orders, words):
    with pytest.raises(InputError, match=words):
        clear(orders)


def test_a_book_may_name_zones_that_the_rulebook_does_not_know(clear):
    report = clear("a,A,NORD,step,sell,1,100,50,\nb,B,NORD,step,buy,1,200,50,\n")
    assert (report["prices"][0]["zone"], report["prices"][0]["price"]) == ("NORD", "150.00")


def test_one_refused_offer_does_not_get_the_others_refused(clear):
    with pytest.raises(InputError) as refusal:
        clear("a,A,RO,step,sell,1,99999,1,\nb,B,RO,step,buy,1,6,1,\n")
    [complaint] = str(refusal.value).splitlines()
    assert "line 2, column price" in complaint


def test_a_zone_that_only_the_capacities_name_is_pointed_out(tmp_path):
    (orders := tmp_path / "orders.csv").write_text(HEADER + "a,A,MD,step,sell,1,5,1,\n")
    (lines := tmp_path / "lines.csv").write_text("from_zone,to_zone,interval,capacity\nMD,R0,1,9")
    said = []
    clear_files(orders, lines, load_rulebook("moldova"), date(2025, 6, 17), say=said.append)
    assert said == ["zones with capacities but no orders, which can only pass power on: R0"]


def test_a_misspelt_zone_is_named_as_one_that_clears_alone(tmp_path):
    rows = "a,A,RO,step,sell,1,90,10,\nb,B,MD,step,buy,1,100,5,\nc,B,R0,step,buy,1,100,5,\n"
    (orders := tmp_path / "orders.csv").write_text(HEADER + rows)
    (lines := tmp_path / "lines.csv").write_text("from_zone,to_zone,interval,capacity\nRO,MD,1,9\n")
    said = []
    clear_files(orders, lines, load_rulebook("open"), date(2025, 6, 17), say=said.append)
    assert said == ["zones with no capacity to another, so that each clears alone: R0"]


def test_a_book_of_hours_in_an_auction_of_quarter_hours_is_pointed_out(tmp_path):
    (orders := tmp_path / "orders.csv").write_text(HEADER + "a,A,Z,step,sell,24,90,10,\n")
    said = []
    clear_files(orders, None, load_rulebook("open"), date(2025, 6, 17), 15, say=said.append)
    assert said == ["the orders end at interval 24 of 96; if they are hours, give --minutes 60"]


def test_a_gap_that_time_did_not_cause_is_not_put_down_to_the_limit(tmp_path):
    rows = [f"q{at},A,Z,step,buy,{at},2000,{5 if at == 2 else 90},," for at in range(1, 5)]
    rows += ["s,B,Z,step,sell,1,100,40,,60", "b,C,Z,step,buy,1,200,30,,60"]
    (orders := tmp_path / "orders.csv").write_text("\n".join([f"{HEADER.strip()},minutes", *rows]))
    said = []
    clear_files(orders, None, load_rulebook("open"), date(2025, 6, 17), 15, say=said.append)
    assert ["more time would not help" in line for line in said] == [True]


@pytest.mark.parametrize(("unit", "is_foreign"), [("EUR", True), ("MDL", False), ("lei", False)])
def test_prices_headed_with_another_currency_are_pointed_out(tmp_path, unit, is_foreign):
    header = HEADER.replace("price", f"Price ({unit}/MWh)")
    (orders := tmp_path / "orders.csv").write_text(header + "a,A,MD,step,sell,1,90,10,\n")
    said = []
    clear_files(orders, None, load_rulebook("moldova"), date(2025, 6, 17), say=said.append)
    assert any("not converted, but taken as MDL" in line for line in said) is is_foreign


@pytest.mark.parametrize("runs_out", [False, True])
def test_it_says_when_the_time_limit_ended_the_search(tmp_path, monkeypatch, runs_out):
    for module in ("services.day_ahead.auction.clearing", "infra.replay.clear"):
        monkeypatch.setattr(f"{module}.monotonic", count(step=1000 * runs_out).__next__)
    rows = "a,A,Z,step,sell,1,90,10,\nb,B,Z,step,buy,1,100,10,\nk,C,Z,block,sell,1,20,5,\n"
    (orders := tmp_path / "orders.csv").write_text(HEADER + rows)
    said = []
    report = clear_files(orders, None, load_rulebook("open"), date(2025, 6, 17), say=said.append)
    assert report["optimal"] is not runs_out
    assert any("time limit of 120 s" in line for line in said) is runs_out
