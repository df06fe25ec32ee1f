"""A file gives the same rows however it was saved, or an error that says where and why."""

import csv
import io
from enum import StrEnum
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.errors import InputError
from schemas.files import decoding
from schemas.files.table import Table, read_table
from schemas.units import decimal_text

CLEAN = "order_id,party,price\na,Ştefan Vodă,1250.50\nb,Energo,-3\n"
SEMICOLONS = "order_id;party;price\na;Ştefan Vodă;1250,50\nb;Energo;-3\n"
ROWS = [("a", "Ştefan Vodă", 125050), ("b", "Energo", -300)]
HEADER = "order_id,party,price\n"


class Side(StrEnum):
    BUY = "buy"
    RESERVE = "aFRR"


@pytest.fixture
def orders(tmp_path):
    def read(content):
        path = tmp_path / "orders.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_table(path, ["order_id", "party", "price"], ["parent"])
        return table.parse(
            lambda row: (row.text("order_id"), row.text("party"), row.scaled("price", 2))
        )

    return read


def rows_of(*values, delimiter=","):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows([["id", "x"], *(["a", value] for value in values)])
    return Table("t.csv", text.getvalue(), ["id", "x"], ["absent"]).parse(lambda row: row)


def row_of(value):
    return rows_of(value)[0]


def refusal(action, *arguments):
    with pytest.raises(InputError) as caught:
        action(*arguments)
    return str(caught.value)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
)
def test_every_encoding_gives_the_same_rows(orders, encoding):
    assert orders(CLEAN.encode(encoding)) == ROWS


SPELLINGS = {
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "declared delimiter": "sep=|\n" + CLEAN.replace(",", "|"),
    "quoted decimal comma": CLEAN.replace("1250.50", '"1250,5"'),
    "title": 'Orders, "October\n\n' + CLEAN,
    "padded title": "Orders;2025;\n;;\n" + SEMICOLONS,
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n , ,\n"),
    "headings": CLEAN.replace("order_id,party", " Order ID ,PARTY"),
    "column order": "price,note,party,order_id,note\n1250.5,,Ştefan Vodă,a,\n-3,x,Energo,b,\n",
    "spaces": CLEAN.replace(",", " , "),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "combining accents": CLEAN.replace("ă", "a\u0306"),
    "spare delimiters": SEMICOLONS.replace("-3", "-3;;"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_layout_gives_the_same_rows(orders, spelling):
    assert orders(SPELLINGS[spelling]) == ROWS


def test_a_header_alone_is_an_empty_table(orders):
    assert orders(HEADER) == []


FAULTS = [
    (b" \r\n", "the file is empty"),
    (b",,\n", "found no header"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "found binary data"),
    (b"PK\x03\x04\x14\0", "a damaged workbook or another archive; save it as XLSX or CSV"),
    (CLEAN.encode() + b"c,\xeb,1\n", "line 4: byte 0xEB is not UTF-8"),
    ((HEADER + "a,Энергоком,1").encode("cp1251"), "line 2: the text is neither UTF-8 nor"),
    ("Orders\norder_id;party;cost\n", "line 2: the header has no column price;"),
    ("order_id,party,price,Price\n", "column price is repeated, as headings 3 and 4"),
    ("order_id,party,price,parent,parent\n", "column parent is repeated"),
    ("c,Early,5\n" + CLEAN, "line 1: this looks like a row of data"),
    (HEADER + "a,P\n", "line 2: expected 3 cells, as in the header, found 2"),
    (SEMICOLONS + "c;P;1;2\n", "line 4: expected 3 cells, as in the header, found 4"),
    ("order_id,party,price,parent\na,P,12,5,\n", "a comma in it needs quotation marks"),
    (HEADER + 'a,"P,1\nb,Q,2\n', "line 2: a quotation mark is never closed"),
    (HEADER + 'a,"P"Q,1\n', "line 2: text follows a closing quotation mark"),
    (HEADER + 'a,"P,1\nb,Q",2\n', "look for a stray quotation mark"),
    (HEADER + "a,P\x1b[0m,1\n", "invisible characters"),
    (HEADER + "a, ,1\n", "column party, value '': must not be empty"),
    (HEADER + "a," + "P" * 200_000 + ",1\n", "line 2: a cell is longer than"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_named(orders, content, message):
    assert message in refusal(orders, content)


def test_what_is_not_a_file_is_named(tmp_path):
    assert "no such file" in refusal(read_table, tmp_path / "none.csv", ["x"])
    assert "found a folder" in refusal(read_table, tmp_path, ["x"])
    assert "cannot be read" in refusal(read_table, tmp_path / ("x" * 300), ["x"])


def test_a_file_over_the_limit_is_refused_and_not_cut(orders, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 30)
    assert "larger than the limit of 30 bytes" in refusal(orders, CLEAN)


def test_errors_are_listed_by_the_line_that_an_editor_shows(orders):
    content = 'Title\n\norder_id,party,price,note\na,P,x,"two\nlines"\n\nb,"P"Q,1,\nc,P,0.125,\n'
    first, second, third = refusal(orders, content).splitlines()
    assert first.startswith("orders.csv, line 4, column price, value 'x': expected a number")
    assert second.startswith("orders.csv, line 7: ")
    assert third == "orders.csv, line 8, column price, value '0.125': expected at most 2 decimals"


def test_fifty_errors_are_listed_and_the_rest_counted(orders):
    lines = refusal(orders, HEADER + "a,P,x\n" * 60).splitlines()
    assert lines[50:] == ["orders.csv: and 10 more, 60 errors in all"]


def test_a_kept_row_words_a_later_error():
    first, _ = rows_of("10000.01", "5")
    assert (
        str(first.error("x", "too high")) == "t.csv, line 2, column x, value '10000.01': too high"
    )


def test_an_absent_optional_column_is_empty():
    row = row_of("here")
    assert (row.is_empty("absent"), row.optional_text("absent")) == (True, None)
    assert (row.is_empty("x"), row.optional_text("x")) == (False, "here")


def test_a_choice_is_matched_on_its_value_in_any_case():
    assert row_of("AFRR").choice("x", Side) is Side.RESERVE
    assert "expected one of buy, aFRR" in refusal(row_of("reserve").choice, "x", Side)


@pytest.mark.parametrize(
    ("text", "thousandths"),
    [
        ("12.5", 12_500),
        ("1.234", 1_234),
        ("-0.001", -1),
        ("2.500000", 2_500),
        ("+.5", 500),
        ("\N{MINUS SIGN}7", -7_000),
        ("0,125", 125),
        ("1,234.5", 1_234_500),
        ("1.234,5", 1_234_500),
        ("1,234,567", 1_234_567_000),
        ("1 234,567", 1_234_567),
        ("1.5E+03", 1_500_000),
        ("1e-3", 1),
        ("999999999999.999", 999_999_999_999_999),
    ],
)
def test_a_number_is_read_exactly(text, thousandths):
    assert row_of(text).scaled("x", 3) == thousandths
    assert row_of(text).fraction("x") == Fraction(thousandths, 1000)


@pytest.mark.parametrize(
    "text",
    ["", "-", ".", "NaN", "inf", "1_000", "1.2.3", "1.234.5", "12 34", "--1", ".-1", "²", "5 MW"],
)
def test_what_is_not_a_number_is_refused(text):
    assert "expected a number" in refusal(row_of(text).scaled, "x", 3)


def test_precision_and_size_are_limited():
    assert row_of("7.0").integer("x") == 7
    assert "expected a whole number" in refusal(row_of("7.5").integer, "x")
    assert "at most 12 digits" in refusal(row_of("1000000000000").scaled, "x", 3)
    assert "at most 15 digits" in refusal(row_of("1e15").fraction, "x")
    assert "at most 15 digits" in refusal(row_of("9" * 5000).integer, "x")


@pytest.mark.parametrize(
    ("delimiter", "values", "cause"),
    [
        (";", ["1.234", "2,5"], "also has decimal commas, as in 2,5"),
        (",", ["1.234", "2,5"], "also has decimal commas, as in 2,5"),
        (";", ["1,234", "2.5"], "also has decimal points, as in 2.5"),
        (";", ["1,234", "1,000,000"], "also has decimal points"),
        (",", ["1,234"], "separated by commas"),
        (";", ["1.234"], "no other number in this file shows which"),
        ("\t", ["1,234"], "write 1,2340 for decimals or 1234 for thousands"),
    ],
)
def test_a_number_with_two_readings_is_refused(delimiter, values, cause):
    assert cause in refusal(rows_of(*values, delimiter=delimiter)[0].scaled, "x", 3)


@pytest.mark.parametrize(
    ("delimiter", "values"),
    [(";", ["1,234"]), (";", ["1.234", "2.5"]), ("\t", ["1,234", "0,125"]), ("\t", ["1,2340"])],
)
def test_the_rest_of_the_file_settles_the_decimal_mark(delimiter, values):
    assert rows_of(*values, delimiter=delimiter)[0].scaled("x", 3) == 1234


@given(st.integers(1 - 10**15, 10**15 - 1), st.integers(1, 6), st.sampled_from([",.", ";,"]))
def test_every_written_number_is_read_back(value, decimals, marks):
    delimiter, mark = marks
    text = decimal_text(value, decimals).replace(".", mark)
    assert rows_of(text, delimiter=delimiter)[0].scaled("x", decimals) == value


@pytest.mark.parametrize(
    "text", ["2025-10-01T00:00:00+03:00", "2025-09-30 21:00z", "2025-09-30 21:00:00.000 UTC"]
)
def test_an_instant_is_in_utc_milliseconds(text):
    assert row_of(text).instant("x") == 1_759_266_000_000


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("2025-10-26T03:00", "with its offset from UTC"),
        ("01/10/2025 00:00+03:00", "the day or the month may come first"),
        ("2025-10-01T00:00:00.0001Z", "no finer than a millisecond"),
    ],
)
def test_a_doubtful_instant_is_refused(text, rule):
    assert rule in refusal(row_of(text).instant, "x")
