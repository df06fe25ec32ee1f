"""One mistake that would explain a whole bill's differences, where listing them would not."""

from collections.abc import Callable, Mapping

from schemas.calendar import MINUTE
from schemas.files._imbalance_files import Billed

_HOUR = 60 * MINUTE
_LEAST_INTERVALS = 4  # Fewer could fit a pattern by chance.


def likely_mistake(own_wh: Mapping[int, int], bill: Mapping[int, Billed]) -> str | None:
    """Compare a party's imbalances with the billed ones, each by its interval's start."""
    billed_wh = {at: each.imbalance_wh for at, each in bill.items() if each.imbalance_wh}

    def fits(expected: Callable[[int], int], later: int = 0) -> bool:
        pairs = [(own_wh[at + later], wh) for at, wh in billed_wh.items() if at + later in own_wh]
        alike = sum(own == expected(billed) for own, billed in pairs)
        return len(pairs) >= _LEAST_INTERVALS and 10 * alike >= 9 * len(pairs)

    if fits(lambda wh: wh):
        return None
    if fits(lambda wh: -wh):
        return "the bill's imbalances have the opposite sign: here a deficit is negative"
    if fits(lambda wh: 1000 * wh):
        return "your imbalances are 1,000 times the bill's: if they are kWh, say so in the heading"
    if fits(lambda wh: wh, _HOUR) or fits(lambda wh: wh, -_HOUR):
        return "the bill's imbalances are yours an hour apart: one of the files may be in CET"
    return None
