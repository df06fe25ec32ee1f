"""From an inbox's bytes to a submission, or to as much of one as can be answered."""

from schemas.messages.base import Message, Submission
from schemas.messages.terms import MAX_ID_LENGTH
from streams._batches import InboxRecord
from streams._primitives import read_varint
from streams.catalogue import INBOX
from streams.codec import HEADER_BYTES, UnreadableError, type_of
from streams.records import payload_of
from streams.runner import decode_from


def submission_in(record: InboxRecord) -> Submission:
    if record.flaw:
        raise UnreadableError(record.flaw)
    submission = decode_from(INBOX, payload_of(record))
    assert isinstance(submission, Submission)
    return submission


def kind_of(record: InboxRecord) -> type[Message] | None:
    try:
        kind = type_of(payload_of(record))
    except UnreadableError:
        return None
    return kind if kind in INBOX._kinds else None


def id_in(record: InboxRecord) -> str:
    """Every submission begins with its id, so the rest need not be read. Empty if it has none."""
    payload = payload_of(record)
    try:
        length, start = read_varint(payload, HEADER_BYTES)
        fits = 0 < length <= min(4 * MAX_ID_LENGTH, len(payload) - start)
        submission_id = payload[start : start + length].decode() if fits else ""
    except (IndexError, ValueError):
        return ""
    return submission_id if len(submission_id) <= MAX_ID_LENGTH else ""
