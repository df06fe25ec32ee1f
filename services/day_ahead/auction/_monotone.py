"""Sparing the calls of a costly function that moves one way, in steps."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Generic, TypeVar

V = TypeVar("V")


class Monotone(Generic[V]):
    """Such a function is level between two arguments that give the same value."""

    def __init__(self, function: Callable[[int], V]) -> None:
        self._function = function
        self._arguments: list[int] = []
        self._values: list[V] = []

    def __call__(self, argument: int) -> V:
        arguments, values = self._arguments, self._values
        above = bisect_left(arguments, argument)
        if above < len(arguments) and (
            arguments[above] == argument or (above and values[above - 1] == values[above])
        ):
            return values[above]
        values.insert(above, self._function(argument))
        arguments.insert(above, argument)
        return values[above]
