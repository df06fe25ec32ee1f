"""A sandbox whose stages are called directly, with no broker."""

from collections import Counter
from datetime import date

from infra.sandbox._play import Sandbox
from infra.sandbox._story import Story
from schemas.messages.base import Message
from tests.scene import Scene, rules


def source_on(market):
    seen = Counter()

    def read(topics):
        for topic in topics:
            messages = market.read(topic, Message)
            yield from messages[seen[topic] :]
            seen[topic] = len(messages)

    return read


class Played(Scene):
    """`refusals` are the companies' submissions that the market rejected."""

    def __init__(self, first_day, country="moldova", seed=1, **sections):
        super().__init__(rules(country, **sections))
        self.refusals = []
        self.restart(Story(seed=seed, first_day=date.fromisoformat(first_day), live_ms=0))

    def restart(self, story):
        self.sandbox = Sandbox(
            self.market,
            source_on(self.market),
            self.rulebook,
            story,
            refused=lambda what, answer: self.refusals.append(f"{what.key}: {answer}"),
        )
        self.sandbox.open()

    def until(self, local_time):
        self.sandbox.play_until(self.instant(local_time))
        return self
