"""A participant's daily work: `submit`, `template` and `orders`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

from infra.commands.options import AsJson, Key, MarketRules, day_of, month_of, say
from schemas.errors import InputError, OperationError

app = typer.Typer()


class _Submit(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse the arguments, but answer --help after a kind with that kind's own page."""
        if "--help" in args and not args[0].startswith("-"):
            from infra.commands._submit_help import help_page

            if not (page := help_page(args[0])):
                raise InputError(f"KIND, value {args[0]!r}: `wattbus submit` lists the kinds")
            print(page)
            raise typer.Exit
        return super().parse_args(ctx, args)


@app.command(cls=_Submit)
def submit(
    kind: Annotated[
        str | None,
        Argument(help="What to send. Leave it out for the list; KIND --help names its fields."),
    ] = None,
    content: Annotated[
        list[str] | None,
        Argument(
            help="A CSV, XLSX, XML or JSON file, or FIELD=VALUE pairs. After a sheet, pairs such "
            "as point=P1 or stamps=end state what it leaves out."
        ),
    ] = None,
    participant: Annotated[str | None, Option("--for", help="For whom, as the operator.")] = None,
    key: Key = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what a sheet is understood to say, and send nothing.")
    ] = False,
    rules: MarketRules = None,
) -> None:
    """Send a file or any submission to a running market, and wait for its answer."""
    from infra._suggestions import suggestion
    from infra.commands._sheets import send_sheet
    from infra.commands.remote import Remote
    from schemas.files.decoding import read_bytes
    from schemas.files.uploads import FORMS
    from streams.catalogue import INBOX
    from streams.catalogue.names import dashed, headline

    messages = {dashed(message): message for message in INBOX.messages}
    about = {name: headline(each) for name, each in messages.items()}
    about |= {name: f"A CSV or XLSX file. {form.about}" for name, form in FORMS.items()}
    if kind is None:
        return print("\n".join(f"{name:28}{text}" for name, text in sorted(about.items())))
    if kind not in about:
        expected = "one of the kinds that `wattbus submit` lists"
        raise InputError(f"KIND, value {kind!r}: expected {expected}{suggestion(kind, about)}")
    words = content or []
    is_file = bool(words) and ("=" not in words[0] or Path(words[0]).exists())
    if is_file and kind in FORMS and not words[0].lower().endswith(".json"):
        return send_sheet(kind, words, participant, key, rules, dry_run=dry_run)
    if dry_run:
        raise InputError(f"--dry-run: expected a CSV or XLSX file of {', '.join(FORMS)}")
    path = Path(words[0]) if is_file and len(words) == 1 else None
    if path and path.suffix.lower() != ".json":
        if "content" not in messages[kind].model_fields:
            advice = f"; a sheet is sent as {kind}s" if f"{kind}s" in FORMS else ""
            raise InputError(
                f"{path}: expected a .json file or FIELD=VALUE pairs for {kind}{advice}"
            )
        query = {"name": path.name, "for": participant}
        Remote().call(f"/api/files/{kind}", query, read_bytes(path), key)
    elif kind not in messages:
        raise InputError(f"expected one CSV or XLSX file of {kind}")
    else:
        return _send_fields(kind, _json_file(path) if path else words, participant, key)
    return print("accepted")


def _send_fields(
    kind: str, given: dict[str, Any] | list[str], participant: str | None, key: str | None
) -> None:
    from functools import cache

    from infra._forms import fields_of
    from infra.commands._fields import from_pairs, in_raw_units
    from infra.commands._local_time import with_local_times
    from infra.commands._needs import report_need
    from infra.commands._submit_help import MESSAGES
    from infra.commands.remote import Remote

    message, remote = MESSAGES[kind], cache(Remote)

    def zone() -> str:
        return remote().time_zone()

    if isinstance(given, dict):
        fields = in_raw_units(given, fields_of(message), zone)
    else:
        fields = from_pairs(given, message, zone)
    fields |= {"participant": participant} if participant else {}
    answer = remote().submit(kind, fields, key)
    if warning := answer.get("reason"):
        return print(f"accepted: {with_local_times(warning, zone)}")
    if {"start_ms", "end_ms"} <= message.model_fields.keys():
        return print(report_need(remote(), answer["submission_id"], fields.get("participant")))
    print("accepted")
    for order in answer.get("orders", ()):
        say(_outcome_text(order))
    return None


def _outcome_text(order: dict[str, Any]) -> str:
    """What became of an intraday order, with a line for each of its trades."""
    from schemas.units import money_text, mw_text

    state = f"{order['order_id']}: {order['outcome'].replace('_', ' ')}"
    if order["open_kw"]:
        state += f", {mw_text(order['open_kw'])} MW unfilled"
    if order["reason"]:
        state += f" ({order['reason']})"
    trades = (
        f"  traded {mw_text(fill['power_kw'])} MW at {money_text(fill['price_cents'])}"
        for fill in order["fills"]
    )
    return "\n".join([state, *trades])


def _json_file(path: Path) -> dict[str, Any]:
    from schemas.files.decoding import read_text

    try:
        return dict(json.loads(read_text(path)).items())
    except (ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: expected a JSON object: {error}") from None


@app.command()
def template(
    kind: Annotated[
        str, Argument(help="day-ahead-offers, balancing-offers, notifications or readings.")
    ],
    out: Annotated[Path, Argument(help="The file to write: .xlsx or .csv.")],
    day: Annotated[str, Option(help="The delivery day, as YYYY-MM-DD.")],
    rules: MarketRules = None,
) -> None:
    """Write a sheet to fill in and submit."""
    from infra.access.connection import connected
    from infra.commands.remote import Remote
    from infra.settings import load_settings
    from schemas.files.sheets import WRITERS
    from schemas.files.uploads import FORMS
    from schemas.rulebooks.rulebook import load_rulebook

    if kind not in FORMS:
        raise InputError(f"KIND, value {kind!r}: expected one of {', '.join(FORMS)}")
    if (ending := out.suffix.lower().removeprefix(".")) not in WRITERS:
        raise InputError(f"{out}: expected a name that ends in .xlsx or .csv")
    settings, first_day = connected(load_settings(rules=rules)), day_of(day)
    content = None
    if settings.url and "rules" not in settings.model_fields_set:
        try:
            content = Remote().call(f"/api/templates/{kind}", {"day": first_day, "format": ending})
        except OperationError as error:
            say(f"Warning: {error}. The sheet is for {settings.rules}; give --rules for another.")
    if content is None:
        in_force = load_rulebook(settings.rules).on(first_day)
        content = WRITERS[ending][0](FORMS[kind].blank(first_day, in_force))
    try:
        with out.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None


@app.command()
def invoices(
    month: Annotated[str | None, Option(help="Only those of this month, as YYYY-MM.")] = None,
    participant: Annotated[str | None, Option("--of", help="Whose, as an overseer.")] = None,
    as_json: AsJson = False,
) -> None:
    """List your invoices. A total is positive when you receive it."""
    from infra.commands.remote import Remote
    from infra.replay.report import show
    from schemas.messages.invoicing import Invoice
    from schemas.units import money_text

    wanted = month and month_of(month)
    found = Remote().pages("/api/outbox", type="Invoice", latest="true", of=participant)
    rows = [
        {"number": each.number, "month": each.month, "charge": each.charge.value}
        | {"total": money_text(each.sign * each.total_cents), "due_on": str(each.due_on)}
        for each in map(Invoice.model_validate, found)
        if wanted in (None, each.month)
    ]
    show({"invoices": rows}, as_json=as_json)
    if not (as_json or rows):
        print("There are no invoices.")


@app.command()
def orders(
    day: Annotated[str | None, Option(help="One delivery day, and its ended orders too.")] = None,
    participant: Annotated[str | None, Option("--of", help="Whose, as an overseer.")] = None,
    as_json: AsJson = False,
) -> None:
    """List your open intraday orders, and your day-ahead offers for the days to come."""
    from infra.commands.remote import Remote
    from infra.replay.report import show
    from schemas.units import money_text, mw_text

    remote = Remote()
    query = {"day": day and day_of(day), "latest": "true", "of": participant}
    today = remote.get("/api/market")["today"]
    intraday = [
        {name: order[name] for name in ("day", "interval", "length", "order_id", "side", "status")}
        | {"price": money_text(order["price_cents"]), "open": mw_text(order["open_kw"])}
        for order in remote.pages("/api/outbox", type="Order", **query)
        if day or order["status"] in ("open", "suspended")
    ]
    day_ahead = [
        {"day": offer["day"], "interval": leg["interval"], "order_id": order["order_id"]}
        | {"side": offer["side"], "kind": "block" if "legs" in order else "step"}
        | {"price": money_text(order["price_cents"]), "quantity": mw_text(leg["power_kw"])}
        for offer in remote.pages("/api/outbox", type="StandingOffer", **query)
        if day or offer["day"] > today
        for order in (*offer["steps"], *offer["blocks"])
        for leg in order.get("legs", [order])
    ]
    show({"intraday": intraday, "day_ahead": day_ahead}, as_json=as_json)
    if not (as_json or intraday or day_ahead):
        print("There are no orders.")
