"""Where a replay runs, and how a file's parties come to be registered there.

The market is imported only where it is used, as `wattbus clear` needs none.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING

from infra.invented import registration
from schemas.messages.base import SetClock, Submission
from schemas.messages.registry import Role
from schemas.messages.terms import CODE_PATTERN, RESERVED_CODES
from schemas.rulebooks.rulebook import Rulebook

if TYPE_CHECKING:
    from streams.client import Access


@contextmanager
def venue(rulebook: Rulebook, stage: str, *, on_bus: bool) -> Iterator["Access"]:
    stages = ("gateway", "registry", stage)
    if on_bus:
        from infra.market import trial_market  # Only now, as these take a third of a second.
        from infra.settings import load_settings

        with trial_market(load_settings(), rulebook, stages) as market, market.client() as client:
            yield client
    else:
        from infra.direct import DirectMarket

        yield DirectMarket(rulebook, stages)


def codes_for(names: Iterable[str]) -> dict[str, str]:
    """Each name's code on the bus: itself, or a number in the same order if any is unfit."""
    ordered = sorted(set(names))
    if all(re.fullmatch(CODE_PATTERN, name) and name not in RESERVED_CODES for name in ordered):
        return {name: name for name in ordered}
    return {name: f"P{number:07}" for number, name in enumerate(ordered, 1)}


def set_clock(instant: int) -> SetClock:
    return SetClock(submission_id=f"clock-{instant}", to_ms=instant)


def open_market(
    market: "Access", now: int, since: date, codes: Iterable[str], *roles: Role
) -> None:
    from streams.client import submit_all

    registrations: list[Submission] = [registration(code, since, *roles) for code in codes]
    submit_all(market, [set_clock(now), *registrations])
