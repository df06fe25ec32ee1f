"""The commands that look for wrong results: `audit` and `simulate`."""

import json
from datetime import date
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, Kafka, day_of, say
from schemas.errors import InputError

# A nightly job must tell this from 1, a broker that does not answer, and 2, a wrong option.
_VIOLATED = 3

app = typer.Typer()


@app.command("audit")
def audit_market(
    backup: Annotated[
        Path | None, Argument(help="A file from `wattbus backup`; the running market by default.")
    ] = None,
    rules: Annotated[
        str | None, Option(help="A rulebook, in place of the one that the market has stored.")
    ] = None,
    since: Annotated[str | None, Option(help="Report nothing about earlier days.")] = None,
    kafka: Kafka = None,
    as_json: AsJson = False,
) -> None:
    """Check trades, positions, meters and money against the journals. Status 3 if any is wrong."""
    from infra.audit._report import audit_backup, audit_bus, text_of
    from infra.service import bus_of
    from infra.settings import load_settings

    first_day = day_of(since, "--since") if since else date.min
    if backup and kafka:
        raise InputError("expected a backup or --kafka, got both")
    if backup:
        report = audit_backup(backup, rules, first_day)
    else:
        report = audit_bus(bus_of(load_settings(kafka=kafka)), rules, first_day)
    print(json.dumps(report) if as_json else text_of(report))
    raise typer.Exit(0 if report["passed"] else _VIOLATED)


@app.command("simulate")
def simulate_market(
    seed: Annotated[int, Option(min=0, help="It fixes everything. Even ones play Moldova.")] = 1,
    seeds: Annotated[int, Option(min=1, help="How many to play, counting up from --seed.")] = 1,
    branches: Annotated[
        bool, Option("--branches", help="Also list the branches never taken. It is slower.")
    ] = False,
    shrink: Annotated[bool, Option(help="Cut a failure down to a few submissions.")] = True,
    as_json: AsJson = False,
) -> None:
    """Play the stages through invented days, and audit them. Status 3 if a seed fails."""
    from infra.simulation._report import simulate, text_of

    report = simulate(range(seed, seed + seeds), say, branches=branches, shrink=shrink)
    print(json.dumps(report) if as_json else text_of(report))
    raise typer.Exit(0 if report["passed"] else _VIOLATED)
