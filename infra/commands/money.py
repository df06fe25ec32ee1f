"""The commands about settled months: `settle`, `explain`, `invoice`, `compare` and `archive`."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, Kafka, MarketRules, OnBus, instant_of_text, month_of
from schemas.errors import InputError

if TYPE_CHECKING:
    from infra.archive import Archive

app = typer.Typer()

Month = Annotated[str, Option(help="The delivery month, as YYYY-MM.")]
Run = Annotated[int | None, Option(help="The run's number; the latest by default.")]
Stored = Annotated[
    Path | None, Option("--archive", help="Read a file from `wattbus archive`, and not the bus.")
]


@contextmanager
def _opened(path: Path | None, kafka: str | None) -> Iterator["Archive"]:
    from infra.archive import Archive
    from infra.service import bus_of
    from infra.settings import load_settings
    from streams.client import Client

    if path:
        yield Archive.of_file(path)
    else:
        with Client(bus_of(load_settings(kafka=kafka))) as client:
            yield Archive(client.find)


@app.command()
def settle(
    source: Annotated[
        Path,
        Argument(
            help="A folder with positions.csv, activations.csv and system.csv; or an archive."
        ),
    ],
    rules: Annotated[str | None, Option(help="moldova, romania, or a rulebook's path.")] = None,
    month: Annotated[str | None, Option(help="The delivery month, as YYYY-MM.")] = None,
    run: Run = None,
    as_json: AsJson = False,
    on_bus: OnBus = False,
) -> None:
    """Settle a month's imbalances from files, or repeat a stored run."""
    from infra.archive import Archive
    from infra.replay.report import show
    from infra.replay.settle import settle_archive, settle_folder
    from schemas.rulebooks.rulebook import load_rulebook

    if source.is_file():
        if rules or on_bus:
            raise InputError(f"{source}: a stored run has its own rules, and needs no bus")
        report = settle_archive(Archive.of_file(source), month and month_of(month), run)
    elif rules is None or month is None or run is not None:
        raise InputError(f"{source}: expected an archive, or a folder with --rules and --month")
    else:
        report = settle_folder(source, load_rulebook(rules), month_of(month), on_bus=on_bus)
    show(report, as_json=as_json)


@app.command()
def explain(
    subject: Annotated[str, Argument(help="An invoice's number; or, with --at, a party.")],
    at: Annotated[str | None, Option(help="An instant, such as 2025-10-14T18:00+03:00.")] = None,
    run: Run = None,
    archive: Stored = None,
    kafka: Kafka = None,
    as_json: AsJson = False,
) -> None:
    """Show each amount's formula with its figures, its article and the records behind it."""
    from infra.explain import explain_interval, explain_invoice, item_fields, item_lines
    from schemas.files.text import printable
    from schemas.units import money_text

    with _opened(archive, kafka) as stored:
        if at is None:
            items = explain_invoice(stored, stored.invoice(subject))
        else:
            items = explain_interval(stored, subject, instant_of_text(at, "--at"), run)
    total = money_text(sum(item.amount_cents for item in items))
    if as_json:
        print(json.dumps({"items": list(map(item_fields, items)), "total": total}))
        return
    for item in items:
        print(*map(printable, item_lines(item)), sep="\n")
    print(f"Total before tax: {total}, positive when the participant receives.")


@app.command()
def invoice(
    number: Annotated[str, Argument(help="Such as SYSTEM-OPERATOR-000001.")],
    out: Annotated[list[Path], Option(help="A .pdf, .csv, .xlsx or .xml (UBL) file. Repeatable.")],
    archive: Stored = None,
    kafka: Kafka = None,
) -> None:
    """Write an invoice as a document."""
    from infra.explain import explain_invoice
    from schemas.files.invoices import write_invoice

    with _opened(archive, kafka) as stored:
        found = stored.invoice(number)
        items = explain_invoice(stored, found)
    for path in out:
        write_invoice(path, found, items)


@app.command()
def compare(
    participant: Annotated[str, Argument(help="Whose statements to compare.")],
    month: Month,
    runs: Annotated[tuple[int, int] | None, Option(help="The last two by default.")] = None,
    rules: MarketRules = None,
    archive: Stored = None,
    kafka: Kafka = None,
    as_json: AsJson = False,
) -> None:
    """Show what moved for a participant between two runs of a month."""
    from infra.compare import compare_runs
    from infra.replay.report import show
    from infra.settings import load_settings
    from schemas.messages.settlement import Statement
    from schemas.rulebooks.rulebook import load_rulebook
    from streams.catalogue import outbox
    from streams.catalogue.settlement import STATEMENTS

    with _opened(archive, kafka) as stored:
        statements = stored.all(
            STATEMENTS if archive else outbox(participant), Statement, month_of(month)
        )
        rulebook = (
            stored.repeat(month).rulebook
            if archive
            else load_rulebook(load_settings(rules=rules).rules)
        )
    show(compare_runs(statements, participant, month, runs, rulebook), as_json=as_json)


@app.command("archive")
def export_month(
    month: Month, out: Annotated[Path, Option(help="The file to write.")], kafka: Kafka = None
) -> None:
    """Copy a month's runs with their input, its trades, notes and invoices into one file."""
    from schemas.files.archive import write_archive

    with _opened(None, kafka) as stored:
        if not (messages := list(stored.month(month_of(month)))):
            raise InputError(f"the market holds nothing of {month}")
    write_archive(out, messages)
