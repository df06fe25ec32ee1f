"""A move makes one kind of submission, as someone who knows the rules would."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from infra.simulation._world import World
from schemas.messages.base import Submission

Make = Callable[[World], Iterable[Submission]]


class Move(NamedTuple):
    """A way to make one kind of submission.

    `weights` are how often it is made before, during and after the delivery days.
    """

    kind: type[Submission]
    make: Make
    weights: tuple[float, float, float]

    @property
    def theme(self) -> str:
        return self.make.__module__.rpartition(".")[2]


MOVES: dict[type[Submission], Move] = {}


def move(
    kind: type[Submission], *, before: float = 0, during: float = 0, after: float = 0
) -> Callable[[Make], Make]:
    def enter(make: Make) -> Make:
        MOVES[kind] = Move(kind, make, (before, during, after))
        return make

    return enter
