"""A participant's system that publishes a day-ahead offer over Kafka, and prints the answer.

It imports nothing from wattbus. It needs `pip install "confluent-kafka[avro]"`, and the file that
`wattbus register --out` wrote.

    python examples/publish_offer.py alpha.json 2025-10-04 sell 1450.50 25
"""

import argparse
import json
import sys
import time
import uuid
from datetime import date
from decimal import Decimal
from pathlib import Path

from confluent_kafka import Consumer, Producer, TopicPartition
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

PATIENCE_SECONDS = 60


def publish(access, offer, ca=None, kind="DayAheadOffer"):
    trust = {"ssl.ca.location": ca} if ca else {}
    registry = SchemaRegistryClient({"url": access["schema_registry"], **trust})
    schema = registry.get_latest_version(f"wattbus.{kind}").schema
    serialize, deserialize = AvroSerializer(registry, schema), AvroDeserializer(registry)
    inbox, outbox, kafka = access["inbox"], access["outbox"], access["kafka"] | trust
    reading = {"group.id": access["group_prefix"] + "offers", "isolation.level": "read_committed"}
    with Consumer(kafka | reading) as consumer:
        end = consumer.get_watermark_offsets(TopicPartition(outbox, 0), PATIENCE_SECONDS)[1]
        consumer.assign([TopicPartition(outbox, 0, end)])
        failures = []
        producer = Producer(kafka | {"on_delivery": lambda error, _: failures.append(error)})
        producer.produce(inbox, serialize(offer, SerializationContext(inbox, MessageField.VALUE)))
        producer.flush(PATIENCE_SECONDS)
        if any(failures):
            sys.exit(f"the broker did not take the offer: {failures[0].str()}")
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            if (record := consumer.poll(1)) is not None and not record.error():
                event = deserialize(
                    record.value(), SerializationContext(outbox, MessageField.VALUE)
                )
                if "accepted" in event and event["submission_id"] == offer["submission_id"]:
                    return event
    sys.exit("no answer came; send the same submission_id again to learn the outcome")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("credentials", type=Path)
    parser.add_argument("day", type=date.fromisoformat)
    parser.add_argument("side", choices=["buy", "sell"])
    parser.add_argument("price", type=Decimal, help="for a MWh")
    parser.add_argument("megawatts", type=Decimal)
    parser.add_argument("--intervals", type=int, nargs="+", default=range(9, 21))
    parser.add_argument("--ca", help="the authority of the market's certificate, if it is its own")
    options = parser.parse_args()
    pair = {"price_cents": int(options.price * 100), "power_kw": int(options.megawatts * 1000)}
    offer = {
        "submission_id": str(uuid.uuid4()),
        "day": options.day,
        "side": options.side,
        "steps": [{"order_id": f"step-{n}", "interval": n, **pair} for n in options.intervals],
    }
    answer = publish(json.loads(options.credentials.read_text()), offer, options.ca)
    if not answer["accepted"]:
        sys.exit(f"rejected: {answer['reason']} ({answer['article']})")
    print("accepted")
