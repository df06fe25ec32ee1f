"""Days as people write them: 2025-10-31, 31.10.2025 or 31/10/2025.

A cell that is refused raises ValueError with the rule that it breaks.
"""

import re
from datetime import date
from functools import cached_property

_DAY_FIRST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})(?!\d),?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})([./-])(\d\d?)\2(\d\d?)(?!\d)", re.ASCII)
_WITH_SLASHES = re.compile(r"(?<![\d/])(\d\d?)/(\d\d?)/\d{4}", re.ASCII)
_MIDNIGHT = re.compile(r"([ T]0?0:00(:00)?)?")
_EXPECTED = "expected a day of this century, such as 2025-10-31 or 31.10.2025"


class DateReader:
    """Reads the days of one file, whose `text` may settle whether day or month comes first."""

    def __init__(self, text: str) -> None:
        self._text = text

    def day(self, text: str) -> date:
        iso = self.year_first(text)
        try:
            if _MIDNIGHT.fullmatch(iso[10:]) and re.match(r"20\d\d-\d\d-", iso):
                return date.fromisoformat(iso[:10])
        except ValueError:
            pass
        raise ValueError(_EXPECTED)

    def year_first(self, text: str) -> str:
        """The text, with the day at its start as ISO 8601 has it."""
        if match := _YEAR_FIRST.match(text):
            year, _, month, day = match.groups()
        elif match := _DAY_FIRST.match(text):
            day, mark, month, year = match.groups()
            if int(month) > 12 >= int(day):
                raise ValueError(f"the month seems to come first; write {year}-{day:0>2}-{month}")
            if mark == "/" and int(month) != int(day) <= 12 and not self._shows_day_first:
                raise ValueError(
                    "the day or the month may come first, and the file's other dates do not "
                    f"settle it; write {day}.{month}.{year} if it is the day"
                )
        else:
            return text
        return f"{year}-{month:0>2}-{day:0>2}{text[match.end() :]}"

    @cached_property
    def _shows_day_first(self) -> bool:
        pairs = [(int(a), int(b)) for a, b in set(_WITH_SLASHES.findall(self._text))]
        return any(first > 12 for first, _ in pairs) and all(second <= 12 for _, second in pairs)
