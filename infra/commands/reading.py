"""`wattbus show`: whatever the portal lets the caller read, such as tenders, quotas or balances."""

import json
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer
from typer import Argument, Option

from infra.commands.stored import ending_of, write_file
from schemas.errors import InputError

app = typer.Typer()


@app.command()
def show(
    source: Annotated[str, Argument(help="outbox, register, or a topic such as tenders.notices.")],
    filters: Annotated[
        list[str] | None, Argument(help="Such as type=SupplierQuota month=2025-10 latest=true.")
    ] = None,
    out: Annotated[Path | None, Option(help="Write a .csv or .xlsx file instead.")] = None,
) -> None:
    """Print your own messages, your entry in the registers, or a topic's, as JSON by the line."""
    from infra.commands.remote import Remote
    from infra.portal.limits import MAX_PAGE

    query: dict[str, object] = {}
    for pair in filters or ():
        name, equals, value = pair.partition("=")
        if not equals or name in ("format", "from", "limit", "order"):
            raise InputError(f"{pair!r}: expected type, day, month, latest, of or a field, =VALUE")
        query[name] = value
    source = source.removeprefix("wattbus.")  # As Kafka's own tools show it.
    portal, is_own = Remote(), source in ("outbox", "register")
    path = f"/api/{source}" if is_own else f"/api/topics/{quote(source, safe='')}"
    if source == "register":
        if out:
            raise InputError("--out: an entry in the registers is no table")
        return print(json.dumps(json.loads(portal.call(path, query))))
    query["limit"] = MAX_PAGE
    if out:
        ending = ending_of(out, ("csv", "xlsx"))
        if json.loads(portal.call(path, query))["more"]:
            raise InputError(f"{out}: expected one page, under {MAX_PAGE:,} messages; add a filter")
        return write_file(out, portal.call(path, query | {"format": ending}))
    for item in portal.items(path, query):
        print(json.dumps({"type": item["type"], **item["message"]}))
    return None
