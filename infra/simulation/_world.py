"""What a move may look at, and the ways in which it draws its values."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from random import Random
from typing import Any, TypeVar

from infra.simulation._market import SimulatedMarket
from infra.simulation._setting import Setting
from schemas.calendar import HOUR, MINUTE, ONE_DAY, Calendar, month_of
from schemas.messages.base import Message, Submission
from schemas.messages.registry import Unit
from schemas.register import Register
from schemas.rulebooks.sections import Rules

T = TypeVar("T")
M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=Submission)

REASON = "A reason"


class World:
    """The simulated market as the moves see it, with ways to pick from it at random.

    `is_guess` is set while a move makes something that the market is not ready for.
    """

    def __init__(self, setting: Setting, random: Random) -> None:
        self.market, self.random = SimulatedMarket(setting.rulebook), random
        self.country, self.days, self._busy = setting.country, setting.days, setting.busy
        self.neighbour = "RO" if setting.country == "moldova" else "HU"
        self.has_left_bank = setting.country == "moldova" and self.chance(0.3)
        self.is_guess = False

    @property
    def now(self) -> int:
        return self.market.states["gateway", 0].now

    @property
    def today(self) -> date:
        return self.market.rulebook.day_of(self.now)

    @property
    def is_busy(self) -> bool:
        return self.now // HOUR * HOUR in self._busy

    @property
    def register(self) -> Register:
        return self.market.states["registry", 0].register

    def rules(self, day: date | None = None) -> Rules:
        return self.market.rulebook.on(day or self.today)

    def make(self, kind: type[S], sender: str = "", /, **fields: Any) -> S:
        """Make a submission. It gets its id when it is sent."""
        return kind(submission_id="-", sender=sender, **fields)

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def one(self, *choices: T) -> T:
        return self.random.choice(choices)

    def some(self, choices: Sequence[T], most: int) -> list[T]:
        """Pick at least one of the choices, and keep their order."""
        count = self.random.randint(1, min(most, len(choices)))
        return [choices[index] for index in sorted(self.random.sample(range(len(choices)), count))]

    def shuffled(self, things: Iterable[T]) -> list[T]:
        listed = list(things)
        return self.random.sample(listed, len(listed))

    def expect(self, condition: object) -> None:
        self.is_guess |= not condition

    def pick(self, ready: Iterable[T], otherwise: T) -> T:
        choices = list(ready)
        self.expect(choices)
        return self.random.choice(choices) if choices else otherwise

    def seen(self, kind: type[M], is_ready: Callable[[M], object] = bool) -> M | None:
        """One of the latest results of this kind."""
        ready: list[M | None] = [each for each in self.market.latest(kind) if is_ready(each)]
        return self.pick(ready, None)

    def price(self) -> int:
        """Few and round enough to meet each other, with a few that make rounding matter."""
        usual = self.one(0, 20_000, 50_000, 50_000, 70_000, 90_000, self.random.randrange(10**5))
        rare = self.one(-5_001, 1, 990_000, 1_400_000) if self.country == "romania" else 990_000
        return rare if self.chance(0.06) else usual

    def power(self, most_kw: int = 20_000) -> int:
        return 100 * self.random.randint(1, max(1, most_kw // 100))

    def energy(self) -> int:
        return self.random.randrange(1, 10**9)

    def day_ahead_of(self, gate: Callable[[date], int]) -> date:
        """A delivery day whose gate is still open, or has only just closed."""
        ready = [day for day in self.days if 0 <= gate(day) - self.now < 5 * 24 * HOUR]
        return self.pick(ready[:2], self.days[-1])

    def coming_day(self) -> date:
        soon = [day for day in self.days if self.today <= day <= self.today + ONE_DAY]
        return self.pick(soon, self.days[0])

    def later_day(self) -> date:
        """A day for a change in the register: mostly one of delivery, so that it matters."""
        later = [day for day in self.days if day > self.today]
        return self.one(*later, *later, *later, self.today + ONE_DAY)

    def past_day(self) -> date:
        return self.pick((day for day in self.days if day < self.today), self.days[0])

    def past_month(self) -> str:
        ended = (month_of(day) for day in self.days if month_of(day) < month_of(self.today))
        return self.pick(ended, month_of(self.days[0]))

    def busy_intervals(self, day: date, calendar: Calendar) -> list[int]:
        """The first interval of each busy hour, and the last."""
        starts = calendar.starts(day)
        edges = {at + part for at in self._busy for part in (0, HOUR - calendar.minutes * MINUTE)}
        return [number for number, start in enumerate(starts, 1) if start in edges] or [1]

    def busy_hour(self, notice_minutes: int, within_minutes: int = 24 * 60) -> int:
        """The start of one that is far enough ahead, and not too far."""
        first, last = (self.now + minutes * MINUTE for minutes in (notice_minutes, within_minutes))
        return self.pick((at for at in self._busy if first <= at <= last), self._busy[-1])

    def series(
        self, day: date, value: Callable[[], int], calendar: Calendar | None = None
    ) -> list[int]:
        """One value for each busy hour, and nothing in between."""
        values = {at: value() for at in self._busy}
        starts = (calendar or self.rules(day).calendar).starts(day)
        return [values.get(start // HOUR * HOUR, 0) for start in starts]

    def unit(self, day: date, is_ready: Callable[[Unit], object] = bool) -> Unit:
        any_unit = next(iter(self.register.units.values())).versions[0]
        return self.pick(filter(is_ready, self.register.units_on(day)), any_unit)
