"""Suspending whole markets in an exceptional situation (ANRE 283/2020, points 762-765)."""

from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.terms import Admission, Explanation

MARKETS = (Admission.DAY_AHEAD, Admission.INTRADAY, Admission.BALANCING)


class SuspendMarkets(Submission):
    """Suspend markets for everyone at once, or resume them. None named means all three.

    `decision` names that of the Commission for Exceptional Situations.
    """

    suspended: bool
    decision: Explanation
    markets: Annotated[tuple[Admission, ...], Field(max_length=3)] = ()


class MarketSuspension(Message):
    """Whether a whole market is suspended, since when, and by which decision."""

    market: Admission
    suspended: bool
    decision: str
    since_ms: int

    @property
    def key(self) -> str:
        return self.market
