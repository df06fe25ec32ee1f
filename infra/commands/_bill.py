"""`wattbus check-imbalance`, for a company that runs no market but gets its bills."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, say

app = typer.Typer()


@app.command("check-imbalance")
def check_imbalance(
    positions: Annotated[
        Path, Argument(help="Your intervals, with contracted and metered or imbalance, in MWh.")
    ],
    prices: Annotated[Path, Option(help="The published imbalance prices: a table, XML or ZIP.")],
    invoice: Annotated[
        list[Path] | None, Option(help="The bill: a table of intervals, or each UBL invoice.")
    ] = None,
    rules: Annotated[
        str | None, Option(help="By default moldova for hourly prices, and else romania-2025.")
    ] = None,
    party: Annotated[str | None, Option(help="Whose rows to take, if there are several.")] = None,
    pure_trader: Annotated[
        bool, Option("--pure-trader", help="Moldova pays no surplus to a party without meters.")
    ] = False,
    workbook: Annotated[
        Path | None, Option(help="Write every interval to this .xlsx file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Recompute one party's imbalance bill from its positions and the published prices."""
    from infra.replay._check_imbalance import check_imbalance, for_a_person
    from infra.replay.report import show

    inputs = [positions, prices, *(invoice or ())]
    if workbook and workbook.resolve() in {path.resolve() for path in inputs}:
        raise typer.BadParameter("that would overwrite an input", param_hint="--workbook")
    report = check_imbalance(
        positions, prices, invoice or (), rules=rules, party=party, is_pure_trader=pure_trader
    )
    for note in report["notes"]:
        say(note)
    if workbook:
        from infra.replay._workbook import write_workbook

        write_workbook(report, workbook)
    show(report if as_json else for_a_person(report), as_json=as_json)
