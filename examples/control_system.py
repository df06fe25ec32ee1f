"""A control system that states a need for balancing energy, and prints the dispatch events.

It imports nothing from wattbus. It needs `pip install "confluent-kafka[avro]"` and the .avsc files.

    python examples/control_system.py localhost:9092 HIGHLINE up 25 2025-10-01T10:00+03:00
"""

import argparse
import io
import json
import sys
import time
import uuid
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import fastavro
from confluent_kafka import Consumer, Producer, TopicPartition

PATIENCE_SECONDS = 60


class Codec:
    """Confluent framing: a zero byte, the schema's id in four bytes, then the Avro record."""

    def __init__(self, folder):
        oldest_first = sorted(folder.glob("*.avsc"), key=lambda path: int(path.suffixes[0][2:]))
        schemas = [json.loads(path.read_text(encoding="utf-8")) for path in oldest_first]
        self.by_id = {schema["schemaId"]: schema for schema in schemas}
        self.by_name = {schema["name"]: schema for schema in schemas}

    def encode(self, name, record):
        schema, buffer = self.by_name[name], io.BytesIO()
        fastavro.schemaless_writer(buffer, schema, record)
        return b"\0" + schema["schemaId"].to_bytes(4, "big") + buffer.getvalue()

    def decode(self, payload):
        schema = self.by_id[int.from_bytes(payload[1:5], "big")]
        return schema["name"], fastavro.schemaless_reader(io.BytesIO(payload[5:]), schema)


def events(consumer, codec):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        if (record := consumer.poll(1)) is not None and not record.error():
            yield record.topic(), *codec.decode(record.value())
    sys.exit(f"no result came within {PATIENCE_SECONDS} seconds")


def dispatch(options):
    codec, start_ms = Codec(options.schemas), int(options.start.timestamp() * 1000)
    need = {
        # A control system would store this id: a need that is sent again under it is not met twice.
        "submission_id": str(uuid.uuid4()),
        "product": options.product,
        "direction": options.direction,
        "power_kw": [int(options.megawatts * 1000)],
        "start_ms": start_ms,
        "end_ms": start_ms + options.minutes * 60_000,
    }
    config = {"bootstrap.servers": options.kafka, **dict(s.split("=", 1) for s in options.setting)}
    activations = f"{options.prefix}.activations"
    inbox, outbox = (f"{options.prefix}.{box}.{options.operator}" for box in ("inbox", "outbox"))
    # Uncommitted records may be instructions that were never given.
    reading = {"isolation.level": "read_committed", "enable.auto.commit": False}
    with Consumer(
        {"group.id": f"{options.prefix}.{options.operator}"} | config | reading
    ) as consumer:
        places = [TopicPartition(topic, 0) for topic in (activations, outbox)]
        for place in places:
            place.offset = consumer.get_watermark_offsets(place, PATIENCE_SECONDS)[1]
        consumer.assign(places)
        producer = Producer(config | {"enable.idempotence": True})
        producer.produce(inbox, codec.encode("BalancingNeed", need))
        producer.flush(PATIENCE_SECONDS)
        for topic, name, event in events(consumer, codec):
            if event.get("need_id", event.get("submission_id")) != need["submission_id"]:
                continue
            if name == "Answer" and not event["accepted"]:
                sys.exit(f"rejected: {event['reason']} ({event['article']})")
            if topic == activations:
                print(json.dumps({"event": name, **event}, default=str))
                if name == "NeedResult":
                    return


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kafka", help="host:port")
    parser.add_argument("operator", help="the transmission operator's code")
    parser.add_argument("direction", choices=["up", "down"])
    parser.add_argument("megawatts", type=Decimal)
    parser.add_argument("start", type=datetime.fromisoformat, help="ISO 8601, with an offset")
    parser.add_argument("--minutes", type=int, default=15)
    parser.add_argument("--product", choices=["mFRR", "RR"], default="mFRR")
    parser.add_argument("--prefix", default="wattbus")
    parser.add_argument("--schemas", type=Path, default=Path(__file__).parents[1] / "schemas/avro")
    parser.add_argument("-X", dest="setting", action="append", default=[], help="a Kafka key=value")
    dispatch(parser.parse_args())
