"""What was understood of a file, for its preview and for every answer to it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import Any

from schemas.units import mwh_text

_LISTED = 1_000


def ranges(numbers: Iterable[int]) -> str:
    """
    >>> ranges([5, 1, 2, 3, 9, 10])
    '1-3, 5, 9-10'
    """
    runs = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in run] for _, run in runs)
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in ends)


@dataclass
class Report:
    """What the sender is told about how its file was read.

    `notes` has whatever was taken from the market's rules because the file did not say it.
    """

    columns: list[tuple[str, str]] = field(default_factory=list)
    unread_columns: list[str] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)
    _skipped: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    _intervals: dict[tuple[date, str, int], set[int]] = field(default_factory=dict)
    _energy_wh: Counter[tuple[date, str, int]] = field(default_factory=Counter)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def skip(self, line: int, reason: str) -> None:
        self._skipped[reason].add(line)

    def count(
        self, day: date, subject: str, minutes: int, intervals: Iterable[int], energy_wh: int
    ) -> None:
        """Add to the total of a point, a side, a unit or a line of a notification."""
        self._intervals.setdefault((day, subject, minutes), set()).update(intervals)
        self._energy_wh[day, subject, minutes] += energy_wh

    def as_fields(self) -> dict[str, Any]:
        totals = [
            {
                "day": str(day),
                "of": subject,
                "minutes": minutes,
                "intervals": ranges(intervals),
                "mwh": mwh_text(self._energy_wh[day, subject, minutes]),
            }
            for (day, subject, minutes), intervals in sorted(self._intervals.items())[:_LISTED]
        ]
        notes = list(self.notes)
        for name, count in (("totals", len(self._intervals)), ("gaps", len(self.gaps))):
            if count > _LISTED:
                notes.append(f"Only the first {_LISTED:,} of {count:,} {name} are listed.")
        return {
            "days": sorted({str(day) for day, _, _ in self._intervals}),
            "columns": [{"heading": name, "read_as": role} for name, role in self.columns],
            "unread_columns": self.unread_columns,
            "notes": notes,
            "totals": totals,
            "total_mwh": mwh_text(self._energy_wh.total()),
            "skipped": [
                {"reason": reason, "rows": len(lines), "lines": ranges(sorted(lines)[:_LISTED])}
                for reason, lines in self._skipped.items()
            ],
            "gaps": self.gaps[:_LISTED],
        }
