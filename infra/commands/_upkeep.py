"""What the market operator does when `health` is red, and the rulebook's commands."""

import json
import time
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from infra.commands.options import AsJson, Key, day_of, instant_of_text
from schemas.errors import InputError

if TYPE_CHECKING:
    from infra.commands.remote import Remote
    from schemas.messages.rule_changes import MarketRulebook
    from schemas.rulebooks.rulebook import Rulebook

app = typer.Typer()
rulebook_app = typer.Typer(help="The rulebook on which the market runs.", no_args_is_help=True)
app.add_typer(rulebook_app, name="rulebook")

_TICK_SECONDS = 30


def _remote() -> "Remote":
    from infra.commands.remote import Remote

    return Remote()


@app.command()
def confirm_clock(
    now: Annotated[str, Argument(help="The time by your own watch: 2027-03-01T09:00+02:00.")],
) -> None:
    """Let market time go on after a jump of the machine's clock that was right."""
    from schemas.calendar import instant_text

    remote = _remote()
    held_ms = remote.get("/api/market")["now_ms"]
    remote.submit("set-clock", {"to_ms": instant_of_text(now, "NOW")})
    deadline = time.monotonic() + _TICK_SECONDS
    while (now_ms := remote.get("/api/market")["now_ms"]) == held_ms:
        if time.monotonic() > deadline:
            return print("Market time goes on when the inboxes are read and the clock is past it.")
        time.sleep(0.2)
    return print(f"Market time goes on from {instant_text(now_ms)}.")


def _waiting(remote: "Remote") -> list[dict[str, Any]]:
    found = remote.pages("/api/topics/parked", latest="true")
    waiting = (each for each in found if each["status"] in ("failed", "behind"))
    return sorted(waiting, key=lambda each: (each["stage"], each["partition"], each["number"]))


@app.command()
def parked(as_json: AsJson = False) -> None:
    """List the messages that a stage failed on, and those that wait behind them."""
    waiting = _waiting(_remote())
    if as_json:
        return print(json.dumps({"parked": waiting}))
    from schemas.files.text import printable

    for each in waiting:
        place = f", partition {each['partition']}" if each["stage"] == "metering" else ""
        what = f"{each['kind']} {each['message_key']}".strip()
        print(printable(f"{each['stage']}{place}, number {each['number']}: {what}"))
        print(printable(f"    {each['reason']}"))
    return None if waiting else print("Nothing is parked.")


@app.command()
def retry_parked(
    stage: Annotated[str, Argument(help="The stage that parked them, such as invoicing.")],
    discard: Annotated[
        list[int] | None, Option(help="The number of one to give up instead; repeat it.")
    ] = None,
    reason: Annotated[str, Option(help="Why it is given up.")] = "",
    partition: Annotated[int | None, Option(help="One of metering's; all by default.")] = None,
) -> None:
    """Have a stage try its parked messages again, in their order."""
    remote = _remote()
    found = sorted({each["partition"] for each in _waiting(remote) if each["stage"] == stage})
    partitions = (found or [0]) if partition is None else [partition]
    if discard and len(partitions) > 1:
        raise InputError(f"--discard: each partition of {stage} has its numbers; give --partition")
    for each in partitions:
        fields = {"stage": stage, "partition": each, "discard": discard or [], "reason": reason}
        remote.submit("retry-parked", fields)
    print(f"{stage} has nothing parked" + ("." if partition is None else " in that partition."))


def rulebook_versions(remote: "Remote") -> list["MarketRulebook"]:
    from schemas.messages.rule_changes import MarketRulebook

    found: dict[int, MarketRulebook] = {}
    for each in remote.pages("/api/topics/rulebook"):
        found.setdefault(each["version"], MarketRulebook.model_validate(each))
    return list(found.values())


def _print_changes(old: "Rulebook", new: "Rulebook", since: date) -> None:
    from schemas.files.text import printable
    from schemas.rulebooks._versions import changes_in_words

    for line in changes_in_words(old, new, since) or ["no value, only articles or marks"]:
        print(f"    {printable(line)}")


@rulebook_app.command("show")
def show_rulebook() -> None:
    """Print the whole rulebook as TOML, with every parameter's history."""
    print(rulebook_versions(_remote())[-1].text, end="")


@rulebook_app.command()
def history() -> None:
    """List the rulebook's versions, and what each changed."""
    from schemas.files.text import printable
    from schemas.rulebooks._versions import rulebook_of

    first, *later = versions = rulebook_versions(_remote())
    print(printable(f"1. {first.source}"))
    for before, each in zip(versions, later, strict=False):
        print(printable(f"{each.version}. {each.source}, from {each.since}: {each.reason}"))
        _print_changes(rulebook_of(before), rulebook_of(each), each.since or date.min)


@rulebook_app.command()
def change(
    rules: Annotated[str, Argument(help="moldova, romania-2025, romania or a file.")],
    since: Annotated[str, Option("--from", help="The first delivery day, as YYYY-MM-DD.")],
    reason: Annotated[str, Option(help="Such as the regulator's decision.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Only check it.")] = False,
    key: Key = None,
) -> None:
    """Run on another rulebook from a day on, if all that is open would stand under it."""
    from schemas.rulebooks._versions import from_given, given_text, rulebook_of

    first_day = day_of(since, "--from")
    text = given_text(rules)
    remote = _remote()
    current = rulebook_of(rulebook_versions(remote)[-1])
    fields = {"text": text, "source": Path(rules).name[:200], "since": first_day, "reason": reason}
    remote.submit("change-rulebook", fields | {"trial": dry_run}, key)
    print(f"From {first_day}, {rules} {'would change' if dry_run else 'changes'}:")
    _print_changes(current, from_given(rules, text), first_day)
