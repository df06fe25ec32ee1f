"""`wattbus demo`."""

import csv
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from infra.access.holders import OPERATOR, Clearance, Holder
from infra.access.keys import keys_of
from infra.archive import Archive
from infra.demo.cast import TRANSMISSION
from infra.demo.month import MONTH, DemoMonth
from infra.demo.results import Results, collect
from infra.demo.summary import print_summary
from infra.logs import last_line
from infra.market import trial_market
from infra.sandbox._play import Sandbox
from infra.sandbox._requests import sole_sandbox
from infra.sandbox._run import live, sandbox_on
from infra.sandbox._story import Story
from infra.settings import Settings
from schemas.calendar import ONE_DAY, days_of
from schemas.errors import InputError
from schemas.files.archive import write_archive
from schemas.rulebooks.rulebook import Rulebook, load_rulebook
from streams.catalogue import SERVICES
from streams.catalogue.estimator import ESTIMATOR
from streams.catalogue.watch import WATCH
from streams.client import Access, Client


def run_demo(settings: Settings, seed: int, out: Path | None, *, stay_up: bool) -> None:
    console, rulebook = Console(highlight=False, markup=False), load_rulebook(settings.rules)
    if out:
        _make_folder(out)
    console.print("Starting Kafka and the services.")
    # Nobody would see what the watch says of a demo that exits.
    services = [name for name in SERVICES if stay_up or name != WATCH]
    with trial_market(settings, rulebook, services) as market:
        if stay_up:
            _invite(market.settings, console)
        with market.client() as client:
            # The next month's companies begin while this one is wound up, unless that would
            # add their payments to the files.
            sequel = (
                sandbox_on(market, Client(market.bus), rulebook, _sequel(seed)) if stay_up else None
            )
            _play(client, rulebook, seed, console, None if out else sequel)
            if failed := market.supervisor.has_failed(ESTIMATOR):
                words = last_line(market.supervisor.folder / f"{ESTIMATOR}.log")
                console.print(f"The estimator cannot start, so there are no estimates: {words}")
            results = collect(client, rulebook, estimated=not failed)
            if out:
                _write(results, Archive(client.find), out)
        print_summary(results, console)
        if out:
            console.print(f"The results are in {out}.")
        if sequel:
            with suppress(KeyboardInterrupt), sole_sandbox(market.settings.data):
                _invite(market.settings, console)
                console.print(
                    f"Kafka is on {market.bus.address}, with the topics {market.bus.prefix}.*."
                )
                live(market, sequel, 1, partial(console.print, soft_wrap=True))


def _sequel(seed: int) -> Story:
    return Story(seed=seed, first_day=days_of(MONTH)[-1] + ONE_DAY, live_ms=0, follows_demo=True)


def _invite(settings: Settings, console: Console) -> None:
    """Print links that sign in to the dashboard.

    The tokens are those of invented companies, and end with the demo.
    """
    console.print(f"The dashboard is at {settings.url}. These links sign you in:")
    guests = {
        "a supplier": Holder("LINDEN", Clearance.PARTICIPANT),
        "the transmission operator": Holder(TRANSMISSION, Clearance.TRANSMISSION_OPERATOR),
        "the market operator": OPERATOR,
    }
    for role, holder in guests.items():
        link = f"{settings.url}/#token={keys_of(settings).token(holder)}"
        console.print(f"  as {role}: {link}", soft_wrap=True)


def _play(
    market: Access, rulebook: Rulebook, seed: int, console: Console, sequel: Sandbox | None
) -> None:
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(f"Playing {MONTH}", total=len(days_of(MONTH)))

        def on_day(day: date) -> None:
            progress.update(task, advance=1, description=f"Metered {day}")
            if not console.is_terminal:
                console.print(f"Metered {day}")

        before_stop = sequel.keep_up if sequel else lambda _: None
        DemoMonth(market, rulebook, seed, on_day, before_stop=before_stop).play()


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out, value '{folder}': {error.strerror}") from None


def _write(results: Results, archive: Archive, folder: Path) -> None:
    write_archive(folder / f"{MONTH}.archive", archive.month(MONTH))
    for name, rows in results.files().items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
