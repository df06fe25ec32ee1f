"""The `wattbus` command. Each subcommand imports what it needs, so that all start quickly."""

import atexit
import gc
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from infra.commands import (
    _bill,
    _people,
    _sandbox,
    _upkeep,
    accounting,
    assurance,
    money,
    notes,
    operations,
    operator_work,
    participant_work,
    prices,
    reading,
)
from infra.commands._groups import ByUser
from infra.commands._narrowing import narrowed
from infra.commands.options import (
    AsJson,
    HttpPort,
    Kafka,
    MarketRules,
    OnBus,
    Port,
    Rules,
    day_of,
    say,
)
from schemas.errors import InputError, OperationError

app = typer.Typer(
    cls=ByUser,
    help="A wholesale electricity market on Kafka.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(participant_work.app)
app.add_typer(operator_work.app)
app.add_typer(money.app)
app.add_typer(_bill.app)
app.add_typer(notes.app)
app.add_typer(reading.app)
app.add_typer(accounting.app)
app.add_typer(operations.app)
app.add_typer(assurance.app)
app.add_typer(_upkeep.app)
app.add_typer(_sandbox.app, name="sandbox")
app.add_typer(prices.app, name="prices")
app.add_typer(_people.tokens, name="token")
app.add_typer(_people.approvals, name="approvals")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"wattbus {version('wattbus')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A wholesale electricity market on Kafka."""


@app.command()
def demo(
    seed: Annotated[int, Option(help="The same seed gives the same invoices.")] = 1,
    once: Annotated[bool, Option("--once", help="Exit when the month is invoiced.")] = False,
    out: Annotated[Path | None, Option(help="Write the results to this folder.")] = None,
    rules: Annotated[str, Option(help="moldova, romania or romania-2025.")] = "moldova",
    kafka: Kafka = None,
    port: Port = None,
    http_port: HttpPort = None,
) -> None:
    """Play an invented month through Kafka, from offers to invoices."""
    from infra.demo.run import run_demo
    from infra.settings import load_settings

    settings = load_settings(rules=rules, kafka=kafka, port=port, http_port=http_port)
    run_demo(settings, seed, out, stay_up=not once)


@app.command()
def up(
    rules: MarketRules = None,
    data: Annotated[Path | None, Option(help="The data folder; wattbus-data by default.")] = None,
    kafka: Kafka = None,
    port: Port = None,
    without: Annotated[list[str] | None, Option(help="A service that you run yourself.")] = None,
    broker_only: Annotated[bool, Option("--broker-only", help="Start no service.")] = False,
    http_port: HttpPort = None,
    host: Annotated[str | None, Option(help="The name by which other machines call.")] = None,
    tls_cert: Annotated[Path | None, Option(help="Switch TLS on with this PEM chain.")] = None,
    tls_key: Annotated[Path | None, Option(help="The certificate's key.")] = None,
    insecure: Annotated[bool, Option("--insecure", help="Let anyone use Kafka.")] = False,
) -> None:
    """Run the market on the real clock until Ctrl-C, resuming from its data folder."""
    from infra.operation import operate
    from infra.settings import load_settings
    from streams.catalogue import SERVICES

    settings = load_settings(
        rules=rules,
        data=data,
        kafka=kafka,
        port=port,
        http_port=http_port,
        host=host,
        tls_cert=tls_cert,
        tls_key=tls_key,
        insecure=insecure or None,
    )
    operate(settings, SERVICES if broker_only else without or [], say)


@app.command()
def run(
    name: Annotated[str, Argument(help="The service, such as day-ahead; or a worker, metering.2.")],
    rules: MarketRules = None,
    kafka: Kafka = None,
) -> None:
    """Run one service against a broker that is already up."""
    from infra.operation import operate_one
    from infra.settings import load_settings

    operate_one(name, load_settings(rules=rules, kafka=kafka), say)


@app.command()
def provision(kafka: Kafka = None) -> None:
    """Create the catalogue's topics on a cluster, and mend their settings."""
    from infra import provisioning
    from infra.service import bus_of
    from infra.settings import load_settings

    created = provisioning.provision(bus_of(load_settings(kafka=kafka)))
    print("\n".join(f"created {name}" for name in created) or "every topic was already there")


@app.command()
def clear(
    orders: Annotated[Path, Argument(help="The order book, as CSV.")],
    rules: Rules,
    day: Annotated[str, Option(help="The delivery day, as YYYY-MM-DD.")],
    minutes: Annotated[int | None, Option(help="15, 30 or 60; the rulebook's by default.")] = None,
    capacities: Annotated[Path | None, Option(help="Transfer capacities, as CSV.")] = None,
    as_json: AsJson = False,
    on_bus: OnBus = False,
) -> None:
    """Clear a day-ahead auction from a file."""
    from infra.replay.clear import clear_files
    from infra.replay.report import show
    from schemas.rulebooks.rulebook import load_rulebook

    report = clear_files(
        orders, capacities, load_rulebook(rules), day_of(day), minutes, on_bus=on_bus, say=say
    )
    show(report, as_json=as_json)


@app.command()
def match(
    orders: Annotated[Path, Argument(help="Order events in the order of arrival, as CSV.")],
    as_json: AsJson = False,
    on_bus: OnBus = False,
) -> None:
    """Match intraday orders from a file."""
    from infra.replay.match import match_file
    from infra.replay.report import show

    show(match_file(orders, on_bus=on_bus), as_json=as_json)


def main() -> None:
    # Being told to stop, or losing the terminal, unwinds as Ctrl-C does and stops the children.
    for signal_number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal_number != signal.SIGHUP or signal.getsignal(signal_number) != signal.SIG_IGN:
            signal.signal(signal_number, signal.default_int_handler)
    # Messages hold no cycles, and walking them all again and again took a quarter of `clear`.
    gc.set_threshold(2_000_000, 20, 100)
    # Our matrices are small, so numpy's threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic's search for plugins reads the files of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    atexit.register(gc.freeze)  # Nor is it worth collecting them at the end.
    try:
        narrowed(app, sys.argv[1:])()
    except (InputError, OperationError) as error:
        say(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
