"""The catalogue as docs/topics.md: python -m streams.topics_page > docs/topics.md."""

from streams.catalogue import INBOX, INPUTS, OUTBOX, RESULTS
from streams.topic import Topic

_HEAD = """\
# Topics

This page is generated from `streams/catalogue` by `make schemas`. Every name begins with the
market's prefix, `wattbus.` by default. The schemas are in `schemas/avro`. A topic that anyone
reads is public. Each `.input` topic also has a compacted `.state` topic, which only its stage uses.

| Topic | Messages | Key | Kept | Partitions | Writers | Readers |
|---|---|---|---|--:|---|---|
"""


def _row(topic: Topic) -> str:
    cells = (
        f"`{topic.name}`",
        ", ".join(message.__name__ for message in topic.messages),
        topic.key,
        topic.retention.value,
        str(topic.partitions),
        ", ".join(topic.writers),
        ", ".join(topic.readers),
    )
    return f"| {' | '.join(cells)} |\n"


def page() -> str:
    results = sorted(RESULTS, key=lambda topic: topic.name)
    return _HEAD + "".join(map(_row, (*results, *INPUTS.values(), INBOX, OUTBOX)))


if __name__ == "__main__":
    print(page(), end="")
