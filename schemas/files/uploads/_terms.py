"""An offer's terms beyond price and quantity: exclusive groups, longer steps and balancing bids."""

import re
from datetime import date

from schemas.files.uploads._amounts import columns_of, power_kw
from schemas.files.uploads._cell_values import is_nothing
from schemas.files.uploads._columns import Column
from schemas.files.uploads._headings import Role
from schemas.files.uploads._measures import Dimension
from schemas.files.uploads._pairs import Pair
from schemas.files.uploads._periods import Period
from schemas.files.uploads._sheet import Line, Sheet
from schemas.files.uploads._words import folded
from schemas.messages.balancing_offers import BalancingBid, BidLink
from schemas.messages.terms import Direction
from schemas.rulebooks.rulebook import Rulebook

_ALL_OR_NOTHING = ("1", "1.0", "1,0", "100", "100%")
_DIRECTIONS = {Direction.UP: "up(ward)?|cre[s?]tere", Direction.DOWN: "down(ward)?|reducere"}
_LINKS = {
    BidLink.NONE: "none|simpl[ae]?|-",
    BidLink.MULTIPART: "multi[ -]?part",
    BidLink.EXCLUSIVE: "exclusiv[ae]?",
}


def refuse_conditions(sheet: Sheet, line: Line, honoured: Column | None = None) -> None:
    for column in sheet.of(Role.CONDITION):
        is_ratio = column.heading.text.lower().startswith(("mar", "min"))
        if column is not honoured and not (is_ratio and line.text(column) in _ALL_OR_NOTHING):
            _refuse_if_filled(sheet, line, column, "this market's offers have no such term")


def _refuse_if_filled(sheet: Sheet, line: Line, column: Column, why: str) -> None:
    if _is_filled(line, column):
        advice = f"state 'ignore={column.label}' to send them without it"
        raise sheet.error(line, column, f"{why}, so it cannot be honoured; {advice}")


def _is_filled(line: Line, column: Column) -> bool:
    return bool(text := line.text(column)) and not is_nothing(text)


def _says_exclusive(column: Column) -> bool:
    """Whether a heading says that its groups are exclusive.

    A heading that says only Group may mean a generator, or a balancing group.
    """
    return "condition" in column.heading.tags


def exclusive_group(sheet: Sheet, line: Line, *, is_block: bool, is_offered: bool) -> str | None:
    """The group of a day-ahead row, in a market that may or may not offer such groups."""
    group = None
    for column in sheet.of(Role.GROUP):
        if not _says_exclusive(column):
            if is_block and is_offered and _is_filled(line, column):
                rule = (
                    "if at most one block of this group is to be accepted, head the column "
                    f"exclusive_group; if not, state 'ignore={column.label}'"
                )
                raise sheet.error(line, column, rule)
            sheet.leave_unread(column)
        elif not is_offered:
            _refuse_if_filled(sheet, line, column, "this market's offers have no such term")
        elif not is_block:
            _refuse_if_filled(sheet, line, column, "only a block can be in an exclusive group")
        elif _is_filled(line, column):
            group = sheet.read(line, column)
    return group


def is_one_step(sheet: Sheet, period: Period, day: date, rulebook: Rulebook) -> bool:
    """Whether a row for several intervals is one longer step, rather than a step in each."""
    rules, line = rulebook.on(day).day_ahead, period.line
    if period.minutes <= rules.minutes:
        return False
    is_offered, choice = period.minutes in rules.longer_steps, sheet.value(line, Role.LONG_ROWS)
    if choice == "whole" and not is_offered:
        rule = f"this market has no step of {period.minutes} minutes, which this row is for"
        raise sheet.error(line, sheet.of(Role.LONG_ROWS)[0], rule)
    if choice is None and is_offered:
        for column in columns_of(sheet, period):
            unit = sheet.unit(line, column)
            if unit and unit.dimension is Dimension.ENERGY and sheet.number(line, column):
                rule = (
                    f"energy for {period.minutes} minutes cannot be split into intervals; "
                    "state long_rows=whole to offer it as one step, or give power in MW"
                )
                raise sheet.error(line, column, rule)
        sheet.report.note(
            f"A row of {period.minutes} minutes is taken as a separate step in each interval. "
            "State long_rows=whole for one step that is filled alike in all of them."
        )
    return bool(choice == "whole")


class BidReader:
    """Reads the balancing bids of a sheet.

    In a market that takes bids, a balancing row with a direction is a bid and not a pair.
    """

    def __init__(self, sheet: Sheet, rulebook: Rulebook) -> None:
        self._sheet, self._rulebook = sheet, rulebook
        sided = (each for each in sheet.of(Role.CONDITION) if "side" in each.heading.tags)
        self._direction = next(sided, None)
        self._terms = [c for role in (Role.LINK, Role.MINIMUM, Role.GROUP) for c in sheet.of(role)]
        self._has_bids = False

    def bid(self, period: Period, pair: Pair) -> BalancingBid | None:
        """A row's bid, or None for a plain pair. A plain pair with a bid's terms is refused."""
        sheet, line = self._sheet, period.line
        is_offered = bool(self._rulebook.on(pair.day).balancing.max_bids)
        column = self._direction if is_offered else None
        refuse_conditions(sheet, line, honoured=column)
        if column is None or not self.is_directed(line):
            self._refuse_terms(period, pair, is_offered)
            return None
        self._has_bids = True
        link = sheet.value(line, Role.LINK, _link)
        if link is None and any(_says_exclusive(c) and _is_filled(line, c) for c in self._terms):
            link = BidLink.EXCLUSIVE
        return BalancingBid(
            interval=pair.interval,
            direction=sheet.read(line, column, _direction),
            price_cents=pair.price_cents,
            power_kw=pair.power_kw,
            minimum_kw=self._minimum_kw(period, pair),
            link=link or BidLink.NONE,
            group=sheet.value(line, Role.GROUP) or "",
        )

    def is_directed(self, line: Line) -> bool:
        return self._direction is not None and _is_filled(line, self._direction)

    def finish(self) -> None:
        """Report the columns of bids as unread if no row was one."""
        if not self._has_bids:
            for column in self._terms:
                self._sheet.leave_unread(column)

    def _minimum_kw(self, period: Period, pair: Pair) -> int:
        return power_kw(self._sheet, period, self._sheet.of(Role.MINIMUM), pair.minutes) or 0

    def _refuse_terms(self, period: Period, pair: Pair, is_offered: bool) -> None:
        sheet, line = self._sheet, period.line
        for column in self._terms:
            if column.role is Role.LINK:
                binds = bool(re.search("exclusiv|multi", folded(line.text(column))))
            elif column.role is Role.MINIMUM:  # Without bids it only describes the unit.
                binds = is_offered and self._minimum_kw(period, pair) > 0
            else:
                binds = _says_exclusive(column)
            if binds:
                why = (
                    "that is a term of a bid, and this row has no direction, up or down"
                    if is_offered
                    else "this market's offers have no such term"
                )
                _refuse_if_filled(sheet, line, column, why)


def _direction(text: str) -> Direction:
    for direction, words in _DIRECTIONS.items():
        if re.fullmatch(words, folded(text)):
            return direction
    raise ValueError("expected up or down")


def _link(text: str) -> BidLink:
    for link, words in _LINKS.items():
        if re.fullmatch(words, folded(text)):
            return link
    raise ValueError("expected multipart, exclusive or none")
