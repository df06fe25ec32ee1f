"""Times as people write and read them: on the market's clock."""

import re
from collections.abc import Callable
from datetime import datetime

from schemas.calendar import _instants_showing, instant_of, moment_of, time_zone
from schemas.errors import InputError

_UTC_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z")


def instant_in(text: str, name: str, zone_name: Callable[[], str]) -> int:
    """Read a time as an instant in milliseconds.

    A time without an offset is the market's, and must be one that its clock shows once.
    """
    wrong = f"{name}, value {text!r}"
    try:
        moment = datetime.fromisoformat(text) if re.match(r"20\d\d-\d\d-\d\d.\d", text) else None
    except ValueError:
        moment = None
    if moment is None:
        raise InputError(f"{wrong}: expected a time such as 2025-10-14T18:00")
    if moment.tzinfo:
        return instant_of(moment)
    zone = time_zone(zone_name())
    instants = _instants_showing(moment, zone)
    if not instants:
        raise InputError(f"{wrong}: the clocks of {zone.key} skip this time")
    if len(instants) > 1:
        both = " or ".join(local_text(each, zone.key) for each in instants)
        raise InputError(f"{wrong}: this time comes twice in {zone.key}; write {both}")
    return instants[0]


def local_text(instant: int, zone_name: str) -> str:
    moment = moment_of(instant).astimezone(time_zone(zone_name))
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")


def with_local_times(text: str, zone_name: Callable[[], str]) -> str:
    """A stage's sentence, with its UTC times on the market's clock."""

    def local(found: re.Match[str]) -> str:
        return local_text(instant_of(datetime.fromisoformat(found[0])), zone_name())

    return _UTC_TIME.sub(local, text)
