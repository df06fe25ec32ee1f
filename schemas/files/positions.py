"""positions.csv: each party's contracted and metered energy in each interval of a month."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from schemas.calendar import instant_text
from schemas.errors import InputError
from schemas.files.columns import plain_numbers
from schemas.files.month_grid import MonthGrid
from schemas.files.quantities import energy_wh, identifier
from schemas.files.table import Row, Table, read_table
from schemas.messages.terms import MAX_ENERGY_WH
from schemas.series import Series

Positions = dict[str, tuple[Series, Series]]
"""By party: the month's contracted Wh, and its metered Wh."""


def read_positions(path: Path, month: MonthGrid) -> Positions:
    table = read_table(path, ("party", "start", "contracted", "metered"))
    return _by_columns(table, month) or _by_rows(table, month)


def _by_rows(table: Table, month: MonthGrid) -> Positions:
    parties: defaultdict[str, dict[int, tuple[int, int]]] = defaultdict(dict)

    def take(row: Row) -> None:
        values = energy_wh(row, "contracted"), energy_wh(row, "metered")
        month.put(parties[identifier(row, "party")], row, values)

    try:
        table.parse(take)
    except InputError:
        if not any(parties.values()):
            _refuse_another_month(table, month)
        raise
    if not parties:
        raise InputError(f"{table.name}: expected at least one party")
    positions = {}
    for party, series in sorted(parties.items()):
        contracted, metered = zip(*month.whole(series, f"{table.name}: party {party}"), strict=True)
        positions[party] = contracted, metered
    return positions


def _refuse_another_month(table: Table, month: MonthGrid) -> None:
    """Refuse a file for another month with one error, and not one for each row."""
    try:
        starts = table.parse(lambda row: row.instant("start"))
    except InputError:
        return
    first, last = min(starts), max(starts)
    if last < min(month.places) or first > max(month.places):
        raise InputError(
            f"{table.name}: expected the intervals of {month.name}, "
            f"but its rows run from {instant_text(first)} to {instant_text(last)}"
        )


def _by_columns(table: Table, month: MonthGrid) -> Positions | None:
    """Read a plain file quickly, a column at a time. None if it must be read by rows.

    Parties and instants repeat, so each distinct cell goes through the row reader once.
    """
    if not (columns := table.plain_columns()):
        return None
    try:
        names = {
            cell: identifier(table.row_of("party", cell), "party") for cell in set(columns["party"])
        }
        starts = {
            cell: month.start_of(table.row_of("start", cell)) for cell in set(columns["start"])
        }
    except InputError:
        return None
    parties, count = sorted(set(names.values())), len(month.places)
    firsts = {party: row * count for row, party in enumerate(parties)}
    indices = {start: index for index, start in enumerate(month.places)}
    cells = sum(
        np.fromiter(map(places.__getitem__, columns[column]), np.int64)
        for column, places in (
            ("party", {cell: firsts[name] for cell, name in names.items()}),
            ("start", {cell: indices[start] for cell, start in starts.items()}),
        )
    )
    if (np.bincount(cells, minlength=len(parties) * count) != 1).any():
        return None
    both = np.empty((2, len(parties) * count), np.int64)
    for row, column in zip(both, ("contracted", "metered"), strict=True):
        if (values := plain_numbers(columns[column], table.plain_mark, 6, MAX_ENERGY_WH)) is None:
            return None
        row[cells] = values
    contracted, metered = (map(tuple, rows) for rows in both.reshape(2, -1, count).tolist())
    return dict(zip(parties, zip(contracted, metered, strict=True), strict=True))
