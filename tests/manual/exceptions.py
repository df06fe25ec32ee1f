"""How each printed command is run. One that is not listed here runs in CI, and must succeed."""

import re
from typing import NamedTuple


class Quick(NamedTuple):
    """It runs in CI, in the tutorial's sandbox, after the commands `before` it.

    What it prints must match `prints`. One that is `endless` then gets Ctrl-C.
    """

    prints: str = ""
    before: tuple[str, ...] = ()
    endless: bool = False


class Slow(NamedTuple):
    """`make manual` runs it in a fresh clone, or else `in_sandbox` among its page's quick ones.

    A server runs `until` it prints that, and on until the page starts another or ends.
    """

    until: str = ""
    in_sandbox: bool = False
    beside_server: bool = False


class NotRun(NamedTuple):
    """`shown_by` is the file that runs it in CI, in a state that the sandbox cannot be put in."""

    reason: str
    shown_by: str = ""


# Within a sentence these only name a command, which needs arguments or is printed in some block.
NAMES = {
    *("wattbus up", "wattbus run", "wattbus demo", "wattbus sandbox", "wattbus simulate"),
    *("wattbus audit", "wattbus clear", "wattbus settle", "wattbus prices import"),
    *("wattbus register", "wattbus credentials", "wattbus revoke", "wattbus void"),
    *("wattbus explain", "wattbus invoice", "wattbus notes", "wattbus compare", "wattbus template"),
    *("wattbus rulebook change", "wattbus confirm-clock", "wattbus retry-parked"),
}

OPERATOR = ". wattbus-sandbox/operator.env"
NEWCOMER = ". wattbus-sandbox/credentials/NEWCOMER.env"
HIGHLINE = ". wattbus-sandbox/credentials/HIGHLINE.env"
LIVE, UP = "event --help", "operator.env"
TWO_REQUESTS_WAIT = (
    "wattbus sandbox take MARKET-OPERATOR",
    "printf '[market]\\nsecond_approval = true\\n' | cat examples/rules.toml - > two-people.toml",
    "wattbus rulebook change two-people.toml --from 2025-07-02 --reason 'Two people'",
    "wattbus submit set-clock to=2025-07-02T00:01",
    *(
        f"! wattbus submit post-guarantee market=intraday amount=9000000 --for NEWCOMER --id {name}"
        for name in ("guarantee-17", "guarantee-18")
    ),
    "wattbus token issue colleague --trading > colleague.token",
    "export WATTBUS_TOKEN=$(cat colleague.token)",
)
DRILLS = "infra/faults/_drills.py"

# By a pattern for the start of "page: command". The first that matches holds.
EXCEPTIONS = {
    r".*: (make test$|make lint$|\.ci/run)": NotRun("It is CI itself.", ".ci/run"),
    r".*: make manual": NotRun("It is what runs the slow ones."),
    r".*: wattbus confirm-clock": NotRun("The machine's clock must have jumped.", DRILLS),
    r".*: wattbus retry-parked": NotRun("A stage must have failed.", DRILLS),
    r".*: wattbus export-schemas": NotRun("It needs your registry.", "tests/infra/test_access.py"),
    r".*: wattbus submit reword-halt": NotRun("It exists only after the worked change."),
    # Installing, and working on the code
    r".*: make demo$": Slow(until=LIVE),
    r".*: (\w+=\S+ )?make ": Slow(),
    r".*: (pip|python3.11|python -m venv|\.\./assume-env|\. \.venv|\.venv/bin/python)": Slow(),
    r".*: (mvn|java|\(cd examples/go)": Slow(in_sandbox=True),
    # Markets of their own
    r"docs/tutorial.md: wattbus sandbox --start": Quick(prints=LIVE),
    r".*: (\.venv/bin/)?wattbus sandbox($| --)": Slow(until=LIVE),
    r".*: (\w+=\S+ )?wattbus up": Slow(until=UP),
    r".*: wattbus run metering": Slow(until="is up", beside_server=True),
    r"docs/access.md: openssl": Slow(),
    r"docs/operations.md: (grep|export|wattbus (submit|backup|restore))": Slow(),
    r".*: wattbus (demo|faults|simulate .*--seeds)": Slow(),
    r".*: python -m benchmarks.romanian_prices": Quick(prints="1 of 1 single prices"),
    r".*: python (-m )?benchmarks": Slow(),
    # Roles that a table gives, and what a page supposes to have happened
    r"docs/commands.md: wattbus (submit (day-ahead|cancel)|orders|invoices)": Quick(
        before=(NEWCOMER,)
    ),
    r"docs/commands.md: wattbus need": Quick(before=(HIGHLINE,)),
    r"docs/commands.md: wattbus (start-run|token|parked)": Quick(before=(OPERATOR,)),
    r"docs/access.md: wattbus approvals list": Quick("guarantee-18", TWO_REQUESTS_WAIT),
    r".*: wattbus void participant ALHPA": Quick(
        before=("wattbus register ALHPA --name Alhpa --eic 00X10B1DDE0E15B0 --role trader",)
    ),
    # What must be printed, where a success could be empty
    r".*: curl -N": Quick(prints="id: ", endless=True),
    r".*: curl .*api/outbox": Quick(prints='"order_id": ?"back"'),
    r".*: python examples/watch_prices": Quick(prints="day-ahead 2025-07-01 MD", endless=True),
    r".*: python examples/first_trade.py": Quick(prints="Bought 1.000 MW for 2025-07-01 23:00"),
    r".*: python examples/first_trade_kafka": Quick(prints="Bought 1000 kW"),
    r".*: python examples/battery": Quick(prints="That earns at least"),
    r".*: python examples/market_maker": Quick(prints="buy at"),
    r".*: python examples/control_system": Quick(prints='"event": "Activation"'),
    r".*: wattbus prices import": Quick(prints="2025-07-10"),
}


def treatment_of(command):
    """None for what only names a command."""
    if command.is_inline and command.text in NAMES:
        return None
    line = f"{command.page}: {command.text}"
    return next((how for start, how in EXCEPTIONS.items() if re.match(start, line)), Quick())
