"""Which way a meter export's readings go, and which of them are active energy at all."""

from collections.abc import Collection

from schemas.files.uploads._cell_values import Flow
from schemas.files.uploads._columns import Column
from schemas.files.uploads._headings import Role
from schemas.files.uploads._measures import Dimension, find_register
from schemas.files.uploads._sheet import Exact, Line, Sheet
from schemas.files.uploads._words import UNKNOWN, folded, tags_of

_OPPOSITES = {Flow.OFFTAKE: Flow.INJECTION, Flow.INJECTION: Flow.OFFTAKE}
_ONE = {"1", "1.0", "1,0", "1.00", "1,00"}
_HOW_TO_SAY = (
    "call the column Offtake or Injection, add a column direction, or state direction=offtake, "
    "direction=injection or direction=net"
)


class Flows:
    def __init__(self, sheet: Sheet, expected: Collection[str]) -> None:
        self._sheet = sheet
        self._refuse_other_energy()
        sheet.require(Role.POINT, Role.TIME, Role.AMOUNT, expected=expected)
        self._by_heading = {each.place: self._of_heading(each) for each in sheet.of(Role.AMOUNT)}
        # The product's own layout has a usual unit and sign. Another system's export may not.
        headings = (folded(each.heading.text).split() for each in sheet.of(Role.POINT))
        self._is_own_layout = any({"point", "punct"} & set(words) for words in headings)
        self._signs: dict[tuple[Flow | None, bool], tuple[Line, Column]] = {}
        self._running: dict[tuple[str, ...], bool] = {}

    def _refuse_other_energy(self) -> None:
        """Refuse an unread column that would change the readings, such as more energy."""
        sheet = self._sheet
        has_amounts = sheet.of(Role.AMOUNT) or sheet.of(Role.SLOT)
        for column in (each for each in sheet.columns if each.role is None):
            tags, unit = column.heading.tags, column.heading.unit
            if "index" in tags and not has_amounts:
                raise sheet.refusal(
                    f"column {column.label} is a meter's index; expected each interval's energy"
                )
            if tags - {"meter"} == {"factor"} and sheet.cells[column.place] - _ONE:
                raise sheet.refusal(
                    f"column {column.label} may or may not have been applied to the readings; "
                    f"if it has, state 'ignore={column.label}'"
                )
            is_energy = unit and unit.dimension is Dimension.ENERGY and sheet.cells[column.place]
            if is_energy and UNKNOWN in tags and tags.isdisjoint({"aside", "index", "total"}):
                raise sheet.refusal(
                    f"column {column.label} holds energy, and its heading was not understood; "
                    f"call it Offtake or Injection, or state 'ignore={column.label}'"
                )

    def _of_heading(self, column: Column) -> Flow | None:
        named = {Flow(tag) for tag in column.heading.tags & set(Flow)}
        if "counterflow" in column.heading.tags and not named:
            others = {tag for c in self._sheet.of(Role.AMOUNT) for tag in c.heading.tags}
            named = {_OPPOSITES[flow] for flow in _OPPOSITES if flow in others} or set(Flow)
        if len(named) > 1 and not self._sheet.of(Role.DIRECTION):
            raise self._sheet.refusal(
                f"column {column.label} may be offtake or injection; {_HOW_TO_SAY}"
            )
        return named.pop() if len(named) == 1 else None

    def is_in_own_terms(self, column: Column) -> bool:
        """Whether it is in MWh when nothing gives its unit."""
        is_slot = column.role is Role.SLOT
        is_energy = column.heading.tags == {"energy"}
        return (is_energy or is_slot) and self._is_own_layout

    def active_lines(self) -> list[Line]:
        sheet = self._sheet
        first = (sheet.of(Role.SLOT) or sheet.of(Role.AMOUNT))[0]

        def is_active(line: Line) -> bool:
            unit = sheet.unit(line, first)
            if (unit and unit.dimension is Dimension.REACTIVE) or (
                sheet.value(line, Role.DIRECTION) is Flow.REACTIVE
            ):
                sheet.report.skip(line.number, "reactive energy")
                return False
            return True

        flags = sheet.each(sheet.lines, is_active)
        return [line for line, flag in zip(sheet.lines, flags, strict=True) if flag]

    def directed(self, line: Line, column: Column, wh: Exact | None) -> tuple[Flow, Exact | None]:
        """The flow, and the energy that went that way."""
        by_row, by_heading = (
            self._sheet.value(line, Role.DIRECTION),
            self._by_heading.get(column.place),
        )
        if by_row and by_heading and by_row is not by_heading:
            raise self._sheet.disagreement(line, self._sheet.of(Role.DIRECTION)[0], column)
        flow: Flow | None = by_row or by_heading
        if wh:
            self._signs.setdefault((flow, wh > 0), (line, column))
        if wh and wh < 0 and flow in _OPPOSITES:
            if flow is not by_row or flow is Flow.INJECTION:
                raise self._negative(line, column, flow)
            wh = -wh  # The sign and the column both say offtake.
        return flow or Flow.NET, wh

    def _negative(self, line: Line, column: Column, flow: Flow) -> Exception:
        rule = (
            f"the sign and the direction disagree: expected {flow} of zero or more; "
            "a net reading, positive into the grid, goes under the heading Energy"
        )
        return self._sheet.error(line, column, rule)

    def finish(self) -> None:
        """Once all rows are read, refuse the file if their signs leave the direction in doubt."""
        sheet, signs = self._sheet, self._signs
        if (Flow.OFFTAKE, False) in signs and (Flow.OFFTAKE, True) in signs:
            raise self._negative(*signs[Flow.OFFTAKE, False], Flow.OFFTAKE)
        if (None, True) in signs:
            line, _ = signs[None, True]
            if directions := sheet.of(Role.DIRECTION):
                raise sheet.error(line, directions[0], "must not be empty")
            is_doubtful = not self._is_own_layout or "offtake" in sheet.title_tags
            if is_doubtful and (None, False) not in signs:
                raise sheet.refusal(
                    f"nothing says whether the readings are offtake or injection; {_HOW_TO_SAY}"
                )
        if any(flow in (None, Flow.NET) for flow, _ in signs):
            sheet.report.note("Positive readings are taken as injection, and negative as offtake.")

    def may_be_running_total(self, line: Line, column: Column) -> bool:
        """Whether a cell could be a meter's index, and not an interval's energy.

        Exports put both indexes and intervals' energy under Reading, and under 1.8.0.
        """
        texts = tuple(line.text(each) for each in self._sheet.of(Role.DIRECTION))
        if texts not in self._running:
            found = (find_register(folded(text)) for text in texts)
            self._running[texts] = any("reading" in tags | tags_of(rest) for tags, rest in found)
        return self._running[texts] or "reading" in column.heading.tags
