"""Reading a stage's state back from its changelog."""

from collections.abc import Iterable, Mapping

from confluent_kafka import Message as KafkaRecord

from streams.codec import decode
from streams.state import Change, State


def restore(states: Mapping[int, State], records: Iterable[KafkaRecord]) -> None:
    """Fill each partition's state from its changelog.

    Only the latest of each key is decoded, and what belongs on a shelf not at all.
    """
    latest: dict[tuple[int, str, str], bytes] = {}
    for record in records:
        partition, payload = record.partition() or 0, record.value()
        table, _, key = (record.key() or b"").decode().partition("/")
        if (shelf := states[partition].shelves.get(table)) is not None:
            shelf.store(key, payload)
        elif payload:
            latest[partition, table, key] = payload
        else:
            latest.pop((partition, table, key), None)
    for partition, table, key in list(latest):
        states[partition].restore(Change(table, key, decode(latest.pop((partition, table, key)))))
    for state in states.values():
        state.reindex()
