import pytest

from schemas.avro import published
from schemas.avro.generate import schema_of
from schemas.messages import MESSAGES
from streams.catalogue import INBOX, OUTBOX, SHARED


@pytest.mark.parametrize("name", MESSAGES)
def test_the_published_schema_is_the_messages_own(name):
    """If not: python -m schemas.avro.generate."""
    assert published()[name][-1] == schema_of(MESSAGES[name])


def test_every_published_schema_has_a_message_and_an_id_of_its_own():
    ids = [schema["schemaId"] for versions in published().values() for schema in versions]
    assert len(set(ids)) == len(ids)
    assert published().keys() == MESSAGES.keys()


def test_no_two_messages_share_a_name():
    """The name picks the schema, so one of the two could not be written."""
    listed = {kind for topic in (*SHARED, INBOX, OUTBOX) for kind in topic.messages}
    assert [kind for kind in listed if MESSAGES[kind.__name__] is not kind] == []
