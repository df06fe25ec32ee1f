"""An offer sheet's prices and quantities, one pair a row or several across it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from schemas.errors import InputError
from schemas.files.uploads._amounts import power_kw, price_cents
from schemas.files.uploads._columns import Column
from schemas.files.uploads._headings import Role
from schemas.files.uploads._periods import Period, Timeline
from schemas.files.uploads._sheet import Sheet
from schemas.files.uploads._words import folded, tags_of
from schemas.messages.terms import Side
from schemas.rulebooks.rulebook import Rulebook

IDLE = "no quantity"


@dataclass(frozen=True)
class Pair:
    """A price and a power in one of the market's intervals, of which it `covers` some minutes.

    With a `length` above 1 it is one step for that many intervals.
    """

    line: int
    day: date
    interval: int
    price_cents: int
    power_kw: int
    minutes: int
    covers: tuple[int, int]
    order_id: str | None = None
    parent: str | None = None
    group: str | None = None
    length: int = 1


@dataclass(frozen=True)
class PairColumns:
    """The columns of one pair. Several prices or quantities say the same in other units."""

    side: Side | None
    prices: Sequence[Column]
    quantities: Sequence[Column]


class PairReader:
    def __init__(self, sheet: Sheet, rulebook: Rulebook, timeline: Timeline) -> None:
        self._sheet, self._rulebook, self._timeline = sheet, rulebook, timeline
        _refuse_what_would_be_lost(sheet)
        self.columns = _pair_columns(sheet)

    def read(
        self, period: Period, columns: PairColumns, *, keep_zero: bool = False, whole: bool = False
    ) -> list[Pair]:
        """Read a period's price and quantity, as a pair for each of the market's intervals.

        Power for longer than an interval is repeated in each, unless the pair is kept `whole`.

        An idle pair gives nothing.
        """
        sheet, line, pieces = self._sheet, period.line, list(self._timeline.pieces(period))
        quantities = [period.slot] if period.slot else columns.quantities
        power = power_kw(sheet, period, quantities, period.minutes if whole else pieces[0][2])
        is_priced = any(line.text(column) for column in columns.prices)
        if power is None or not (power or (keep_zero and is_priced)):
            return []
        currency = self._rulebook.on(pieces[0][0]).market.currency
        price = price_cents(sheet, line, columns.prices, currency)
        pairs = [
            Pair(line.number, day, number, price, power, minutes, (period.start, period.minutes))
            for day, number, minutes in pieces
        ]
        return [replace(pairs[0], length=len(pairs))] if whole else pairs

    def each_period(self, take: Callable[[Period], bool]) -> None:
        """Call `take` on each period. A row for which it only returns false is reported as idle."""
        periods = self._timeline.periods(self._sheet.lines)
        found = zip(periods, self._sheet.each(periods, take), strict=True)
        idle = {period.line.number for period in periods}
        for line in idle - {period.line.number for period, is_taken in found if is_taken}:
            self._sheet.report.skip(line, IDLE)

    def whole_intervals(self, pairs: Sequence[Pair]) -> list[Pair]:
        """Join pairs that are shorter than the market's interval.

        Quarter-hours make an hour's pair only if all of them have the same price and power.
        """
        whole, parts = [], defaultdict[Hashable, list[Pair]](list)
        for pair in pairs:
            if pair.covers[1] >= pair.minutes:
                whole.append(pair)
            else:
                parts[pair.interval, pair.price_cents, pair.power_kw].append(pair)

        def joined(same: list[Pair]) -> Pair:
            first, spans = same[0], {pair.covers for pair in same}
            if len(spans) < len(same) or sum(minutes for _, minutes in spans) != first.minutes:
                raise InputError(
                    f"{self._sheet.name}, line {first.line}: it is for {first.covers[1]} minutes, "
                    f"and the market's intervals have {first.minutes}; expected the same price "
                    f"and quantity throughout interval {first.interval}"
                )
            return replace(first, covers=(first.covers[0], first.minutes))

        return whole + self._sheet.each(parts.values(), joined)


def _refuse_what_would_be_lost(sheet: Sheet) -> None:
    """Refuse unread columns that seem to hold another pair, or to mark rows cancelled."""
    unread = [each for each in sheet.columns if each.role is None and each.heading.tags]
    filled = [c for c in unread if sheet.cells[c.place] and "aside" not in c.heading.tags]
    price, quantity = (
        next((each for each in filled if tag in each.heading.tags), None)
        for tag in ("price", "amount")
    )
    if price and quantity:
        raise sheet.refusal(
            f"the columns {price.label} and {quantity.label} seem to be a pair; number them, as "
            f"in Price 2 and Quantity 2, or state 'ignore={price.label}'"
        )
    for column in filled:
        if any(tags_of(folded(cell)) == {"cancelled"} for cell in sheet.cells[column.place]):
            raise sheet.refusal(
                f"column {column.label} calls some rows cancelled; delete them, "
                f"or state 'ignore={column.label}'"
            )


def _side(column: Column) -> Side | None:
    return next((side for side in Side if side in column.heading.tags), None)


def _pair_columns(sheet: Sheet) -> list[PairColumns]:
    """Match each price column with its quantity column.

    Columns belong together by the side and number in their headings, or else by their order.
    """
    groups: defaultdict[tuple[Side | None, int], tuple[list[Column], list[Column]]]
    groups = defaultdict(lambda: ([], []))
    for column in sheet.of(Role.PRICE):
        groups[_side(column), column.heading.number or 1][0].append(column)
    for column in sheet.of(Role.AMOUNT):
        groups[_side(column), column.heading.number or 1][1].append(column)
    if sheet.of(Role.SLOT) and len(groups) > 1:
        raise sheet.refusal("expected one price a row, since the intervals run across it")
    found: list[PairColumns] = []
    for (side, number), (prices, quantities) in groups.items():
        shared = groups.get((None, number), ([], []))[0] if side else []
        is_shared = not side and any(key in groups for key in ((each, number) for each in Side))
        if quantities or sheet.of(Role.SLOT):
            if not (prices := prices or shared):
                raise sheet.refusal(f"column {quantities[0].label} has no price beside it")
            found += _in_order(sheet, side, prices, quantities)
        elif not is_shared:
            raise sheet.refusal(f"column {prices[0].label} has no quantity beside it")
    return found


def _in_order(
    sheet: Sheet, side: Side | None, prices: list[Column], quantities: list[Column]
) -> Iterator[PairColumns]:
    repeats = [
        [c for c in columns if (c.heading.unit, c.heading.money) == (first.unit, first.money)]
        for columns in (prices, quantities)
        for first in (each.heading for each in columns[:1])
    ]
    if all(len(each) == 1 for each in repeats):
        yield PairColumns(side, prices, quantities)
    elif len(prices) == len(quantities):
        pairs = zip(prices, quantities, strict=True)
        yield from (PairColumns(side, [price], [quantity]) for price, quantity in pairs)
    else:
        repeated = max(repeats, key=len)
        places = " and ".join(str(column.place + 1) for column in repeated)
        raise sheet.refusal(f"column {repeated[0].role} is repeated, as headings {places}")
