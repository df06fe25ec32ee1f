import csv
import json
import zipfile
from datetime import date
from functools import partial

import pytest

from infra.price_files import reference_prices
from schemas.errors import InputError
from schemas.files.iec62325.publication import price_publication, read_price_document
from schemas.files.iec62325.reading import DocumentError
from schemas.files.opcom import read_opcom
from schemas.files.prices import read_prices
from schemas.files.sheets import as_xlsx
from schemas.messages.day_ahead import DayAheadPrices
from tests.command import wattbus
from tests.documents import ENTSOE, assert_valid
from tests.scene import rules

DATA = ENTSOE.parent
SPRING = DayAheadPrices(
    zone="MD",
    day=date(2026, 3, 29),
    minutes=60,
    currency="MDL",
    price_cents=tuple(range(-100, 2200, 100)),
    basis=(),
    sold_kw=(),
    bought_kw=(),
)


def export(day, prices, heading="Market Clearing Price (MCP) [Euro/MWh]"):
    rows = "".join(f'"Romania","{n}","{price}"\n' for n, price in enumerate(prices, 1))
    return f'"Mcp for delivery day: {day}"\n\n"Trading Zone","Interval","{heading}"\n{rows}'


def published():
    return price_publication(SPRING, 0, rules().on(SPRING.day))


def test_a_day_of_23_hours_is_read_back_with_its_zero_and_negative_prices():
    [request] = reference_prices(read_price_document(published()), None, rules(), pytest.fail)
    assert (request.day, request.price_cents) == (SPRING.day, SPRING.price_cents)


def test_a_publication_validates_against_its_schema():
    assert_valid(published(), "publication_v7_3")


def test_a_missing_price_is_never_zero():
    with pytest.raises(DocumentError, match=r"Point\[2\]: expected an element price.amount"):
        read_price_document(published().replace(b"<price.amount>0.00</price.amount>", b""))
    with pytest.raises(InputError, match="line 5, column Market Clearing Price"):
        read_opcom("a.csv", export("2/27/2024", [1, "", *[1] * 22]))
    with pytest.raises(InputError, match="each interval of 2024-02-27, got 23 rows"):
        read_opcom("a.csv", export("2/27/2024", [1] * 23))


def test_a_moldovan_day_takes_its_first_hour_from_the_central_european_day_before():
    curves = [read_opcom("", export(f"2/{day}/2024", [day] * 24)) for day in (3, 4)]
    said = []
    [request] = reference_prices(curves, "19.255", rules(), said.append)
    assert (request.day, request.price_cents[:2]) == (date(2024, 2, 4), (5777, 7702))
    assert [line[:25] for line in said] == [
        "2024-02-03: left out, wit",
        "2024-02-05: left out, wit",
    ]
    with pytest.raises(InputError, match="the MDL that one EUR is worth"):
        reference_prices(curves, None, rules(), said.append)


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the real files")
@pytest.mark.parametrize(
    ("name", "count", "first", "last"),
    [
        (
            "entsoe/examples/BE_60M_15M_mix.xml",
            96 + 96 + 24,
            "2024-10-05T22:00",
            "2024-10-08T21:00",
        ),
        (
            "entsoe/examples/ES_day_ahead_price.xml",
            48 + 192,
            "2025-09-28T22:00",
            "2025-10-02T21:45",
        ),
        ("entsoe/examples/imbalance_prices.xml", 2 * 384, "2024-01-01T00:00", "2024-01-04T23:45"),
        ("romania/rezultatePZU_2_27_2024.csv", 24, "2024-02-26T23:00", "2024-02-27T22:00"),
        ("romania/opcom_2025-10-26.csv", 100, "2025-10-25T22:00", "2025-10-26T22:45"),
    ],
)
def test_real_files_are_read_with_the_right_count_and_instants(name, count, first, last):
    rows = json.loads(wattbus("prices", "show", DATA / name, "--json").stdout)["prices"]
    assert (len(rows), rows[0]["start"][:16], rows[-1]["start"][:16]) == (count, first, last)
    assert len({(row["kind"], row["start"]) for row in rows}) == count


def test_a_market_takes_its_reference_prices_from_a_file_and_publishes_them(on_bus, tmp_path):
    scene, market = on_bus("day-ahead")
    scene.at("2024-02-03 09:00")
    files = [tmp_path / f"{day}.csv" for day in (3, 4)]
    for path in files:
        path.write_text(export(f"2/{path.stem}/2024", [path.stem] * 24))
    wattbus_here = partial(wattbus, kafka=market.bus.address, prefix=market.bus.prefix)
    assert "2024-02-04: accepted" in wattbus_here("prices", "import", *files, "--rate", 20).stdout
    [curve] = read_price_document(wattbus_here("prices", "export", "2024-02-04").stdout.encode())
    assert [point.price_cents for point in curve.points] == [6000] + [8000] * 23


def shown(path, *options):
    done = wattbus("prices", "show", path, "--json", *options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["prices"], done.stderr


def test_a_zip_of_documents_with_three_decimals_is_rounded_and_says_so(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "prices.zip", "w") as archive:
        archive.writestr("001.xml", published().replace(b">-1.00<", b">-1.005<"))
        archive.writestr("002.xml", published().replace(b">-1.00<", b">-1.004<"))
    rows, said = shown(path)
    assert (len(rows), rows[0]["price"], rows[23]["price"]) == (46, "-1.01", "-1.00")
    assert "2 prices are rounded to the cent, halves away from zero" in said
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="damaged"):
        read_prices(path)


def test_opcoms_workbook_is_read_like_its_csv(tmp_path):
    text = export("2/27/2024", [n + 0.5 for n in range(24)])
    (path := tmp_path / "o.xlsx").write_bytes(as_xlsx(csv.reader(text.splitlines())))
    assert read_prices(path) == [read_opcom("", text)]


def test_opcoms_xml_names_no_currency_and_none_is_assumed(tmp_path):
    row = "<Detail><Interval>{0}</Interval><Price>{0}.5</Price><Date>2025-10-26</Date></Detail>"
    details = "".join(map(row.format, range(1, 101)))
    (path := tmp_path / "o.xml").write_text(f"<resultset>{details}</resultset>")
    with pytest.raises(InputError, match="name no currency"):
        reference_prices(read_prices(path), None, rules("romania"), pytest.fail)
    rows, _ = shown(path, "--currency", "RON")
    assert [rows[-1][name] for name in ("start", "price", "currency")] == [
        "2025-10-26T22:45:00Z",
        "100.50",
        "RON",
    ]


def test_a_table_of_transelectricas_has_a_curve_for_each_column(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "time_interval,aFRR Up [LEI],aFRR Down [LEI]\n3. 5. 2026 0:00 - 3. 5. 2026 0:15,10.125,\n"
        "3. 5. 2026 0:15 - 3. 5. 2026 0:30,,-4"
    )
    up, down = read_prices(path, "Europe/Bucharest")
    assert (up.kind, up.points, up.rounded) == ("aFRR Up [LEI]", ((1777755600000, 15, 1013),), 1)
    assert down.points == ((1777756500000, 15, -400),)
