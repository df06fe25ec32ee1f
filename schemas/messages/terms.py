"""Words that several markets share."""

from enum import StrEnum


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"

    @property
    def sign(self) -> int:
        """+1 for a sale and -1 for a purchase, as in a contracted position."""
        return 1 if self is Side.SELL else -1
