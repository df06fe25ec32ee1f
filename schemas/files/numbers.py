"""Exact numbers from cells, with a point or a comma before the decimals.

A cell that is refused raises ValueError with the rule that it breaks.
"""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property

MAX_DIGITS = 15

_TOO_LARGE = 10**MAX_DIGITS
_POWERS_OF_TEN: list[int] = [10**power for power in range(MAX_DIGITS)]
_MAX_LENGTH = 60
_MARK_NAMES = {".": "point", ",": "comma"}
_MINUS_SIGNS = "-\N{MINUS SIGN}\N{EN DASH}"
_GAPS = " '\N{RIGHT SINGLE QUOTATION MARK}"

_NUMBER = re.compile(
    rf"""
    (?P<sign>[{_MINUS_SIGNS}+])?
    (?=[.,]?\d)
    (?P<whole> \d* | [1-9]\d{{0,2}} (?P<gap>[.,{_GAPS}]) \d{{3}} (?:(?P=gap)\d{{3}})* )
    (?: (?!(?P=gap)) (?P<mark>[.,]) (?P<part>\d*) )?
    (?: [eE] (?P<exponent>[-+]?\d{{1,3}}) )?
    """,
    re.VERBOSE | re.ASCII,
)
# One mark before three digits: decimals in one country, thousands in the next.
_TWO_READINGS = re.compile(rf"[{_MINUS_SIGNS}+]?[1-9]\d{{0,2}}([.,])\d{{3}}", re.ASCII)


class NumberReader:
    """Reads the numbers of one file. `cells` gives all of its cells, should one be in doubt."""

    def __init__(self, delimiter: str, cells: Callable[[], Iterable[str]]) -> None:
        self._delimiter = delimiter
        self._cells = cells
        self.plain_mark = "," if delimiter == ";" else "."

    def scaled(self, text: str, decimals: int) -> int:
        """Read a number in units of its last allowed decimal.

        Nearly every cell is plain digits with the file's usual mark, so those take a short cut.
        """
        whole, _, part = text.partition(self.plain_mark)
        spare = decimals - len(part)
        digits = whole.removeprefix("-") + part
        if 0 <= spare <= MAX_DIGITS - len(digits) and digits.isdigit() and digits.isascii():
            if len(part) == 3 and self._doubts[self.plain_mark]:
                self._refuse_ambiguity(text)
            return int(whole + part) * _POWERS_OF_TEN[spare]
        return self._scaled_from_any_spelling(text, decimals)

    def _scaled_from_any_spelling(self, text: str, decimals: int) -> int:
        digits, places = self._read(text)
        if places <= decimals:
            value: int = digits * 10 ** (decimals - places)
        else:
            value, rest = divmod(digits, 10 ** (places - decimals))
            if rest:
                raise ValueError(_precision_rule(decimals))
        if abs(value) >= _TOO_LARGE:
            raise ValueError(_size_rule(MAX_DIGITS - decimals))
        return value

    def fraction(self, text: str) -> Fraction:
        digits, places = self._read(text)
        value = digits / Fraction(10) ** places
        if abs(value) >= _TOO_LARGE:
            raise ValueError(_size_rule(MAX_DIGITS))
        return value

    def _read(self, text: str) -> tuple[int, int]:
        """The number's digits, and how many of them are decimals."""
        if len(text) > _MAX_LENGTH:
            raise ValueError(f"expected a number of at most {MAX_DIGITS} digits")
        self._refuse_ambiguity(text)
        return _read_any_spelling(text)

    def _refuse_ambiguity(self, text: str) -> None:
        match = _TWO_READINGS.fullmatch(text)
        if match and (cause := self._doubts[match[1]]):
            raise ValueError(
                f"the {_MARK_NAMES[match[1]]} may mark decimals or thousands, because {cause}; "
                f"write {text}0 for decimals or {text.replace(match[1], '')} for thousands"
            )

    @cached_property
    def _doubts(self) -> dict[str, str | None]:
        """For each mark, why it cannot be trusted to stand before decimals in this file."""
        examples = {mark: cell for cell in self._cells() if (mark := _proven_mark(cell))}
        return {mark: _doubt(mark, self._delimiter, examples) for mark in _MARK_NAMES}


def _read_any_spelling(text: str) -> tuple[int, int]:
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise ValueError(
            "expected a number, such as 1250 or 1250.5" if text else "expected a number"
        )
    whole = match["whole"].replace(match["gap"] or "", "")
    part = match["part"] or ""
    sign = 1 if match["sign"] in (None, "+") else -1
    return sign * int(whole + part), len(part) - int(match["exponent"] or 0)


def _proven_mark(text: str) -> str | None:
    """The decimal mark that a cell shows beyond doubt."""
    match = _NUMBER.fullmatch(text)
    if match is None or _TWO_READINGS.fullmatch(text):
        return None
    return match["mark"] if match["part"] else {".": ",", ",": "."}.get(match["gap"])


def _doubt(mark: str, delimiter: str, examples: dict[str, str]) -> str | None:
    other = "," if mark == "." else "."
    if other in examples:
        return f"this file also has decimal {_MARK_NAMES[other]}s, as in {examples[other]}"
    if mark == delimiter:
        return "this file's cells are separated by commas"
    if mark in examples or mark == {",": ".", ";": ","}.get(delimiter):
        return None
    return "no other number in this file shows which"


def _precision_rule(decimals: int) -> str:
    if decimals == 0:
        return "expected a whole number"
    return f"expected at most {decimals} decimal{'s' if decimals > 1 else ''}"


def _size_rule(whole_digits: int) -> str:
    return f"too large: expected at most {whole_digits} digits before the decimals"
