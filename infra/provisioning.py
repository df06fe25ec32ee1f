"""Bringing a cluster's topics in line with the catalogue. Doing it again changes nothing."""

import time

from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource, ResourceType

from schemas.errors import OperationError
from schemas.messages.terms import MARKET_OPERATOR
from streams.bus import TIMEOUT_SECONDS, Bus
from streams.catalogue import INBOX, OUTBOX, SHARED
from streams.topic import Topic

TOPICS = (*SHARED, INBOX.of(MARKET_OPERATOR), OUTBOX.of(MARKET_OPERATOR))


def provision(bus: Bus) -> list[str]:
    """Create missing topics and mend the settings of the rest. Returns the names created."""
    existing = bus.existing_topics()
    inboxes = map(INBOX.of, bus.inbox_owners())
    missing = [topic for topic in TOPICS if bus.name(topic) not in existing]
    present = [topic for topic in dict.fromkeys((*TOPICS, *inboxes)) if bus.name(topic) in existing]
    for topic in present:
        if (found := existing[bus.name(topic)]) != topic.partitions:
            raise OperationError(
                f"expected {topic.partitions} partitions in {bus.name(topic)}, found {found}"
            )
    bus.create(missing)
    deadline = time.monotonic() + TIMEOUT_SECONDS  # Brokers learn of a new topic a moment later.
    while not bus.existing_topics().keys() >= set(map(bus.name, missing)):
        if time.monotonic() > deadline:
            raise OperationError(f"the new topics did not appear at {bus.address}")
        time.sleep(0.05)
    if present:
        changes = [_settings_of(bus, topic) for topic in present]
        for done in bus.admin.incremental_alter_configs(changes).values():
            done.result(TIMEOUT_SECONDS)
    return [bus.name(topic) for topic in missing]


def _settings_of(bus: Bus, topic: Topic) -> ConfigResource:
    entries = [
        ConfigEntry(name, value, incremental_operation=AlterConfigOpType.SET)
        for name, value in topic.config.items()
    ]
    return ConfigResource(ResourceType.TOPIC, bus.name(topic), incremental_configs=entries)


def remove_topics(bus: Bus) -> None:
    """Delete every topic under the bus's prefix."""
    if names := list(bus.existing_topics()):
        for done in bus.admin.delete_topics(names).values():
            done.result(TIMEOUT_SECONDS)
