"""`wattbus notes`: a settled month's notes as a workbook or a table."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from infra.commands.options import Kafka, day_of, month_of
from infra.commands.stored import Month, Run, Stored, ending_of, opened, portal_for, write_file
from schemas.files.notes.forms import Language

app = typer.Typer()


@app.command()
def notes(
    month: Month,
    out: Annotated[Path, Option(help="An .xlsx file; or a .csv file, for one annex.")],
    of: Annotated[str | None, Option(help="Whose notes; your own by default.")] = None,
    annex: Annotated[int | None, Option(min=1, max=16, help="Only this annex.")] = None,
    day: Annotated[str | None, Option(help="Only this day, in the notes by interval.")] = None,
    language: Annotated[Language, Option(help="Of the titles and headings.")] = Language.ENGLISH,
    run: Run = None,
    archive: Stored = None,
    kafka: Kafka = None,
) -> None:
    """Write a settled month's notes in the forms of the OPCOM imbalance procedure."""
    from infra.notes import notes_of
    from schemas.files.notes.writing import WRITERS

    ending, month, only = (
        ending_of(out, WRITERS),
        month_of(month),
        day_of(day, "--day") if day else None,
    )
    if portal := portal_for(archive, kafka):
        query = {"of": of, "annex": annex, "day": only, "run": run, "language": language}
        return write_file(
            out, portal.call(f"/api/settlement-notes/{month}", query | {"format": ending})
        )
    with opened(archive, kafka) as stored:
        found = notes_of(stored, month, of, run, annex, only)
    return write_file(out, WRITERS[ending](found, language))
