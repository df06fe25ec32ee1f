"""`wattbus prices`: other markets' price files in, and our own prices out."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, Kafka, MarketRules, day_of, say

app = typer.Typer(help="Read, import and export price files.", no_args_is_help=True)

Files = Annotated[
    list[Path], Argument(help="IEC 62325 documents or a ZIP of them, OPCOM's exports, or tables.")
]
Currency = Annotated[str | None, Option(help="That of files which name none, such as RON.")]


@app.command("show")
def show_files(
    files: Files,
    as_json: AsJson = False,
    currency: Currency = None,
    time_zone: Annotated[
        str | None, Option(help="That of a table's times without an offset; CET by default.")
    ] = None,
) -> None:
    """List the prices in files."""
    from infra.price_files import list_prices
    from infra.replay.report import show

    show(list_prices(files, currency, time_zone, say), as_json=as_json)


@app.command("import")
def import_files(
    files: Files,
    rate: Annotated[
        str | None, Option(help="The market's currency for one unit of the files'.")
    ] = None,
    rules: MarketRules = None,
    kafka: Kafka = None,
    currency: Currency = None,
) -> None:
    """Give a market without an auction its reference prices, for every whole day in the files."""
    from infra.price_files import import_prices
    from infra.settings import load_settings

    import_prices(files, rate, load_settings(rules=rules, kafka=kafka), print, currency)


@app.command()
def estimate(
    file: Annotated[Path, Argument(help="Each interval's activated energy and marginal prices.")],
    rules: Annotated[str, Option(help="A rulebook with a single price.")] = "romania-2025",
    as_json: AsJson = False,
) -> None:
    """Work out the estimated imbalance prices that Romania publishes after each interval."""
    from infra.replay._estimate import estimate_prices
    from infra.replay.report import show
    from schemas.rulebooks.rulebook import load_rulebook

    show(estimate_prices(file, load_rulebook(rules), say), as_json=as_json)


@app.command()
def export(
    day: Annotated[str, Argument(help="The delivery day, as YYYY-MM-DD.")],
    rules: MarketRules = None,
    kafka: Kafka = None,
) -> None:
    """Print a day's day-ahead prices as an IEC 62325 Publication document."""
    from infra.price_files import export_prices
    from infra.settings import load_settings

    print(
        export_prices(day_of(day, "DAY"), load_settings(rules=rules, kafka=kafka)).decode(), end=""
    )
