"""The operators' daily work: access, needs, settlement runs and health."""

import json
import re
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, Key, day_of, month_of, say
from schemas.errors import InputError, some_of

app = typer.Typer()

Code = Annotated[str, Argument(help="The holder's code, such as ALPHA.")]
Out = Annotated[Path | None, Option(help="Write the credentials to this private file.")]


def _remote() -> Any:
    from infra.commands.remote import Remote

    return Remote()


def _hand_over(code: str, out: Path | None) -> None:
    from infra.private_files import write_private

    text = json.dumps(_remote().get(f"/api/credentials/{quote(code, safe='')}"), indent=2)
    if out is None:
        return print(text)
    try:
        write_private(out, f"{text}\n")
    except OSError as error:
        raise InputError(f"--out, value '{out}': {error.strerror}") from None
    return print(f"The credentials of {code} are in {out}.")


def _today() -> str:
    market = _remote().get("/api/market")
    if not market["now_ms"]:
        cure = "send set-clock first" if market["simulated"] else "see `wattbus health`"
        raise InputError(
            f"market time has not begun, so there is no today: {cure}, or give --since"
        )
    return str(market["today"])


def _version_on(code: str, day: object) -> dict[str, Any]:
    """A participant's entry on a day. Empty if it has none, or the caller may not see it."""
    try:
        return dict(_remote().get("/api/register", of=code, day=day)["participant"])
    except InputError:
        return {}


def _contact(text: str) -> dict[str, str]:
    if len(parts := [part.strip() for part in text.split(";")]) != 4:
        raise InputError(f"--contact, value {text!r}: expected NAME;POSITION;PHONE;EMAIL")
    return dict(zip(("name", "position", "phone", "email"), parts, strict=True))


@app.command()
def register(
    code: Code,
    name: Annotated[str, Option(help="The company's name.")],
    eic: Annotated[str, Option(help="Its EIC code.")],
    role: Annotated[list[str], Option(help="producer, supplier, trader and so on; repeat it.")],
    party: Annotated[
        str | None, Option(help="Who answers for its imbalances, if not itself.")
    ] = None,
    since: Annotated[str | None, Option(help="Its first day; today by default.")] = None,
    out: Out = None,
    address: Annotated[str, Option(help="Its address as free text; invoices need --street.")] = "",
    tax_id: Annotated[str, Option(help="Its VAT identifier.")] = "",
    iban: Annotated[str, Option(help="The account that its invoices name.")] = "",
    contact: Annotated[
        list[str] | None,
        Option(help="'NAME;POSITION;PHONE;EMAIL' of one who acts for it; repeat it."),
    ] = None,
    into_settled_month: Annotated[
        bool, Option("--into-settled-month", help="Its first day is meant to lie in one.")
    ] = False,
    reverse_charge: Annotated[
        bool, Option("--reverse-charge", help="It is a trader for tax, and buys untaxed.")
    ] = False,
    registration_number: Annotated[str, Option(help="Its number in the trade register.")] = "",
    street: Annotated[str, Option(help="Its office's street and number, for invoices.")] = "",
    city: Annotated[str, Option(help="Its city; in Bucharest SECTOR1 to SECTOR6.")] = "",
    postal_code: Annotated[str, Option(help="Its postal code.")] = "",
    region: Annotated[str, Option(help="Its region; in Romania a code such as RO-CJ.")] = "",
    country: Annotated[str, Option(help="Its country's code, such as MD.")] = "",
) -> None:
    """Register a participant, or correct a slip in its entry, and print its credentials."""
    first_day = day_of(since, "--since") if since else _today()
    roles = list(dict.fromkeys(role if party else [*role, "balance_responsible"]))
    version: dict[str, Any] = {
        "code": code,
        "name": name,
        "eic": eic,
        "roles": roles,
        "party": party,
    }
    office = {"street": street, "city": city, "country": country.upper()}
    office |= {"postal_code": postal_code, "region": region}
    if any(office.values()) and not (street and city and country):
        raise InputError("expected --street, --city and --country together")
    details = {
        "postal_address": office if street else None,
        "registration_number": registration_number,
        "address": address,
        "tax_id": tax_id,
        "iban": iban,
        "reverse_charge": reverse_charge,
        "contacts": [*map(_contact, contact or ())],
    }
    version |= details | {"valid_from": first_day}
    fields = {"version": version, "into_settled_month": into_settled_month}
    before = _version_on(code, first_day)
    if warning := _remote().submit("register-participant", fields).get("reason"):
        say(f"Warning: {warning}.")
    if before:  # An option that is left out is reset, which must not go unnoticed.
        for field, value in _version_on(code, first_day).items():
            if field != "valid_from" and value != before[field]:
                say(
                    f"{code}'s {field} was {json.dumps(before[field])}, and is {json.dumps(value)}."
                )
    if "person" in _remote().get("/api/me"):
        return print(f"{code} is registered. Its credentials need the operator's own token.")
    return _hand_over(code, out)


@app.command()
def void(
    kind: Annotated[str, Argument(help="participant, unit or point.")],
    code: Annotated[str, Argument(help="Its code in the register.")],
    since: Annotated[str | None, Option(help="Only the version that starts on this day.")] = None,
) -> None:
    """Strike a mistaken entry out of the register, while nothing depends on it."""
    first_day = day_of(since, "--since") if since else None
    _remote().submit("void-entry", {"entry": kind, "code": code, "valid_from": first_day})
    print(f"The {kind} {code}{f' from {first_day}' if first_day else ''} is void.")


@app.command()
def credentials(
    code: Code,
    renew: Annotated[bool, Option("--renew", help="Replace them; the old ones stop.")] = False,
    regulator: Annotated[bool, Option("--regulator", help="Make them for a regulator.")] = False,
    out: Out = None,
) -> None:
    """Print a holder's token and Kafka login."""
    if renew or regulator:
        _remote().submit("set-access", {"holder": code, "regulator": regulator})
    _hand_over(code, out)


@app.command()
def revoke(
    code: Code,
    regulator: Annotated[bool, Option("--regulator", help="The holder is a regulator.")] = False,
) -> None:
    """Take away a holder's access at once. Its orders stay in the market."""
    _remote().submit("set-access", {"holder": code, "revoked": True, "regulator": regulator})
    print(f"{code} has no access now.")


@app.command()
def need(
    direction: Annotated[str, Argument(help="up or down.")],
    megawatts: Annotated[str, Argument(help="Such as 25 or 12.5.")],
    start: Annotated[
        str, Option(help="On the market's clock, as 2025-10-01T10:00, or with an offset.")
    ],
    minutes: Annotated[int, Option(help="For how long.")] = 15,
    product: Annotated[str, Option(help="mFRR or RR.")] = "mFRR",
    key: Key = None,
    as_json: AsJson = False,
) -> None:
    """State a need for balancing energy, as the transmission operator."""
    from infra.commands._local_time import instant_in
    from infra.commands._needs import shortfall_text
    from infra.replay.report import show
    from schemas.units import mw_text

    if not re.fullmatch(r"[0-9]{1,7}(\.[0-9]{1,3})?", megawatts):
        raise InputError(f"MEGAWATTS, value {megawatts!r}: expected a number such as 12.5")
    start_ms, remote = instant_in(start, "--start", lambda: _remote().time_zone()), _remote()
    fields = {"direction": direction, "product": product, "start_ms": start_ms}
    fields |= {"end_ms": start_ms + minutes * 60_000, "power_kw": [int(Decimal(megawatts) * 1000)]}
    need_id = remote.submit("balancing-need", fields, key)["submission_id"]
    results = remote.pages("/api/outbox", type="NeedResult", need_id=need_id)
    intervals = [
        {"day": each["day"], "interval": each["interval"]}
        | {"selected": mw_text(each["selected_kw"]), "shortfall": mw_text(each["shortfall_kw"])}
        for result in results
        for each in result["intervals"]
    ]
    show({"need": need_id, "intervals": intervals}, as_json=as_json)
    if short := shortfall_text(each for result in results for each in result["intervals"]):
        say(f"Warning: the need is not met. There is a SHORTFALL of {short}.")


@app.command()
def start_run(
    month: Annotated[str, Option(help="The delivery month, as YYYY-MM.")],
    basis: Annotated[str, Option(help="measured, approved or final.")] = "measured",
    invoice: Annotated[bool, Option(help="Invoice the result, or only inform.")] = True,
    key: Key = None,
    skip_unreadable: Annotated[
        bool, Option("--skip-unreadable", help="Go without input that cannot be read.")
    ] = False,
) -> None:
    """Settle a month that has ended, in a running market."""
    fields = {"month": month_of(month), "basis": basis, "invoiced": invoice}
    if skip_unreadable:
        fields["skip_unreadable"] = True
    _remote().submit("settle-month", fields, key)
    print(f"{month} is settled.")
    flagged = _remote().pages("/api/topics/metering.suspect", month=month, latest="true")
    if suspect := [f"{each['point']} on {each['day']}" for each in flagged if each["energy_wh"]]:
        say(f"Warning: it counts impossible readings of {some_of(suspect)}.")


@app.command()
def health(as_json: AsJson = False) -> None:
    """Show whether each service runs, and its lag. The exit status is 1 if one has a problem."""
    from infra.replay.report import show
    from schemas.files.text import printable

    services = _remote().get("/api/health")
    problems = [f"{each['service']}: {each['problem']}" for each in services if each["problem"]]
    if as_json:
        show({"services": services}, as_json=True)
    else:
        rows = [
            {"service": each["service"], "state": each["state"], "lag": each["lag"]}
            for each in services
        ]
        show({"services": rows}, as_json=False)
        print("\n".join(map(printable, problems)) or "All is well.")
    raise typer.Exit(bool(problems))


@app.command()
def export_schemas(
    url: Annotated[str, Argument(help="Its address, with user:password@ if it needs them.")],
) -> None:
    """Import the market's schemas, under their own ids, into another Schema Registry."""
    from infra.registry_export import export
    from schemas.avro.subjects import subjects

    print(f"The registry has the market's {export(url)} schemas.")
    highest = max(each["id"] for versions in subjects().values() for each in versions)
    say(f"Their highest id is {highest:,}, and the registry may number new schemas on from there.")
