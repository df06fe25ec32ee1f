"""What the auction takes for granted. Participants' orders are validated long before this."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence, Set
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from services.day_ahead.auction.book import Book, Place


def require_well_formed(book: Book) -> None:
    """Raise ValueError for a book that has no meaning, naming the first thing wrong with it."""
    places = set(book.places)
    flaws = chain(
        _order_flaws(book, places),
        _length_flaws(book),
        _link_flaws(book),
        _capacity_flaws(book, places),
    )
    if flaw := next(flaws, None):
        raise ValueError(f"cannot clear the book: {flaw}")


def _order_flaws(book: Book, places: Set[Place]) -> Iterator[str]:
    floor, cap = book.scale.floor_cents, book.scale.cap_cents
    for step in book.steps:
        if (step.zone, step.interval) not in places:
            yield f"step {step.order_id} is outside the book's zones and intervals"
        if step.power_kw < 0:
            yield f"step {step.order_id} has negative power"
        if not floor <= step.price_cents <= cap:
            yield f"step {step.order_id} is priced off the scale"
    for block in book.blocks:
        if any((block.zone, interval) not in places for interval in block.power_kw):
            yield f"block {block.order_id} is outside the book's zones and intervals"
        if not any(block.power_kw.values()) or min(block.power_kw.values()) < 0:
            yield f"block {block.order_id} has negative power, or none"
    names = [step.order_id for step in book.steps] + [block.order_id for block in book.blocks]
    for name in _repeated(names):
        yield f"the order id {name} is used twice"


def _length_flaws(book: Book) -> Iterator[str]:
    long_steps = [step for step in book.steps if step.length != 1]
    for step in long_steps:
        is_aligned = step.length in (2, 4) and (step.interval - 1) % step.length == 0
        if not is_aligned or step.intervals[-1] > book.intervals:
            yield f"step {step.order_id} is not for an aligned period of two or four intervals"
    if len({step.zone for step in long_steps}) > 1:
        yield "steps of several intervals are in more than one zone"


def _link_flaws(book: Book) -> Iterator[str]:
    names = {block.order_id for block in book.blocks}
    links = {block.order_id: [block.parent] for block in book.blocks if block.parent is not None}
    for child, [parent] in links.items():
        if parent not in names:
            yield f"the parent of block {child}, {parent}, is not a block of the book"
    try:
        TopologicalSorter(links).prepare()
    except CycleError as loop:
        yield f"block {loop.args[1][0]} is its own ancestor"


def _capacity_flaws(book: Book, places: Set[Place]) -> Iterator[str]:
    for row in book.capacities:
        ends = {(row.from_zone, row.interval), (row.to_zone, row.interval)}
        if len(ends & places) != 2:
            yield f"{row} does not join two zones of the book in one of its intervals"
        if row.power_kw < 0:
            yield f"{row} is negative"
    for line in _repeated([(row.from_zone, row.to_zone, row.interval) for row in book.capacities]):
        yield f"the capacity {line} is given twice"


def _repeated(keys: Sequence[Hashable]) -> list[Hashable]:
    if len(set(keys)) == len(keys):
        return []
    return [key for key, times in Counter(keys).items() if times > 1]
