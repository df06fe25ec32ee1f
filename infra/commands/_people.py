"""`wattbus token` and `wattbus approvals`: the people and systems that act for a company."""

from typing import TYPE_CHECKING, Annotated
from urllib.parse import quote

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, Key, say

if TYPE_CHECKING:
    from infra.commands.remote import Remote

tokens = typer.Typer(help="Give your people and systems tokens of their own.", no_args_is_help=True)
approvals = typer.Typer(help="See and decide what waits for a second person.", no_args_is_help=True)

Person = Annotated[str, Argument(help="A name in small letters, such as night-desk.")]
Request = Annotated[str, Argument(help="The request's id, as `wattbus approvals list` shows it.")]


def _remote() -> "Remote":
    from infra.commands.remote import Remote

    return Remote()


@tokens.command()
def issue(
    person: Person,
    trading: Annotated[bool, Option("--trading", help="It may submit, not only read.")] = False,
    days: Annotated[int, Option(min=1, max=731, help="For how long it holds.")] = 90,
) -> None:
    """Print a new token for a person or a system. Its earlier one stops."""
    from infra.commands._local_time import local_text

    remote = _remote()
    expires_ms = remote.get("/api/market")["now_ms"] + days * 86_400_000
    rights = "trading" if trading else "read_only"
    remote.submit("issue-token", {"person": person, "rights": rights, "expires_ms": expires_ms})
    print(remote.get(f"/api/tokens/{quote(person, safe='')}")["token"])
    until = local_text(expires_ms, remote.time_zone())
    say(f"{person} may {'trade' if trading else 'only read'} until {until}.")


@tokens.command()
def revoke(person: Person) -> None:
    """Stop a person's token at once. Its orders stay in the market."""
    _remote().submit("revoke-token", {"person": person})
    print(f"{person} has no access now.")


@tokens.command("list")
def list_tokens(as_json: AsJson = False) -> None:
    """List your company's tokens, without their secrets."""
    from infra.commands._local_time import local_text
    from infra.replay.report import show

    remote = _remote()
    rows = [
        {name: each[name] for name in ("person", "rights", "status")}
        | {"expires": local_text(each["expires_ms"], remote.time_zone())}
        for each in remote.get("/api/tokens")
    ]
    show({"tokens": rows}, as_json=as_json)
    if not (rows or as_json):
        print("There are no personal tokens.")


@approvals.command("list")
def list_approvals(as_json: AsJson = False) -> None:
    """List what your colleagues have sent that waits for approval."""
    import json

    from infra._forms import fields_of
    from infra.commands._fields import as_pairs
    from infra.commands._submit_help import MESSAGES
    from schemas.files.text import printable

    kinds = {message.__name__: message for message in MESSAGES.values()}
    waiting = _remote().get("/api/worklist")["approvals"]
    if as_json:
        return print(json.dumps({"approvals": waiting}))
    for each in waiting:
        who = each["requested_by"] or each["sender"]
        print(printable(f"{each['request_id']}: {each['kind']} from {who}"))
        pairs = as_pairs(json.loads(each["content"]), fields_of(kinds[each["kind"]]))
        print(f"  {printable(' '.join(pairs))}")
    return None if waiting else print("Nothing waits for approval.")


@approvals.command()
def approve(request: Request, key: Key = None) -> None:
    """Approve a colleague's submission, with your personal token. It is carried out at once."""
    _remote().submit("decide-approval", {"request_id": request, "approved": True}, key)
    print("approved and accepted")


@approvals.command()
def decline(request: Request, reason: Annotated[str, Option(help="Why.")] = "") -> None:
    """Decline a colleague's submission, or withdraw your own."""
    fields = {"request_id": request, "approved": False, "reason": reason}
    _remote().submit("decide-approval", fields)
    print("declined")
