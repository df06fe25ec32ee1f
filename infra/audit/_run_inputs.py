"""A settlement run reads only what the stages upstream had published."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from infra.audit._journals import Finding, Journals
from infra.audit._runs import Run, runs_of
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.rulebooks._settlement_days import by_national_days, trading_days_of

_Published = defaultdict[tuple[type, str], list[Any]]


def run_inputs(journals: Journals) -> Iterator[Finding]:
    published: _Published = defaultdict(list)
    for kind in (MeteredPosition, BalancingEnergy):
        for sent in journals.of("scheduling.input", kind):
            published[kind, sent.message.key].append(_figures_of(sent.message))
    for run in runs_of(journals):
        is_national = by_national_days(run.market_rulebook, run.row.message.month)
        for row in run.inputs:
            day = row.message.input
            # Settlement itself adds what a plant under test drew, where that is missing.
            metered = () if any(any(plant.withdrawn_wh) for plant in day.trials) else day.metered
            for read in map(_figures_of, (*metered, *day.balancing)):
                if not is_national:
                    is_known = read in published[type(read), read.key]
                elif isinstance(read, MeteredPosition):
                    is_known = _has_published_values(read, run, published)
                else:
                    is_known = _has_published_trades(read, day.day, run, published)
                if not is_known:
                    text = f"{run} read a {type(read).__name__} {read.key} that nobody published"
                    yield Finding(day.day, text, [row])


def _figures_of(message: Any) -> Any:
    """Settlement works out the parties of balancing energy again."""
    if not isinstance(message, BalancingEnergy):
        return message
    return message.but(party="", trades=tuple(each.but(party="") for each in message.trades))


def _places(day: date, run: Run) -> list[tuple[date, int]]:
    """The trading day and interval of each interval of a national day."""
    trading = run.market_rulebook.on(day).calendar
    return [trading.locate(start) for start in run.rulebook.on(day).calendar.starts(day)]


def _has_published_values(read: MeteredPosition, run: Run, published: _Published) -> bool:
    """Whether each trading day's part of a run's input is from one published position.

    A part may be empty, if the run takes none.
    """
    parts: defaultdict[date, dict[int, int | None]] = defaultdict(dict)
    for (day, interval), energy_wh in zip(_places(read.day, run), read.energy_wh, strict=True):
        parts[day][interval] = energy_wh
    taken = trading_days_of(run.row.message.month, run.market_rulebook)
    for day, part in parts.items():
        versions = published[MeteredPosition, f"{day}/{read.party}"] if day in taken else []
        known = [{n: each.energy_wh[n - 1] for n in part} for each in versions]
        if part not in (known or [dict.fromkeys(part, 0)]):
            return False
    return True


def _has_published_trades(
    read: BalancingEnergy, day: date, run: Run, published: _Published
) -> bool:
    """Whether a run's balancing trades are those that were published.

    The record keeps its trading day, and its trades have the national day's numbers.
    """
    if read.day not in trading_days_of(run.row.message.month, run.market_rulebook):
        return False
    places = enumerate(_places(day, run), 1)
    numbers = {interval: number for number, (own, interval) in places if own == read.day}
    return any(
        read.trades
        == tuple(t.but(interval=numbers[t.interval]) for t in each.trades if t.interval in numbers)
        for each in published[BalancingEnergy, read.key]
    )
