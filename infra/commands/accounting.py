"""`wattbus account`: the monthly accounting of the 2002 rules, from files."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, OnBus, month_of

app = typer.Typer()


@app.command()
def account(
    folder: Annotated[Path, Argument(help="flows.csv; contracts.csv, shares.csv and losses.csv.")],
    month: Annotated[str, Option(help="The month, as YYYY-MM.")],
    rules: Annotated[str, Option(help="A rulebook's name or path.")] = "moldova-2002",
    as_json: AsJson = False,
    on_bus: OnBus = False,
) -> None:
    """Share a month's grid losses and find its balancing energy, by Moldova's 2002 rules."""
    from infra.replay.account import account_folder
    from infra.replay.report import show
    from schemas.rulebooks.rulebook import load_rulebook

    report = account_folder(folder, load_rulebook(rules), month_of(month), on_bus=on_bus)
    show(report, as_json=as_json)
