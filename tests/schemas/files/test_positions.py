"""The column reader must agree with the row reader, or stand aside."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.calendar import instant_text
from schemas.files.columns import plain_numbers
from schemas.files.month_grid import MonthGrid
from schemas.files.positions import _by_columns, _by_rows
from schemas.files.table import Table
from tests.scene import rules

MONTH = MonthGrid("2026-02", rules())
COLUMNS = ("party", "start", "contracted", "metered")
ROWS = [
    f"{party},{instant_text(start)},{n - 300},{Decimal(n * 37 - 999).scaleb(-(n % 7))}"
    for n, start in enumerate(reversed(MONTH.places))
    for party in "BA"
]


def table(rows):
    return Table("positions.csv", "\n".join([",".join(COLUMNS), *rows, ""]), COLUMNS)


@given(st.lists(st.decimals(-(10**6), 10**6, places=6).map(Decimal.normalize), min_size=1))
def test_plain_numbers_are_read_exactly(numbers):
    found = plain_numbers([f"{number:f}" for number in numbers], ".", 6, 10**12)
    assert found.tolist() == [number * 10**6 for number in numbers]


def test_both_readers_give_the_same():
    assert _by_columns(table(ROWS), MONTH) == _by_rows(table(ROWS), MONTH)


@pytest.mark.parametrize(
    "rows",
    [
        ROWS[1:],
        [ROWS[2], *ROWS[1:]],
        [ROWS[0] + ",1", ROWS[1].rpartition(",")[0], *ROWS[2:]],
        *(
            [f"{ROWS[0].rpartition(',')[0]},{cell}", *ROWS[1:]]
            for cell in ("", "1e3", "1.1234567", "-", "1000001")
        ),
    ],
)
def test_anything_unusual_goes_to_the_row_reader(rows):
    assert _by_columns(table(rows), MONTH) is None
