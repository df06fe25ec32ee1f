"""The real broker: it keeps what it acknowledged, and says why when it cannot start."""

import os
import signal
import socket

import pytest
from confluent_kafka import Consumer, KafkaError, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, ConfigResource, NewTopic

from infra.broker import EmbeddedBroker, embedded
from infra.broker.ports import choose_ports
from schemas.errors import OperationError

pytestmark = pytest.mark.bus

PATIENCE_SECONDS = 60
LARGEST = b"x" * 16 * 1024 * 1024


@pytest.fixture
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


def client(kind, broker, settings=None):
    return kind({"bootstrap.servers": broker.address, **(settings or {})})


def commit_a_large_trade(broker):
    admin = client(AdminClient, broker)
    admin.create_topics([NewTopic("trades", 1)])["trades"].result()
    consumer = client(Consumer, broker, {"group.id": "stage"})
    producer = client(Producer, broker, {"transactional.id": "stage", "message.max.bytes": 2**25})
    producer.init_transactions(PATIENCE_SECONDS)
    producer.begin_transaction()
    producer.produce("trades", LARGEST)
    offsets = [TopicPartition("trades", 0, 1)]
    producer.send_offsets_to_transaction(offsets, consumer.consumer_group_metadata())
    producer.commit_transaction(PATIENCE_SECONDS)
    consumer.close()


def test_a_killed_broker_resumes_its_records_and_offsets_on_another_port(tmp_path):
    with EmbeddedBroker(tmp_path / "Chișinău, piața") as broker:
        commit_a_large_trade(broker)
        with pytest.raises(OperationError, match="in use by another broker"):
            EmbeddedBroker(broker.folder).start()
        os.kill(broker.pid, signal.SIGKILL)

    port, _ = choose_ports(None)
    with EmbeddedBroker(broker.folder, port=port) as resumed:
        assert resumed.address == f"127.0.0.1:{port}"
        consumer = client(Consumer, resumed, {"group.id": "stage"})
        consumer.assign([TopicPartition("trades", 0, 0)])
        assert consumer.poll(PATIENCE_SECONDS).value() == LARGEST
        assert consumer.committed([TopicPartition("trades", 0)], PATIENCE_SECONDS)[0].offset == 1
        consumer.close()

        admin = client(AdminClient, resumed)
        [answer] = admin.describe_configs([ConfigResource("topic", "trades")]).values()
        assert answer.result()["flush.messages"].value == "1"
        assert answer.result()["retention.ms"].value == "-1"
    assert not resumed.running


def test_a_folder_of_the_former_kafka_still_opens_with_a_warning(tmp_path, monkeypatch, caplog):
    with monkeypatch.context() as former:
        former.setattr(embedded, "RELEASE", "4.4.0")
        with EmbeddedBroker(tmp_path, durable=False) as broker:
            commit_a_large_trade(broker)
    (tmp_path / "data" / "kafka-release").unlink()  # Version 0.1.0 left no such note.
    caplog.clear()

    with EmbeddedBroker(tmp_path) as resumed:
        consumer = client(Consumer, resumed, {"group.id": "stage"})
        consumer.assign([TopicPartition("trades", 0, 0)])
        assert consumer.poll(PATIENCE_SECONDS).value() == LARGEST
        consumer.close()
    assert "runs on Kafka 4.4.0" in caplog.text


def test_a_port_taken_at_the_last_moment_is_replaced(tmp_path, monkeypatch, taken_port):
    unlucky = [(taken_port, choose_ports(None)[1]), (choose_ports(None)[0], taken_port)]
    choices = [choose_ports(None), *unlucky]  # The first is for formatting, which binds nothing.
    monkeypatch.setattr(
        embedded, "choose_ports", lambda wanted: choices.pop(0) if choices else choose_ports(wanted)
    )
    with EmbeddedBroker(tmp_path, durable=False) as broker:
        assert broker.running
        assert not choices
        producer = client(Producer, broker)
        error = producer.list_topics("unasked", PATIENCE_SECONDS).topics["unasked"].error
        assert error.code() == KafkaError.UNKNOWN_TOPIC_OR_PART
        del producer


def test_a_failed_start_gives_the_cause_from_the_log_and_frees_the_folder(tmp_path, taken_port):
    (tmp_path / "data").mkdir()
    with pytest.raises(OperationError, match=r"did not start: .*No readable meta\.properties"):
        EmbeddedBroker(tmp_path).start()
    with pytest.raises(OperationError, match=f"cannot listen on 127.0.0.1:{taken_port}"):
        EmbeddedBroker(tmp_path, port=taken_port).start()


def test_an_offline_folder_must_hold_the_jars(tmp_path):
    with pytest.raises(OperationError, match=r"46 of 46 Kafka jars from .* are missing"):
        EmbeddedBroker(tmp_path / "broker", jars=tmp_path).start()
