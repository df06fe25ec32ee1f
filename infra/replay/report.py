"""A command's result, for a program or for a person."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from schemas.files.text import printable

if TYPE_CHECKING:
    from rich.table import Table

Report = dict[str, Any]
"""Lists of rows and single values, as the JSON output has them."""

# Laying out a table costs about a millisecond a row, and nobody reads thousands.
MOST_ROWS = 200
_PIPED_WIDTH = 200
_COPIED = ("number", "order_id")  # People copy these into their next command.


def show(report: Report, *, as_json: bool) -> None:
    if as_json:
        print(json.dumps(report))
        return
    from rich.console import Console  # A program that asks for JSON need not wait for rich.
    from rich.text import Text

    console = Console(highlight=False)
    if not console.is_terminal:  # A word that is broken over two lines cannot be searched for.
        console.width = max(console.width, _PIPED_WIDTH)
    for name, value in report.items():
        if not isinstance(value, list):
            console.print(Text(f"{_heading(name)}: {_cell(value)}"))
        elif value:
            console.print(table_of(_heading(name), value[:MOST_ROWS]))
            if len(value) > MOST_ROWS:
                console.print(f"and {len(value) - MOST_ROWS:,} more; --json gives them all\n")


def table_of(title: str, rows: Sequence[Mapping[str, Any]]) -> "Table":
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD)
    for name in rows[0]:
        numeric = _all_numbers(row[name] for row in rows)
        table.add_column(
            _heading(name),
            justify="right" if numeric else "left",
            overflow="fold",
            no_wrap=name in _COPIED,
        )
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row.values()))
    return table


def _heading(name: str) -> str:
    return (name[:1].upper() + name[1:]).replace("_", " ")


def _cell(value: object) -> str:
    """A value as text.

    A name from a file is shown, never obeyed: no markup and no terminal control.
    """
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return printable(str(value))


def _all_numbers(values: Iterable[object]) -> bool:
    texts = [str(value) for value in values if value is not None]
    return bool(texts) and all(
        text.lstrip("-").replace(".", "").replace(",", "").isdigit() for text in texts
    )
