"""Running estimates of imbalances. An imbalance is positive when there is energy to spare."""

from datetime import date

from schemas.messages.base import Message


class ImbalanceEstimate(Message):
    """A party's imbalance in each interval and what it would receive for it.

    `contracted_wh` includes balancing energy. `estimated` marks the intervals that rest on
    its plan or on estimated readings, and `estimated_ppm` is their share in millionths.
    `amount_cents` is null until the day has prices.
    """

    party: str
    day: date
    contracted_wh: tuple[int, ...]
    imbalance_wh: tuple[int, ...]
    estimated: tuple[bool, ...]
    estimated_ppm: int
    amount_cents: tuple[int, ...] | None

    @property
    def key(self) -> str:
        return f"{self.day}/{self.party}"

    @property
    def recipient(self) -> str:
        return self.party


class SystemEstimate(Message):
    """The system in each interval. Prices and costs are null until the day has prices.

    `imbalance_wh` is the sum of the parties' imbalances, `up_wh` and `down_wh` the balancing
    energy, and `cost_cents` what the system operator pays for that energy, net. `estimated_ppm` is
    the share of all parties' intervals that still rest on plans or estimates, in millionths.
    """

    day: date
    imbalance_wh: tuple[int, ...]
    up_wh: tuple[int, ...]
    down_wh: tuple[int, ...]
    cost_cents: tuple[int, ...]
    estimated_ppm: int
    deficit_price_cents: tuple[int, ...] | None
    surplus_price_cents: tuple[int, ...] | None

    @property
    def key(self) -> str:
        return str(self.day)
