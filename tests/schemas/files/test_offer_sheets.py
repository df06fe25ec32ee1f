"""Offers and notifications in the layouts that traders keep them in."""

import pytest

from tests.schemas.files.sheets import blocks, parts, read, refusal, sheet, steps

OWN, ROW = "day;side;interval;", "\n17.06.2025;sell;9;"
TWO_STEPS = {
    "numbered pairs": OWN + "Preț 1;Cantitate 1;Preț 2;Cantitate 2" + ROW + "800;10;900;5",
    "P and Q": OWN + "Q1;P1;Q2;P2;Q3;P3" + ROW + "10;800;5;900;;",
    "repeated headings": OWN + "Price;Volume;Price;Volume" + ROW + "800;10;900;5",
    "two header rows": OWN + "Pair 1;;Pair 2;\n;;;lei/MWh;MW;lei/MWh;MW" + ROW + "800;10;900;5",
    "kW and prices for a kWh": OWN + "Price (MDL/kWh);Quantity (kW)"
    f"{ROW}0,8;10000{ROW}0,9;5000{ROW}1;0",
    "the side in the headings": "Date;Hour;Buy price;Buy MW;Sell price 1;Sell MW 1;Sell price 2;"
    "Sell MW 2\n17.06.2025;08-09;;;800;10;900;5",
    "products, and a column a side": "day,Product,price,Sell,Buy\n"
    "2025-06-17,H09,800,10,\n2025-06-17,H09,900,5,",
    "each row's value": OWN + f"price;quantity;Value{ROW}800;10;8000{ROW}900;5;4500",
    "two currencies": OWN + f"Price (EUR);Price (MDL);MWh{ROW}40;800;10{ROW}45;900;5",
    "German": "Liefertag;Stunde;Kauf/Verkauf;Preis;Menge\n17.06.2025;9;Verkauf;800;10\n"
    "17.06.2025;9;Verkauf;900;5",
    "Russian": "Дата;Час;Направление;Цена, лей/МВт·ч;Объём, МВт\n17.06.2025;9;продажа;800;10\n"
    "17.06.2025;9;продажа;900;5",
    "hours across": "day,side,price,H8,H9,H10\n2025-06-17,sell,800,,10,0\n2025-06-17,sell,900,,5,",
    "day and side in the title": "Ziua de livrare;17.06.2025\nSens: vânzare\n\n"
    "Ora;Preț;Cantitate\n9;800;10\n9;900;5",
    "quarter-hours that are alike": sheet(
        "side,start,price,MW",
        [f"sell,2025-06-17 08:{m:02},{p}" for m in (0, 15, 30, 45) for p in ("800,10", "900,5")],
    ),
}


@pytest.mark.parametrize("layout", TWO_STEPS)
def test_each_layout_gives_the_same_two_steps(layout):
    assert steps(TWO_STEPS[layout]) == [("sell", 9, 800, 10), ("sell", 9, 900, 5)]


PAIR = OWN + "price;quantity;"
REFUSED = {
    "euro in the title": ("Prices in €/MWh\n" + PAIR + ROW + "95;1;", "in EUR, and"),
    "euro in a row of units": (PAIR + "\n;;;EUR/MWh;MW;" + ROW + "95;1;", "offers in MDL"),
    "euro under any heading": (PAIR + "Foo" + ROW + "95;1;EUR", "in EUR"),
    "the other lei": (PAIR + "Moneda" + ROW + "95;1;RON", "in RON"),
    "a price alone": (PAIR + "price 2" + ROW + "95;1;96", "has no quantity"),
    "a pair with letters": (PAIR + "price_b;quantity_b" + ROW + "95;1;96;2", "seem to be a pair"),
    "cancelled rows": (PAIR + "Status" + ROW + "95;1;cancelled", "calls some rows cancelled"),
    "a quantity alone": (PAIR + ROW + ";1;", "column price"),
    "power and energy": (OWN + "price;MW;MWh" + ROW + "95;1;2", "disagree"),
    "a flexible order": (PAIR + "Order type" + ROW + "95;1;flexible", "step, block"),
    "a divisible block": (PAIR + "Block ID;MAR" + ROW + "95;1;b;0,5", "no such term"),
    "a step in a block": (PAIR + "Type;Block ID" + ROW + "95;1;step;b", "disagree"),
    "two participants": (PAIR + f"Participant{ROW}95;1;A{ROW}96;1;B", "one participant"),
    "a lone quarter-hour": ("day,side,time,price,MW\n2025-06-17,buy,08:00-08:15,9,1", "15 minutes"),
    "nothing but idle hours": (PAIR + ROW + ";;", "at least one row with a quantity"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_cannot_be_honoured_is_refused_with_its_cause(case):
    content, words = REFUSED[case]
    assert words in refusal("day-ahead-offers", content)


@pytest.mark.parametrize(
    "content",
    [
        PAIR + "Block ID" + "".join(f"\n17.06.2025;sell;{n};95;1;b" for n in (9, 10)),
        PAIR + "Block;Order" + "".join(f"\n17.06.2025;sell;{n};95;1;yes;b" for n in (9, 10)),
        PAIR + "All or nothing;ID" + "".join(f"\n17.06.2025;sell;{n};95;1;yes;b" for n in (9, 10)),
        "day,side,from,to,price,MW,Product,Order ID\n2025-06-17,sell,08:00,10:00,95,1,Block,b",
        "day,side,First interval,Last interval,price,MW,Bloc\n2025-06-17,sell,9,10,95,1,b",
    ],
)
def test_a_block_stays_a_block(content):
    assert (blocks(content), steps(content)) == ([("b", 95, [9, 10])], [])


def test_in_a_market_of_quarter_hours():
    row = "day,side,Hour,price,{},order_id\n2025-10-14,buy,2,450,8,a"
    [offer] = parts(read("day-ahead-offers", row.format("MW"), "romania"))
    assert [(s.order_id, s.interval, s.power_kw) for s in offer.steps] == [
        (f"a-{n}", 4 + n, 8000) for n in (1, 2, 3, 4)
    ]
    reason = refusal("day-ahead-offers", row.format("MWh"), "romania")
    assert "60 minutes" in reason and "15 minutes" in reason
    quarter = row.format("MWh").replace("Hour", "interval")
    assert steps(quarter, "romania") == [("buy", 2, 450, 32)]


def test_hours_3a_and_3b_go_by_the_clock():
    header = "day,side,price,H1,H2,H3A,H3B,H4"
    rows = ["2024-10-27,buy,9,,,1,2,3", "2024-10-28,sell,9,,,1,,3"]
    assert [(n, mw) for _, n, _, mw in steps(sheet(header, rows), "romania")] == [
        *((3, 1), (4, 2), (5, 3)),
        *((3, 1), (4, 3)),
    ]


def test_the_preview_has_totals_and_the_idle_rows():
    found = read("day-ahead-offers", PAIR + f"{ROW}95;2,5;{ROW}96;0;{ROW};;").understood
    assert found["totals"] == [
        {"day": "2025-06-17", "of": "sell, steps", "minutes": 60, "intervals": "9", "mwh": "2.500"}
    ]
    assert found["skipped"] == [{"reason": "no quantity", "rows": 2, "lines": "3-4"}]
    assert "The file gives no currency, so prices are in MDL/MWh." in found["notes"]


def test_a_balancing_matrix_with_a_unit_of_each_kind():
    content = "Unit;Day;Hour;P1;Q1;P2;Q2;UM\nG1;17.06.2025;1;100;3000;200;0;kW"
    [offer] = parts(read("balancing-offers", content))
    assert (offer.unit, [(p.price_cents, p.power_kw) for p in offer.pairs]) == (
        "G1",
        [(10_000, 3000)],
    )
    directed = "unit,day,interval,price,quantity,direction\nG1,2025-06-17,1,9,1,down"
    assert "no such term" in refusal("balancing-offers", directed)


def test_a_notification_with_hours_across_and_a_purchase():
    header = "Zi;Tip;Partener;" + ";".join(f"Ora {n + 1}" for n in range(24))
    rows = ["14.10.2025;cumpărare;B;" + ";2" * 23, "14.10.2025;consum;" + ";2" * 24]
    [plan] = parts(read("notifications", sheet(header, rows), "romania"))
    assert [(line.kind, line.reference, line.power_kw) for line in plan.lines] == [
        ("consumption", "", (2000,) * 96),
        ("exchange", "B", (0,) * 4 + (-2000,) * 92),
    ]
