"""A book that has no meaning is refused, not cleared."""

import pytest

from services.day_ahead.auction import clear
from tests.services.day_ahead.auction.books import book_of, buy, line, sell, sell_block

FLAWS = {
    "step s is outside": [sell("s", 1, 1, interval=2)],
    "step s has negative power": [sell("s", -1, 1)],
    "step s is priced off the scale": [sell("s", 1, -0.01)],
    "block k is outside": [sell_block("k", [1], 1, zone="Z")],
    "block k has negative power, or none": [sell_block("k", [], 1)],
    "id x is used twice": [buy("x", 1, 1), sell_block("x", [1], 1)],
    "s, is not a block": [sell("s", 1, 1), sell_block("k", [1], 1, parent="s")],
    "its own ancestor": [sell_block("j", [1], 1, parent="k"), sell_block("k", [1], 1, parent="j")],
    "does not join two zones": [line("A", "A", 1)],
    "is negative": [line("A", "B", -1)],
    "given twice": [line("A", "B", 1), line("A", "B", 2)],
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_the_flaw_is_named(flaw):
    with pytest.raises(ValueError, match=flaw):
        clear(book_of(*FLAWS[flaw], zones="AB"))
