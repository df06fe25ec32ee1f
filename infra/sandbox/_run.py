"""Starts a sandbox's market, hands out its credentials, and keeps its companies playing."""

import json
import shlex
import ssl
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from datetime import date
from pathlib import Path
from threading import Event, Thread
from typing import NoReturn
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from pydantic import SecretStr

from infra._data_folder import claim, facts_of
from infra._disk import DiskWatch
from infra._stored_rulebook import rulebook_in_force
from infra.access.connection import operator_file, with_portal
from infra.access.keys import keys_of
from infra.demo import cast
from infra.logs import rotate
from infra.market import RunningMarket, running_market
from infra.operation import DATA_FORMAT, keep_running
from infra.private_files import write_private
from infra.sandbox._events import carry_out, local_text
from infra.sandbox._news import source_on
from infra.sandbox._pace import Pace, real_ms
from infra.sandbox._play import NEWCOMER, REGULATOR, Sandbox
from infra.sandbox._requests import answer_all, sole_sandbox
from infra.sandbox._story import FILE_NAME, Story, load_story
from infra.settings import Settings
from schemas.calendar import ONE_DAY
from schemas.errors import InputError, OperationError
from schemas.messages.base import Answer, Submission
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.rulebook import Rulebook, load_rulebook
from streams.bus import TIMEOUT_SECONDS
from streams.client import Client

Report = Callable[[str], None]

_HOLDERS = (NEWCOMER, MARKET_OPERATOR, REGULATOR, *cast.COMPANIES)


def run_sandbox(
    settings: Settings,
    speed: float,
    seed: int | None,
    start_ms: int | None,
    history_days: int,
    report: Report,
) -> None:
    settings = _on_its_own(settings)
    folder, rulebook = settings.data, load_rulebook(settings.rules)
    story = load_story(folder)
    if story is None and (folder / "market.json").exists():
        raise InputError(f"{folder} holds a market that is no sandbox; name another with --data")
    if story is None:
        story = _new_story(rulebook, seed, start_ms, history_days)
    elif seed not in (None, story.seed):
        raise InputError(
            f"{folder / FILE_NAME}: this sandbox's seed is {story.seed}, not {seed}; "
            "name a new folder with --data"
        )
    elif start_ms:
        report("Note: this sandbox resumes where it stopped. --start is only for a new one.")
    with suppress(KeyboardInterrupt), sole_sandbox(folder):
        DiskWatch(folder, lambda _: None).check()
        story.save(folder)
        claim(settings, {"format": DATA_FORMAT, "prefix": settings.prefix, "clock": "simulated"})
        if "rules" in settings.model_fields_set:
            claim(settings, facts_of(rulebook))
        secret = SecretStr(keys_of(settings).secret)  # The services inherit the shell's otherwise.
        served = with_portal(settings)
        report(f"The sandbox will be at {served.url}. Starting Kafka and the services.")
        settings = settings.model_copy(update={"http_port": served.http_port, "secret": secret})
        # As a temporary one, the broker does not sync each write, which would slow the clock.
        with running_market(settings, temporary=True, report=report) as market:
            rulebook = rulebook_in_force(market.bus, market.settings)
            live(market, sandbox_on(market, Client(market.bus), rulebook, story), speed, report)


def _on_its_own(settings: Settings) -> Settings:
    """Settings for a broker and a secret of the sandbox's own, whatever the shell has set."""
    changes = {"clock": "simulated", "kafka": None, "secret": None, "log_submissions": False}
    changes["answer_first"] = False  # The same seed must give the same story.
    return settings.model_copy(update=changes)


def _new_story(rulebook: Rulebook, seed: int | None, start_ms: int | None, days: int) -> Story:
    live_ms = start_ms or real_ms()
    first_day = rulebook.day_of(live_ms) - days * ONE_DAY
    _require_playable(rulebook, first_day)
    return Story(
        seed=1 if seed is None else seed,
        first_day=first_day,
        live_ms=live_ms,
        follows_real_clock=start_ms is None,
    )


def _require_playable(rulebook: Rulebook, first_day: date) -> None:
    lengths = {
        section.minutes
        for rules in (rulebook.on(first_day), rulebook.on(date.max))
        for section in (rules.market, rules.day_ahead, rules.intraday)
    }
    if len(lengths) > 1:
        raise InputError(
            f"the sandbox's companies need one length of interval in all markets from {first_day} "
            f"on, and {rulebook.source} has {' and '.join(map(str, sorted(lengths)))} minutes"
        )


def sandbox_on(market: RunningMarket, client: Client, rulebook: Rulebook, story: Story) -> Sandbox:
    folder = market.settings.data
    log = folder / "logs" / "sandbox.log"

    def refused(submission: Submission, answer: Answer) -> None:
        with log.open("a", encoding="utf-8") as file:
            file.write(f"{type(submission).__name__} {answer.key} was rejected: {answer}\n")
        rotate(log)

    source = source_on(market.bus)
    return Sandbox(client, source, rulebook, story, lambda: story.save(folder), refused)


def live(market: RunningMarket, sandbox: Sandbox, speed: float, report: Report) -> NoReturn:
    """Run the sandbox until Ctrl-C.

    The companies play in a thread of their own, while this one looks after the services.
    """
    stop, playing = Event(), Future[None]()

    def play() -> None:
        try:
            _play(market, sandbox, speed, report, stop)
        except BaseException as error:
            playing.set_exception(error)

    def check() -> None:
        if playing.done():
            playing.result()

    player = Thread(target=play, name="sandbox", daemon=True)
    player.start()
    try:
        keep_running(market, report, check)
    finally:
        stop.set()
        player.join(10)  # To the end of its stop, while the services still answer.


def _play(
    market: RunningMarket, sandbox: Sandbox, speed: float, report: Report, stop: Event
) -> None:
    folder = market.settings.data
    sandbox.open()
    _write_credentials(market.settings)
    pace, was_live, day = Pace(sandbox, speed), False, sandbox.today
    while not stop.is_set():
        answer_all(folder, lambda request: carry_out(sandbox, request))
        is_live = pace.move()
        if is_live and not was_live:
            report(_welcome(market.settings, sandbox, speed))
        elif not is_live and sandbox.today != day:
            report(f"Played {day}.")
        was_live, day = is_live, sandbox.today


def _write_credentials(settings: Settings) -> None:
    """Write each role's credentials anew, since the ports may have changed."""
    assert settings.token
    headers = {"Authorization": f"Bearer {settings.token.get_secret_value()}"}
    tls = ssl.create_default_context(cafile=settings.ca) if settings.tls_cert else None
    for code in _HOLDERS:
        request = Request(f"{settings.url}/api/credentials/{code}", headers=headers)
        try:
            with urlopen(request, timeout=2 * TIMEOUT_SECONDS, context=tls) as response:
                credentials = json.load(response)
        except OSError as error:
            if isinstance(error, HTTPError) and error.code == 404:  # The user has revoked it.
                continue
            raise OperationError(f"the portal gave no credentials for {code}: {error}") from None
        path = credentials_of(settings, code)
        write_private(path, json.dumps(credentials, indent=2) + "\n")
        url, token = (shlex.quote(credentials[name]) for name in ("url", "token"))
        write_private(path.with_suffix(".env"), f"export WATTBUS_URL={url} WATTBUS_TOKEN={token}\n")


def credentials_of(settings: Settings, code: str) -> Path:
    return settings.data / "credentials" / f"{code}.json"


def _welcome(settings: Settings, sandbox: Sandbox, speed: float) -> str:
    newcomer = credentials_of(settings, NEWCOMER)
    token = json.loads(newcomer.read_text(encoding="utf-8"))["token"]
    return (
        f"The sandbox is live at {local_text(sandbox, sandbox.now)} market time, "
        f"at {speed:g} times the real clock's speed. Ctrl-C stops it.\n"
        f"  Dashboard, as {NEWCOMER}: {settings.url}/#token={token}\n"
        f"  Reference: {settings.url}/docs\n"
        f"  Your credentials: {newcomer}, with every other role's beside it\n"
        f"  For the commands, as {NEWCOMER}: . {newcomer.with_suffix('.env')}\n"
        f"  For the commands, as the market operator: . {operator_file(settings)}\n"
        f"  To set something off: wattbus sandbox --data {settings.data} event --help"
    )
