"""The container files, checked as configuration. No test builds or runs them."""

import re
from pathlib import Path

import yaml

from infra.broker.cluster import REPLICATION
from infra.broker.jars import kafka_jars
from infra.settings import Settings

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "infra/deploy/compose.yaml").read_text())["services"]
DOCKERFILE = (ROOT / "infra/deploy/Dockerfile").read_text()
MARKET = COMPOSE.pop("market")["environment"]


def test_the_brokers_are_those_of_the_fault_trial():
    for name, broker in COMPOSE.items():
        settings, version = broker["environment"], broker["image"].partition(":")[2]
        assert f"kafka_2.13-{version}.jar" in str([jar.name for jar in kafka_jars()])
        assert f"{settings['KAFKA_NODE_ID']}@{name}:" in settings["KAFKA_CONTROLLER_QUORUM_VOTERS"]
        assert settings["KAFKA_ADVERTISED_LISTENERS"].split("//")[1] in MARKET["WATTBUS_KAFKA"]
        for key, value in REPLICATION.items():
            assert settings[f"KAFKA_{key.upper().replace('.', '_')}"] == value
    assert len(COMPOSE) == 3


def test_every_setting_and_every_copied_file_exists():
    names = {*MARKET, *re.findall(r"WATTBUS_\w+", DOCKERFILE)}
    assert {name.removeprefix("WATTBUS_").lower() for name in names} <= Settings.model_fields.keys()
    copied = [line.split()[1:-1] for line in re.findall(r"^COPY [^-].*", DOCKERFILE, re.MULTILINE)]
    assert [name for names in copied for name in names if not (ROOT / name).exists()] == []
