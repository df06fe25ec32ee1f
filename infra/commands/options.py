"""The options that several commands share."""

import re
import sys
from datetime import date, datetime
from typing import Annotated

from typer import Option

from schemas.calendar import MONTH_PATTERN, instant_of
from schemas.errors import InputError

_RULES_HELP = "moldova, moldova-2002, romania-2025, romania, open, or the path of a rulebook."
Rules = Annotated[str, Option(help=_RULES_HELP)]
MarketRules = Annotated[str | None, Option(help=f"{_RULES_HELP} The market's own, or Moldova's.")]
Kafka = Annotated[str | None, Option(help="host:port of an existing cluster.")]
Port = Annotated[int | None, Option(help="The embedded broker's port; a free one by default.")]
HttpPort = Annotated[int | None, Option(help="The dashboard's port; 8080 if that is free.")]
Key = Annotated[
    str | None, Option("--id", help="Sending the same id again only repeats the answer.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
OnBus = Annotated[bool, Option("--bus", help="Send the input through Kafka and the services.")]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def day_of(text: str, name: str = "--day") -> date:
    try:
        if re.fullmatch(r"20\d\d-\d\d-\d\d", text) and "2000-01-02" < text < "2099-12-31":
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise InputError(f"{name}, value {text!r}: expected a day of this century as YYYY-MM-DD")


def month_of(text: str) -> str:
    if not re.fullmatch(MONTH_PATTERN, text):
        raise InputError(f"--month, value {text!r}: expected a month of this century as YYYY-MM")
    return text


def instant_of_text(text: str, name: str) -> int:
    try:
        moment = datetime.fromisoformat(text)
        if moment.tzinfo and 2000 < moment.year < 2099:
            return instant_of(moment)
    except ValueError:
        pass
    raise InputError(f"{name}, value {text!r}: expected a time such as 2025-10-14T18:00+03:00")
