"""Feeds a scene's topics to the watch's view, as the service does."""

from collections import Counter

from schemas.messages.base import Message
from schemas.messages.watch import MarketAlert
from services.watch._history import SOURCES
from services.watch._view import View
from streams.client import latest


class Watcher:
    def __init__(self, scene):
        self.view, self.published = View(scene.rulebook), []
        self._market, self._read = scene.market, Counter()

    def look(self, again=False):
        """What is published for the records since the last look, or for all of them `again`."""
        for topic in SOURCES:
            messages = self._market.read(topic, Message)
            for offset in range(0 if again else self._read[topic], len(messages)):
                self.view.take(topic.name, offset, messages[offset])
            self._read[topic] = len(messages)
        self.published += (results := list(self.view.refresh()))
        return results

    def latest(self, kind):
        self.look()
        return latest(each for each in self.published if isinstance(each, kind))

    def alerts(self):
        return [alert for alert in self.latest(MarketAlert) if not alert.withdrawn]

    def cited(self, alert):
        """The messages at the places that an alert names."""
        topics = {topic.name: topic for topic in SOURCES}
        found = [self._market.read(topics[e.topic], Message)[e.offset] for e in alert.evidence]
        assert [message.key for message in found] == [e.record_key for e in alert.evidence]
        return found
