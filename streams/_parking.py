"""Another stage's message is never dropped: if it fails, it waits until the operator retries it.

The stage goes on meanwhile. Only two kinds of message wait behind a failed one: later values for
its key, which a retry would otherwise overwrite, and its writer's markers, which would be untrue.
"""

import logging
from collections.abc import Callable, Iterator
from datetime import date

from confluent_kafka import Message as KafkaRecord

from schemas.calendar import days_of
from schemas.errors import RuleError, some_of
from schemas.messages.base import Complete, DeadLetter, Message, Stamp, Submission, Tick
from schemas.messages.intraday import SessionsClosed
from schemas.messages.parking import ParkedMessage, ParkedRecord, ParkingStatus, RetryParked
from schemas.messages.priority import SupportRun
from schemas.messages.settlement import SettlementRun
from streams.records import payload_of, writer_of
from streams.state import State
from streams.topic import KEPT_BYTES

_MARKERS = (Complete, SessionsClosed, SettlementRun, SupportRun)
_REASON_LENGTH = 500
_COUNTER = "parked"
_UNREADABLE = "unreadable record"

log = logging.getLogger(__name__)

Attempt = Callable[[ParkedRecord], None]
"""Handles a parked record as if it had just come, and parks it again if it must."""


def blocker_of(state: State, message: Message, writer: str) -> ParkedMessage | None:
    """The failed message that this one must not overtake. A tick makes up for earlier ones."""
    if isinstance(message, Tick | Submission | ParkedMessage):
        return None
    kind, key = type(message).__name__, message.key
    for record in state.failed.values():
        failed = record.notice
        may_be_same_kind = failed.kind == kind or (failed.kind == _UNREADABLE and key)
        if may_be_same_kind and failed.message_key == key:
            return failed
        if isinstance(message, _MARKERS) and failed.writer == writer and _covers(message, failed):
            return failed
    return None


def _covers(marker: Message, failed: ParkedMessage) -> bool:
    return not (isinstance(marker, Complete) and failed.day and marker.through < failed.day)


def new_record(
    stage: str, state: State, message: Message | None, record: KafkaRecord
) -> ParkedRecord:
    last = state.stamps.get(_COUNTER)
    state.stamps[_COUNTER] = stamp = Stamp(number=last.number + 1 if last else 1)
    key = (record.key() or b"")[:_REASON_LENGTH].decode(errors="replace")
    notice = ParkedMessage(
        stage=stage,
        partition=state.partition,
        number=stamp.number,
        status=ParkingStatus.FAILED,
        writer=writer_of(record),
        kind=type(message).__name__ if message else _UNREADABLE,
        message_key=message.key if message else key,
        day=_first_day(message),
        reason="",
    )
    return ParkedRecord(notice=notice, offset=record.offset() or 0, payload=payload_of(record))


def _first_day(message: Message | None) -> date | None:
    if month := getattr(message, "month", None):
        return days_of(month)[0]
    day = getattr(message, "day", None)
    return day if isinstance(day, date) else None


def park_failed(state: State, record: ParkedRecord, reason: str) -> list[ParkedMessage]:
    ended = outdated_ticks(state) if record.notice.kind == Tick.__name__ else []
    notice = record.notice.but(status=ParkingStatus.FAILED, reason=reason[:_REASON_LENGTH])
    state.failed[notice.key] = record.but(notice=notice)
    log.error("parked %s: %s", notice, notice.reason)
    return [*ended, notice]


def park_behind(state: State, record: ParkedRecord, blocker: ParkedMessage) -> list[ParkedMessage]:
    notice = record.notice.but(status=ParkingStatus.BEHIND, reason=f"behind {blocker}")
    state.behind[notice.key] = record.but(notice=notice)
    return [notice]


def outdated_ticks(state: State) -> list[ParkedMessage]:
    ticks = [each.notice for each in state.failed.values() if each.notice.kind == Tick.__name__]
    for notice in ticks:
        del state.failed[notice.key]
    return [each.but(status=ParkingStatus.DONE, reason="a later tick came") for each in ticks]


def retry(state: State, request: RetryParked, topic: str, attempt: Attempt) -> Iterator[Message]:
    """Try the parked messages again.

    The answer says whether all went through. What did go through stays done either way.
    """
    records = sorted([*state.failed.values(), *state.behind.values()], key=_number)
    if unknown := sorted(set(request.discard) - set(map(_number, records))):
        reason = f"{request.stage} has no parked message number {unknown[0]}"
        yield request.rejected(RuleError("nothing-parked", reason, field="discard"))
        return
    state.failed.clear()
    state.behind.clear()
    for record in records:
        notice = record.notice
        if notice.number in request.discard:
            yield notice.but(status=ParkingStatus.DISCARDED, reason=request.reason)
            yield _dead_letter(record, topic, f"discarded by the operator: {request.reason}")
            continue
        attempt(record)
        if notice.key not in state.failed and notice.key not in state.behind:
            yield notice.but(status=ParkingStatus.DONE)
    if left := [f"{each.notice}: {each.notice.reason}" for each in state.failed.values()]:
        yield request.rejected(RuleError("still-parked", f"these failed again: {some_of(left)}"))
    else:
        yield request.accepted()


def _number(record: ParkedRecord) -> int:
    return record.notice.number


def _dead_letter(record: ParkedRecord, topic: str, reason: str) -> DeadLetter:
    return DeadLetter(
        stage=record.notice.stage,
        topic=topic,
        partition=record.notice.partition,
        offset=record.offset,
        reason=reason,
        payload=record.payload[:KEPT_BYTES],
    )
