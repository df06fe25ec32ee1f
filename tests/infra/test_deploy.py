"""The container files, checked as configuration. No test builds or runs them."""

import re
from pathlib import Path

import yaml

from infra.broker.cluster import REPLICATION
from infra.broker.configuration import server_properties
from infra.broker.jars import kafka_jars
from infra.settings import Settings

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "infra/deploy/compose.yaml").read_text())["services"]
DOCKERFILE = (ROOT / "infra/deploy/Dockerfile").read_text()
COMPOSE = {name: service for name, service in SERVICES.items() if name != "market"}
MARKET = SERVICES["market"]["environment"]


def variable(key):
    return f"KAFKA_{key.upper().replace('.', '_')}"


def test_the_brokers_are_those_of_the_fault_trial():
    for name, broker in COMPOSE.items():
        settings, version = broker["environment"], broker["image"].partition(":")[2]
        assert f"kafka_2.13-{version}.jar" in str([jar.name for jar in kafka_jars()])
        assert f"{settings['KAFKA_NODE_ID']}@{name}:" in settings["KAFKA_CONTROLLER_QUORUM_VOTERS"]
        assert settings["KAFKA_ADVERTISED_LISTENERS"].split("//")[1] in MARKET["WATTBUS_KAFKA"]
        for key, value in REPLICATION.items():
            assert settings[variable(key)] == value
    assert len(COMPOSE) == 3


def test_every_setting_and_every_copied_file_exists():
    names = {*MARKET, *re.findall(r"WATTBUS_\w+", DOCKERFILE)}
    assert {name.removeprefix("WATTBUS_").lower() for name in names} <= Settings.model_fields.keys()
    copied = [line.split()[1:-1] for line in re.findall(r"^COPY [^-].*", DOCKERFILE, re.MULTILINE)]
    assert [name for names in copied for name in names if not (ROOT / name).exists()] == []


def test_the_brokers_are_as_durable_as_the_embedded_one_and_every_log_rotates():
    embedded = dict(
        line.split("=", 1) for line in server_properties("", 1, 2, None, durable=True).split()
    )
    keeping = ("log.flush.interval.messages", "log.retention.ms", "offsets.retention.minutes")
    for broker in COMPOSE.values():
        for key in (*keeping, "message.max.bytes"):
            assert str(broker["environment"][variable(key)]) == embedded[key]
    assert all(service["logging"]["options"]["max-size"] for service in SERVICES.values())
