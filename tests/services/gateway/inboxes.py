"""Inboxes with given records, for the gateway's parts that need no broker."""

from confluent_kafka import TIMESTAMP_LOG_APPEND_TIME

from services.gateway._rounds import Sender
from streams._batches import InboxRecord
from streams._inbox import Inbox


class _Reply(list):
    @property
    def reached(self):
        return len(self)


def sender(code, *appended_ms, size=50, value=b"", **fields):
    """The broker has just said that these are all that its inbox holds."""
    inbox, records = Inbox(code, 0), _Reply()
    for offset, time_ms in enumerate(appended_ms):
        stamp = TIMESTAMP_LOG_APPEND_TIME, time_ms
        records.append(InboxRecord(code, 0, offset, value=value, timestamp=stamp))
        records[-1].size = size
    inbox.fill(records)
    inbox.end, inbox.asked_at = len(records), float("inf")
    return Sender(code, inbox, **fields)
