"""A company checks its bill, and anyone the estimated prices, with no market running."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

from infra.replay._check_imbalance import check_imbalance
from infra.replay._estimate import estimate_prices
from infra.replay.settle import settle_folder
from schemas.errors import InputError
from tests.command import wattbus
from tests.scene import rules

# 26 October 2025 in Bucharest has 100 quarter-hours, and begins at 21:00 UTC the day before.
LONG_DAY = [datetime(2025, 10, 25, 21, tzinfo=UTC) + timedelta(minutes=15 * n) for n in range(100)]


@pytest.fixture
def file(tmp_path):
    def write(name, header, rows):
        lines = (",".join(map(str, row)) for row in rows)
        (tmp_path / name).write_text("\n".join([header, *lines]), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def prices(file):
    rows = [("2025-10-26", n, "dual", 1000 + n, -50) for n in range(1, 101)]
    return file("prices.csv", "day,interval,method,deficit_price,surplus_price", rows)


@pytest.fixture
def positions(file):
    """Short by 2 MWh in the first quarter-hour and 0.5 in the last, and long by 1 in the second."""
    metered = {0: -12, 1: -9, 99: -10.5}
    rows = [(at.isoformat(), -10, metered.get(n, -10)) for n, at in enumerate(LONG_DAY)]
    return file("positions.csv", "start,contracted,metered", rows)


def test_each_side_gets_its_own_price_on_a_day_of_a_hundred_intervals(positions, prices):
    report = check_imbalance(positions, prices)
    # 2 x 1,001, 1 x 50 and 0.5 x 1,100
    assert (report["amount"], report["receives"]) == ("-2602.00", "0.00")
    assert [(row["start"], row["amount"]) for row in report["dearest"]] == [
        ("2025-10-26T00:00:00+03:00", "-2002.00"),
        ("2025-10-26T23:45:00+02:00", "-550.00"),
        ("2025-10-26T00:15:00+03:00", "-50.00"),
    ]
    assert "prices.csv: columns not read: method" in report["notes"]


def test_the_intervals_that_differ_from_the_bill_are_listed_with_the_cause(file, positions, prices):
    rows = [("2025-10-26", 1, -2, 1101, -2202), ("2025-10-26", 2, 1, -50, -50)]
    bill = file("bill.csv", "day,interval,imbalance,price,amount", rows)
    sheet = bill.with_name("check.xlsx")
    options = "--prices", prices, "--invoice", bill, "--workbook", sheet, "--json"
    report = json.loads(wattbus("check-imbalance", positions, *options).stdout)
    assert (report["billed"], report["difference"], report["agrees"]) == (
        "-2252.00",
        "350.00",
        False,
    )
    assert [(row["difference"], row["cause"]) for row in report["differences"]] == [
        ("-200.00", "billed at 1101.00"),
        ("550.00", "not on the bill"),
    ]
    amounts = [row[3] for row in load_workbook(sheet)["Intervals"].values][1:]
    assert (len(amounts), sum(amounts)) == (100, -2602)


def ubl(tmp_path, kind, code, *lines):
    items = "".join(
        f"<{kind}Line><LineExtensionAmount>{amount}</LineExtensionAmount>"
        f"<Item><Name>{name}</Name></Item></{kind}Line>"
        for name, amount in lines
    )
    path = tmp_path / f"{code}.xml"
    body = f"<{kind}TypeCode>{code}</{kind}TypeCode>{items}"
    path.write_text(f'<{kind} xmlns="urn:x">{body}</{kind}>', encoding="utf-8")
    return path


def test_invoices_are_compared_by_the_total_of_their_imbalance_lines(tmp_path, positions, prices):
    documents = [
        ubl(tmp_path, "Invoice", 380, ("Dezechilibru negativ", "2712.00"), ("Tarif", "9.00")),
        ubl(tmp_path, "CreditNote", 381, ("Deficit, corecție", "100.00")),
        ubl(tmp_path, "Invoice", 389, ("Excedent", "10.00")),
    ]
    report = check_imbalance(positions, prices, documents)
    assert (report["billed"], report["agrees"]) == ("-2602.00", True)


def test_a_moldovan_surplus_beyond_the_control_limit_needs_the_day_ahead_price(file):
    starts = "2026-02-01T00:00+02:00", "2026-02-01T01:00+02:00"
    rows = zip(starts, (10, 10), (12, 12.001), strict=True)
    positions = file("positions.csv", "start,contracted,metered", rows)
    columns = "start,deficit_price,surplus_price"
    whole = file("a.csv", f"{columns},day_ahead_price", [(at, 1150, 850, 1000) for at in starts])
    report = check_imbalance(positions, whole)
    assert [row["price"] for row in report["intervals"]] == ["850.00", "100.00"]
    assert check_imbalance(positions, whole, is_pure_trader=True)["amount"] == "0.00"

    notes = check_imbalance(positions, file("b.csv", columns, [(at, 1, 1) for at in starts]))[
        "notes"
    ]
    assert any(note.startswith("1 surpluses may be beyond the control limit") for note in notes)


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("day,interval,imbalance", [("2025-10-26", n, 1) for n in range(1, 26)], "no row for 75"),
        ("day,interval,imbalance (kWh)", [("2025-10-26", 1, 1)], "not understood: imbalance .kWh"),
        ("day,interval,imbalance", [("2025-10-26", 1, 1)] * 2, "given twice"),
        ("party,day,interval,imbalance", [(p, "2025-10-26", 1, 1) for p in "AB"], "one of A, B"),
        ("day,interval,contracted,metered,imbalance", [("2025-10-26", 1, 5, 4, 1)], "metered less"),
    ],
)
def test_positions_that_would_be_misread_are_refused(file, prices, header, rows, words):
    with pytest.raises(InputError, match=words):
        check_imbalance(file("positions.csv", header, rows), prices)


def test_an_estimate_weighs_the_products_of_the_direction_that_the_system_needed(file):
    header = "start,system_imbalance," + ",".join(
        f"{product}_{way},{product}_{way}_price"
        for product in ("afrr", "mfrr")
        for way in ("up", "down")
    )
    rows = [
        (LONG_DAY[0].isoformat(), -5, 10, 800.005, 4, 300, 30, 1000, "", ""),
        (LONG_DAY[1].isoformat(), 5, 10, 800, 4, -300.5, "", "", 0, ""),
        (LONG_DAY[2].isoformat(), 5, 10, 800, 0, 0, "", "", "", ""),
        (LONG_DAY[99].isoformat(), 5, "", 0, "", 0, "", "", "", ""),
    ]
    found = estimate_prices(file("a.csv", header, rows), rules("romania-2025"), print)["intervals"]
    assert [row["price"] for row in found] == ["950.00", "-300.50", "800.00", None]
    assert found[-1]["start"] == "2025-10-26T23:45:00+02:00"


def test_files_are_settled_by_bucharests_days_and_on_committed_energy(file):
    first = datetime(2026, 1, 31, 22, tzinfo=UTC)
    starts = [(first + timedelta(minutes=15 * n)).isoformat() for n in range(28 * 96)]
    rows = [
        (party, at, 0, mwh * (at == starts[0]))
        for at in starts
        for party, mwh in (("A", -8), ("P", 8))
    ]
    file("positions.csv", "party,start,contracted,metered", rows)
    columns = "other_export,other_cost,penalties,best_up_offer,best_down_offer"
    columns += ",frequency_export,unintended_export,consumption"
    file("system.csv", f"start,{columns}", [(at, 0, 0, 0, 900, 300, 0, 0, 1500) for at in starts])
    columns = "party,start,product,direction,price,ordered,delivered,band,balancing_share"
    path = file("activations.csv", columns, [("P", starts[0], "mFRR", "up", 1000, 10, 8, "", 1)])
    report = settle_folder(path.parent, rules("romania-2025"), "2026-02")
    assert report["intervals"][0]["start"] == "2026-01-31T22:00:00Z"
    assert [(each["imbalance"], each["balancing"]) for each in report["parties"]] == [
        ("-8000.00", "0.00"),
        ("-2000.00", "10000.00"),
    ]


def test_the_manuals_example_finds_the_interval_that_was_billed_for_too_much():
    folder = Path(__file__).parents[3] / "examples/imbalance"
    files = "--prices", folder / "prices.csv", "--invoice", folder / "bill.csv"
    shown = wattbus("check-imbalance", folder / "positions.csv", *files).stdout
    assert "Difference: -180.05" in shown  # 0.1 MWh at 1,800.50
    assert "billed for -1.600 MWh" in shown
