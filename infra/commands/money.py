"""The commands about settled months: `settle`, `explain`, `invoice`, `compare` and `archive`."""

import json
from decimal import Decimal
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, Kafka, MarketRules, OnBus, instant_of_text, month_of, say
from infra.commands.stored import Month, Run, Stored, ending_of, opened, portal_for, write_file
from schemas.errors import InputError

app = typer.Typer()


@app.command()
def settle(
    source: Annotated[
        Path,
        Argument(
            help="A folder with positions.csv, activations.csv and system.csv; or an archive."
        ),
    ],
    rules: Annotated[str | None, Option(help="moldova, romania-2025, romania or a file.")] = None,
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
    from infra.explain import explain_interval, explain_invoice, field_lines, item_fields
    from schemas.files.text import printable

    instant = None if at is None else instant_of_text(at, "--at")
    if not (portal := portal_for(archive, kafka)):
        with opened(archive, kafka) as stored:
            if instant is None:
                found = explain_invoice(stored, stored.invoice(subject))
            else:
                found = explain_interval(stored, subject, instant, run)
        items = list(map(item_fields, found))
    elif instant is None:
        items = portal.get(f"/api/invoices/{quote(subject, safe='')}")["items"]
    else:
        items = portal.get("/api/explanations", of=subject, at_ms=instant, run=run)["items"]
    total = sum((Decimal(str(item["amount"])) for item in items), Decimal("0.00"))
    if as_json:
        print(json.dumps({"items": items, "total": str(total)}))
        return
    for item in items:
        print(*map(printable, field_lines(item)), sep="\n")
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
    from schemas.files.invoices import FORMATS, write_invoice
    from schemas.files.invoices._document import shortcomings

    endings = [ending_of(path, [each[1:] for each in FORMATS]) for path in out]
    if portal := portal_for(archive, kafka):
        address = f"/api/invoices/{quote(number, safe='')}"
        for path, ending in zip(out, endings, strict=True):
            write_file(path, portal.call(address, {"format": ending}))
        warnings = portal.get(address).get("incomplete", ())
    else:
        with opened(archive, kafka) as stored:
            found = stored.invoice(number)
            items = explain_invoice(stored, found)
        for path in out:
            write_invoice(path, found, items)
        warnings = shortcomings(found)
    for warning in warnings:
        say(f"Warning: {warning}. An e-invoicing system may refuse it.")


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
    from infra._stored_rulebook import rulebook_in_force
    from infra.commands._upkeep import rulebook_versions
    from infra.compare import compare_runs
    from infra.replay.report import show
    from infra.service import bus_of
    from infra.settings import load_settings
    from schemas.messages.settlement import Statement
    from schemas.rulebooks._versions import rulebook_of
    from streams.catalogue import outbox
    from streams.catalogue.settlement import STATEMENTS

    settings = load_settings(rules=rules, kafka=kafka)
    if portal := portal_for(archive, kafka):
        found = portal.pages("/api/outbox", type="Statement", month=month_of(month), of=participant)
        statements = [Statement.model_validate(each) for each in found]
        rulebook = rulebook_of(rulebook_versions(portal)[-1])
    else:
        with opened(archive, kafka) as stored:
            statements = stored.all(
                STATEMENTS if archive else outbox(participant), Statement, month_of(month)
            )
            rulebook = (
                stored.repeat(month).rulebook
                if archive
                else rulebook_in_force(bus_of(settings), settings)
            )
    show(compare_runs(statements, participant, month, runs, rulebook), as_json=as_json)


@app.command("archive")
def export_month(
    month: Month, out: Annotated[Path, Option(help="The file to write.")], kafka: Kafka = None
) -> None:
    """Copy a month's runs with their input, its trades, notes and invoices into one file."""
    from schemas.files.archive import write_archive

    with opened(None, kafka) as stored:
        if not (messages := list(stored.month(month_of(month)))):
            raise InputError(f"the market holds nothing of {month}")
    write_archive(out, messages)
