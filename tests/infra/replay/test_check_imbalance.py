"""A company checks its bill, and anyone the estimated prices, with no market running."""

import json
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

from infra.replay._check_imbalance import check_imbalance
from infra.replay._estimate import estimate_prices
from infra.replay.clear import clear_files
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


def ubl(tmp_path, kind, code, *lines, head=""):
    items = "".join(
        f"<{kind}Line><LineExtensionAmount>{amount}</LineExtensionAmount>"
        f"<Item><Name>{name}</Name></Item></{kind}Line>"
        for name, amount in lines
    )
    path = tmp_path / f"{code}.xml"
    body = f"{head}<{kind}TypeCode>{code}</{kind}TypeCode>{items}"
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


def period(first, last):
    return f"<InvoicePeriod><StartDate>{first}</StartDate><EndDate>{last}</EndDate></InvoicePeriod>"


@pytest.mark.parametrize(
    ("head", "copies", "words"),
    [
        (
            "<DocumentCurrencyCode>EUR</DocumentCurrencyCode>",
            1,
            "in EUR, but the prices are in RON",
        ),
        (period("2025-09-01", "2025-09-30"), 1, "for 2025-09-01 to 2025-09-30, but the prices"),
        ("<ID>F-7</ID>", 2, "Invoice F-7 is given twice"),
    ],
)
def test_an_invoice_that_is_not_for_these_prices_is_refused(positions, prices, head, copies, words):
    invoice = ubl(prices.parent, "Invoice", 380, ("Deficit", "2602.00"), head=head)
    with pytest.raises(InputError, match=words):
        check_imbalance(positions, prices, [invoice] * copies)


# The imbalances of `positions`, as back offices write them.
SHORT = [{0: -2, 1: 1, 99: -0.5}.get(n, 0) for n in range(100)]
CLOCK = [
    f"26.10.2025 {hour:02}:{m:02}" for hour in (0, 1, 2, 3, *range(3, 24)) for m in range(0, 60, 15)
]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (
            "start,Dezechilibru [kWh]",
            [(at, 1000 * mwh) for at, mwh in zip(CLOCK, SHORT, strict=True)],
        ),
        (
            "start,imbalance,UM",
            [(at, 1000 * mwh, "kWh") for at, mwh in zip(CLOCK, SHORT, strict=True)],
        ),
        ("start,imbalance", [*zip(CLOCK, SHORT, strict=True), ("Total", -1.5)]),
        (
            "start,imbalance",
            [(at, f"{mwh + 1e-14:.14f}") for at, mwh in zip(CLOCK, SHORT, strict=True)],
        ),
    ],
)
def test_units_local_times_totals_and_a_spreadsheets_noise_are_understood(
    file, prices, header, rows
):
    assert check_imbalance(file("own.csv", header, rows), prices)["amount"] == "-2602.00"


def test_what_is_billed_for_days_without_prices_is_kept_out_of_the_comparison(
    file, positions, prices
):
    rows = [("2025-10-26", n, cents) for n, cents in ((1, -2002), (2, -50), (100, -550))]
    bill = file("bill.csv", "day,interval,amount", [*rows, ("2025-10-27", 1, -999)])
    report = check_imbalance(positions, prices, [bill])
    assert (report["billed"], report["agrees"]) == ("-2602.00", True)
    assert any("1 interval, billed at -999.00" in note for note in report["notes"])


@pytest.mark.parametrize(
    ("billed", "words"),
    [
        (lambda n: -n, "opposite sign"),
        (lambda n: n / 1000, "1,000 times"),
        (lambda n: n + 4, "CET"),
    ],
)
def test_one_mistake_behind_every_difference_is_named(file, prices, billed, words):
    own = file("own.csv", "day,interval,imbalance", [("2025-10-26", n, n) for n in range(1, 101)])
    rows = [("2025-10-26", n, billed(n), 0) for n in range(1, 101)]
    bill = file("bill.csv", "day,interval,imbalance,amount", rows)
    assert words in check_imbalance(own, prices, [bill])["notes"][-1]


def test_an_order_file_may_use_the_apis_names_and_hears_of_unread_columns(file):
    header = "order_id,participant,zone,kind,side,interval,price,quantity"
    header += ",Resolution,exclusive_group,desk"
    rows = [
        ("hour", "A", "RO", "step", "sell", 1, 50, 100, "PT60M", "", "x"),
        *((f"b{n}", "B", "RO", "step", "buy", n, 200, 30, 15, "", "x") for n in (1, 2)),
        ("half", "B", "RO", "step", "buy", 2, 200, 30, 30, "", "x"),
        ("later", "B", "RO", "step", "buy", 3, 300, 50, 30, "", "x"),
        ("small", "E", "RO", "block", "sell", 3, 20, 10, 30, "g", "x"),
        ("large", "E", "RO", "block", "sell", 3, 20, 20, 30, "g", "x"),
    ]
    said = []
    report = clear_files(
        file("o.csv", header, rows),
        None,
        rules("romania-2025"),
        date(2025, 10, 27),
        say=said.append,
    )
    # The hourly seller is partly filled, so its price is the hour's.
    assert [row["price"] for row in report["prices"][:4]] == ["50.00"] * 4
    assert [block["order_id"] for block in report["blocks"] if block["accepted"]] == ["large"]
    assert said == ["o.csv: columns not read: desk", "prices are in the auction's currency, EUR"]


def test_a_folder_of_another_month_is_refused_in_one_line():
    with pytest.raises(
        InputError, match=r"^positions.csv: expected the intervals of 2026-01, but.*$"
    ):
        settle_folder(Path(__file__).parents[3] / "examples/month", rules("moldova"), "2026-01")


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
        ("day,interval,imbalance (MW)", [("2025-10-26", 1, 1)], "expected MWh, kWh or Wh"),
        ("day,interval,imbalance (MWh),UM", [("2025-10-26", 1, 1, "kWh")], "as the headings say"),
        ("day,interval,imbalance", [("2025-09-26", 1, 1)], "runs from 2025-09-26 to 2025-09-26"),
        ("start,imbalance", [("30.03.2025 03:15", 1)], "skip this time"),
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
