"""The secured broker, as a participant's stock client meets it."""

import time
from datetime import date

import pytest
from confluent_kafka import Consumer, KafkaError, KafkaException, Producer
from confluent_kafka.admin import AdminClient, NewTopic

from infra.demo.cast import ASSETS, COMPANIES
from schemas.messages.intraday import PlaceOrder
from streams.catalogue import RESULTS, SHARED
from streams.catalogue.entry import PUBLIC
from streams.codec import encode
from tests.infra.portal.site import OPEN

DENIED = KafkaError.TOPIC_AUTHORIZATION_FAILED


def write(credentials, topic, payload=b"x"):
    """The broker's error, or None."""
    outcome = []
    producer = Producer(credentials["kafka"] | {"message.timeout.ms": 20_000})
    producer.produce(topic, payload, partition=0, on_delivery=lambda e, _: outcome.append(e))
    producer.flush()
    return outcome[0] and outcome[0].code()


def visible(credentials):
    topics = AdminClient(credentials["kafka"]).list_topics(timeout=20).topics
    return {name.removeprefix("wattbus.") for name in topics}


def first_record(consumer, topic):
    consumer.subscribe([topic])
    record = consumer.poll(20)
    return record.error().code() if record.error() else record.value()


def consumer_of(credentials, group=None):
    return Consumer(credentials["kafka"] | {"group.id": group or credentials["group_prefix"] + "t"})


def login_error(config):
    errors = []
    producer = Producer(config | {"error_cb": errors.append})
    while not errors:
        producer.poll(0.1)
    return errors[0].code()


PUBLIC_TOPICS = {topic.name for topic in RESULTS if PUBLIC in topic.readers}


def test_a_participant_has_its_own_two_topics_and_the_public_ones(site):
    assert visible(site.credentials("EMBER")) == PUBLIC_TOPICS | {"inbox.EMBER", "outbox.EMBER"}


def test_the_transmission_operator_sees_dispatch_but_not_the_exchange(site):
    seen = visible(site.credentials("HIGHLINE"))
    assert {"activations", "positions.contracted", "metering.gaps"} <= seen
    assert not seen & {"trades", "invoices", "bilateral.contracts", "outbox.EMBER", "access"}


def test_the_regulator_sees_every_result_and_no_inbox(site):
    assert visible(site.credentials("AGENCY")) == {topic.name for topic in RESULTS}


@pytest.mark.parametrize(
    "topic", ["inbox.LINDEN", "inbox.MARKET-OPERATOR", "outbox.EMBER", "intraday.input", "clock"]
)
def test_a_participant_writes_nowhere_but_in_its_inbox(site, topic):
    assert write(site.credentials("EMBER"), f"wattbus.{topic}") == DENIED


def test_not_even_the_market_operator_writes_an_internal_topic(site):
    outcomes = []
    producer = Producer(site.credentials("MARKET-OPERATOR")["kafka"])
    for name in map(site.market.bus.name, SHARED):
        producer.produce(name, b"x", partition=0, on_delivery=lambda e, _: outcomes.append(e))
    producer.flush(30)
    assert [error.code() for error in outcomes] == [DENIED] * len(SHARED)


@pytest.mark.parametrize("topic", ["outbox.LINDEN", "inbox.LINDEN", "trades", "invoices"])
def test_a_participant_cannot_read_anothers_orders_trades_or_invoices(site, topic):
    consumer = consumer_of(site.credentials("EMBER"))
    assert first_record(consumer, f"wattbus.{topic}") == DENIED
    consumer.close()


def test_a_participant_cannot_join_a_services_group_or_make_topics(site):
    credentials = site.credentials("EMBER")
    consumer = consumer_of(credentials, "wattbus.intraday")
    assert first_record(consumer, "wattbus.clock") == KafkaError.GROUP_AUTHORIZATION_FAILED
    consumer.close()
    admin = AdminClient(credentials["kafka"])
    with pytest.raises(KafkaException, match="AUTHORIZATION_FAILED"):
        admin.create_topics([NewTopic("wattbus.mine", 1)])["wattbus.mine"].result()


def test_a_name_inside_a_message_proves_nothing(site):
    credentials = site.credentials("EMBER")
    fields = site.order("buy", 3, 100) | {"day": date.fromisoformat(str(OPEN))}
    order = PlaceOrder(submission_id="forged", sender="LINDEN", participant="LINDEN", **fields)
    with site.web("EMBER").stream("outbox") as events:
        assert write(credentials, credentials["inbox"], encode(order)) is None
        answer = next(event["data"] for event in events if event["event"] == "Answer")
    assert (answer["sender"], answer["code"]) == ("EMBER", "not-authorised")


def test_no_password_and_a_wrong_one_are_turned_away(site):
    config = site.credentials("EMBER")["kafka"]
    assert login_error(config | {"sasl.password": "wrong"}) == KafkaError._AUTHENTICATION
    with pytest.raises(KafkaException, match="_TRANSPORT"):
        AdminClient({"bootstrap.servers": config["bootstrap.servers"]}).list_topics(timeout=2)


@pytest.mark.parametrize("revoked", [True, False], ids=["revoked", "renewed"])
def test_old_credentials_stop_at_once_even_on_an_open_connection(site, revoked):
    code = f"LEAVER-{int(revoked)}"
    web, old = site.join(code), site.credentials(code)
    outcomes = []
    producer = Producer(old["kafka"] | {"on_delivery": lambda error, _: outcomes.append(error)})
    producer.produce(old["inbox"], b"before")
    producer.flush(20)

    site.operator.accept("set-access", holder=code, revoked=revoked)
    time.sleep(0.3)  # The broker hears of a change a moment after the controller accepts it.

    producer.produce(old["inbox"], b"after")
    producer.flush(20)
    assert [error and error.code() for error in outcomes] == [None, DENIED]
    assert login_error(old["kafka"]) == KafkaError._AUTHENTICATION
    assert web.call("GET", "/api/outbox").status == 401
    new = site.operator.call("GET", f"/api/credentials/{code}")
    assert new.status == (404 if revoked else 200)
    if not revoked:
        assert write(new.json, old["inbox"]) is None


def test_no_public_topic_names_a_participant_or_a_unit(site):
    bus = site.market.bus
    public = [topic for topic in RESULTS if topic.name in PUBLIC_TOPICS]
    records = [(r.key() or b"") + r.value() for r in bus.records(bus.ends(*public))]
    names = [*COMPANIES, *(name for name, _ in COMPANIES.values()), *(a.code for a in ASSETS)]
    assert len(records) > 100
    assert [name for name in names if any(name.encode() in record for record in records)] == []


def test_no_secret_is_logged_or_readable_by_others(site):
    settings, credentials = site.market.settings, site.credentials("EMBER")
    secrets = [
        (settings.data / "secret").read_text(),
        settings.kafka_password.get_secret_value(),
        settings.token.get_secret_value(),
        credentials["token"],
        credentials["kafka"]["sasl.password"],
    ]
    files = [path for path in settings.data.rglob("*") if path.is_file()]
    holding = {
        path.name: path.stat().st_mode & 0o777
        for path in files
        if path.suffix not in (".index", ".timeindex")
        and any(secret.encode() in path.read_bytes() for secret in secrets)
    }
    assert holding == {"secret": 0o600, "operator.env": 0o600, "server.properties": 0o600}
    assert not any(secret in repr((settings, site.market.bus)) for secret in secrets)


def test_the_broker_throttles_a_participant_that_writes_past_its_quota(site):
    """Kafka averages over ten seconds, so 2 MB a second allows 20 MB at once."""
    site.join("HEAVY")
    credentials, pauses = site.credentials("HEAVY"), []
    producer = Producer(
        credentials["kafka"] | {"throttle_cb": lambda event: pauses.append(event.throttle_time)}
    )
    for _ in range(24):
        producer.produce(credentials["inbox"], bytes(900_000), partition=0)
    assert producer.flush(60) == 0
    producer.poll(0.5)
    assert max(pauses) > 0
