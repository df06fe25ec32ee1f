"""The commands that keep a market safe: `backup`, `restore` and `faults`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, Kafka, say
from schemas.errors import InputError, OperationError

app = typer.Typer()


@app.command()
def backup(file: Annotated[Path, Argument(help="The file to write.")], kafka: Kafka = None) -> None:
    """Copy every topic into one file, while the services are stopped and the broker is up."""
    from infra.backup import back_up
    from infra.service import bus_of
    from infra.settings import load_settings

    print(f"{back_up(bus_of(load_settings(kafka=kafka)), file):,} records are in {file}.")


@app.command("restore")
def restore_backup(
    file: Annotated[Path, Argument(help="A file from `wattbus backup`.")], kafka: Kafka = None
) -> None:
    """Fill an empty market from a backup, before its services first start."""
    from infra.backup import restore
    from infra.service import bus_of
    from infra.settings import load_settings

    print(f"{restore(bus_of(load_settings(kafka=kafka)), file):,} records are restored.")


@app.command()
def faults(
    seed: Annotated[int, Option(help="Of the month and of the faults.")] = 1,
    days: Annotated[int, Option(min=1, max=31, help="Play only the month's last days.")] = 31,
    kills: Annotated[int, Option(min=0, max=10_000, help="Of services, each in turn.")] = 100,
    brokers: Annotated[int, Option(help="1, or 3 with replication 3.")] = 1,
    as_json: AsJson = False,
    broker_kills: Annotated[
        int | None, Option(min=0, max=1000, help="By default one, and one more for each 50 kills.")
    ] = None,
    logs: Annotated[
        Path | None,
        Option(exists=True, file_okay=False, writable=True, help="A folder to keep the logs in."),
    ] = None,
    month: Annotated[bool, Option(help="Play the month under faults.")] = True,
    drills: Annotated[bool, Option(help="Meet the runbook's faults on the real clock.")] = True,
) -> None:
    """Play the demo under faults beside an undisturbed run, then the runbook's drills."""
    from infra.faults._drills import run_drills
    from infra.faults.trial import run_trial
    from infra.replay.report import Report, show
    from infra.settings import load_settings

    if not (month or drills):
        raise InputError("expected --no-month or --no-drills, not both")
    report: Report = {"passed": True}
    if month:
        report = run_trial(seed, days, kills, brokers, say, broker_kills=broker_kills, logs=logs)
    if drills:
        report["drills"] = rows = run_drills(load_settings().jars, say, logs)
        report["passed"] = report.pop("passed") and all(row["passed"] for row in rows)
    show(report, as_json=as_json)
    if not report["passed"]:
        raise OperationError("the market did not come through the faults unchanged")
