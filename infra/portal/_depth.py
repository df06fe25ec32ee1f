"""The intraday books of a day, from the mirror."""

from collections import defaultdict
from typing import Any

from infra.portal.mirror import Mirror, Query
from schemas.messages.intraday import DepthChange, DepthLevel, DepthSnapshot
from schemas.messages.terms import Side
from streams.catalogue.intraday import DEPTH_CHANGES, DEPTH_SNAPSHOTS


def books_of(mirror: Mirror, day: str) -> list[dict[str, Any]]:
    """Each contract's last snapshot, with the changes since."""
    books: defaultdict[tuple[int, int], dict[tuple[Side, int], DepthLevel]] = defaultdict(dict)
    sequences: dict[tuple[int, int], int] = {}
    snapshots = mirror.read(DEPTH_SNAPSHOTS, DepthSnapshot, day)
    known = {(each.interval, each.length): each.sequence for each in snapshots}
    later = []
    for stored in mirror.find(Query(DEPTH_CHANGES, period=day, latest=True)):
        last = DepthChange.model_validate_json(stored.json)
        if (missing := last.sequence - known.get((last.interval, last.length), 0)) > 0:
            query = Query(
                DEPTH_CHANGES,
                period=day,
                fields={"interval": last.interval, "length": last.length},
                before=stored.offset + 1,
                limit=missing,
                newest_first=True,
            )
            later += [DepthChange.model_validate_json(e.json) for e in reversed(mirror.find(query))]
    updates: list[DepthSnapshot | DepthChange] = [*snapshots, *later]
    for update in updates:
        contract = update.interval, update.length
        books[contract] |= {(level.side, level.price_cents): level for level in update.levels}
        sequences[contract] = update.sequence
    return [
        {"interval": place[0], "length": place[1], "sequence": sequences[place], "levels": levels}
        for place, book in sorted(books.items())
        if (levels := sorted((each for each in book.values() if each.power_kw), key=_best_first))
    ]


def _best_first(level: DepthLevel) -> tuple[Side, int]:
    return level.side, level.side.sign * level.price_cents
