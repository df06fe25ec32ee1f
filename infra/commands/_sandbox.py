"""`wattbus sandbox`, and the commands that steer one while it runs."""

from enum import StrEnum
from pathlib import Path
from time import sleep
from typing import Annotated

import typer
from typer import Argument, Option

from infra.commands.options import HttpPort, Port, instant_of_text, say
from schemas.errors import InputError

app = typer.Typer()

_MAX_SPEED = 1_000_000
Code = Annotated[str, Argument(help="A company, such as EMBER or HIGHLINE, or MARKET-OPERATOR.")]


class Event(StrEnum):
    HALT = "halt"
    RESUME = "resume"
    OUTAGE = "outage"
    SPIKE = "spike"
    FAILED_AUCTION = "failed-auction"
    MONTH_END = "month-end"


@app.callback(invoke_without_command=True)
def sandbox(
    context: typer.Context,
    data: Annotated[Path, Option(help="Its folder, from which it resumes.")] = Path(
        "wattbus-sandbox"
    ),
    rules: Annotated[str | None, Option(help="moldova, romania-2025, romania or a file.")] = None,
    speed: Annotated[float, Option(help="How many times as fast as the real clock.")] = 1,
    seed: Annotated[int | None, Option(help="It fixes the weather and the companies.")] = None,
    start: Annotated[str | None, Option(help="A new one's market time; now by default.")] = None,
    history: Annotated[int, Option(min=0, max=400, help="A new one's days of history.")] = 3,
    port: Port = None,
    http_port: HttpPort = None,
) -> None:
    """Run a test market in which invented companies trade all day, until Ctrl-C."""
    context.obj = data
    if context.invoked_subcommand:
        return
    from infra.sandbox._run import run_sandbox
    from infra.settings import load_settings

    if not 1 <= speed <= _MAX_SPEED:
        raise InputError(f"--speed, value {speed:g}: expected a number from 1 to {_MAX_SPEED:,}")
    start_ms = instant_of_text(start, "--start") if start else None
    settings = load_settings(rules=rules, data=data, port=port, http_port=http_port)
    run_sandbox(settings, speed, seed, start_ms, history, say)


@app.command()
def event(
    context: typer.Context,
    name: Event,
    plant: Annotated[str, Option(help="For an outage: HEARTH-1, STEPPE-1 or SUNFLOWER-1.")] = "",
    hours: Annotated[int, Option(min=1, max=240, help="How long an outage lasts.")] = 6,
) -> None:
    """Set something off in the running sandbox."""
    _ask(context, name, plant, hours)


@app.command()
def forward(
    context: typer.Context,
    until: Annotated[str, Argument(help="On the market's clock, such as 2025-06-30T18:00.")],
) -> None:
    """Play at full speed until a later time, and wait until it is there."""
    from infra.sandbox._requests import Request, ask

    _ask(context, "forward", until)
    while not (arrival := ask(context.obj, Request("arrival"))):
        sleep(0.2)
    print(arrival)


@app.command()
def take(context: typer.Context, code: Code) -> None:
    """Play a role yourself. Its bot cancels its intraday orders and falls silent."""
    _ask(context, "take", code)
    print(f"Its credentials are in {context.obj / 'credentials' / code}.json.")


@app.command()
def release(context: typer.Context, code: Code) -> None:
    """Give a role back to its bot."""
    _ask(context, "release", code)


def _ask(context: typer.Context, action: str, subject: str, hours: int = 0) -> None:
    from infra.sandbox._requests import Request, ask

    print(ask(context.obj, Request(action, subject, hours)))
