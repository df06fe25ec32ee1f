"""A value for each interval of a day, some of which the journals may not tell."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from infra.audit._register import Registers
from schemas.rulebooks.rulebook import Rulebook

Known = list[int | None]


def zeros(rulebook: Rulebook, day: date) -> Known:
    return [0] * rulebook.on(day).calendar.count(day)


def add(total: Known, series: Iterable[int | None], sign: int = 1) -> Known:
    pairs = zip(total, series, strict=True)
    return [None if a is None or b is None else a + sign * b for a, b in pairs]


def by_party(
    parts: Iterable[tuple[str, Sequence[int | None]]],
    day: date,
    registers: Registers,
    nothing: Known,
) -> defaultdict[str, Known]:
    """Participants' series, summed for the parties that answer for them in each interval."""
    totals: defaultdict[str, Known] = defaultdict(lambda: nothing)
    for code, series in parts:
        parties = registers.parties(code, day)
        for party in set(parties):
            own = (value if p == party else 0 for value, p in zip(series, parties, strict=True))
            totals[party] = add(totals[party], own)
    return totals
