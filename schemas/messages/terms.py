"""Words that several markets share, and the limits on what a message may hold."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.calendar import MONTH_PATTERN

MAX_PRICE_CENTS = 10**9
MAX_POWER_KW = 10**9
MAX_ENERGY_WH = 10**12
MAX_TOTAL_WH = 10**15
MAX_COST_CENTS = 10**13
MAX_ID_LENGTH = 100
MAX_INTERVALS = 100
FIRST_DAY = date(2000, 1, 1)
LAST_DAY = date(2099, 12, 31)

# A code is part of topic names, and so of folder names on disks that ignore letter case.
CODE_PATTERN = r"^[A-Z0-9][A-Z0-9_-]{0,39}$"

Code = Annotated[str, Field(pattern=CODE_PATTERN)]
Id = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH)]
Day = Annotated[date, Field(ge=FIRST_DAY, le=LAST_DAY)]
Month = Annotated[str, Field(pattern=MONTH_PATTERN)]
Price = Annotated[int, Field(ge=-MAX_PRICE_CENTS, le=MAX_PRICE_CENTS)]
Power = Annotated[int, Field(gt=0, le=MAX_POWER_KW)]
PowerOrZero = Annotated[int, Field(ge=0, le=MAX_POWER_KW)]
Instant = Annotated[int, Field(ge=946_684_800_000, lt=4_102_444_800_000)]  # 2000 to 2099
Explanation = Annotated[str, Field(min_length=1, max_length=2000)]
SignedPower = Annotated[int, Field(ge=-MAX_POWER_KW, le=MAX_POWER_KW)]
PowerSeries = Annotated[
    tuple[Annotated[int, Field(ge=0, le=MAX_POWER_KW)], ...], Field(max_length=MAX_INTERVALS)
]
SignedEnergy = Annotated[int, Field(ge=-MAX_ENERGY_WH, le=MAX_ENERGY_WH)]

# The exchange's counterparty. Its inbox exists from the start, and it may act for anyone.
MARKET_OPERATOR = "MARKET-OPERATOR"
# The counterparty of balancing energy and imbalances.
SYSTEM_OPERATOR = "SYSTEM-OPERATOR"


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"

    def __init__(self, value: str) -> None:
        # +1 for a sale and -1 for a purchase, as in a contracted position.
        self.sign = 1 if value == "sell" else -1

    @property
    def opposite(self) -> "Side":
        return Side.BUY if self is Side.SELL else Side.SELL


class Market(StrEnum):
    DAY_AHEAD = "day_ahead"
    INTRADAY = "intraday"

    @property
    def party(self) -> str:
        """The exchange's own balance responsible party (ANRE 283/2020, point 232¹)."""
        return self.name.replace("_", "-")


class Admission(StrEnum):
    """What a participant is registered for: three markets, and answering for imbalances."""

    DAY_AHEAD = "day_ahead"
    INTRADAY = "intraday"
    BALANCING = "balancing"
    RESPONSIBILITY = "responsibility"

    @property
    def operator(self) -> str:
        """Who keeps that register."""
        return MARKET_OPERATOR if self.name in Market.__members__ else SYSTEM_OPERATOR


class Direction(StrEnum):
    UP = "up"
    DOWN = "down"

    @property
    def sign(self) -> int:
        """+1 for more energy in the grid and -1 for less."""
        return 1 if self is Direction.UP else -1


class Product(StrEnum):
    AFRR = "aFRR"
    MFRR = "mFRR"
    RR = "RR"


FASTEST_FIRST = tuple(Product)


RESERVED_CODES = frozenset({MARKET_OPERATOR, SYSTEM_OPERATOR, *(each.party for each in Market)})
