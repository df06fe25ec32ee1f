"""Binds the gateway to every participant's inbox, and to the real clock."""

import time

from confluent_kafka import Message as KafkaRecord

from schemas.calendar import MINUTE
from schemas.messages.base import Answer, Message, Submission
from schemas.messages.terms import MARKET_OPERATOR, MAX_ID_LENGTH
from services.gateway.admission import Arrival, GatewayState, WallTime, admit, remember, tick
from streams.catalogue import INBOX
from streams.codec import InvalidFieldError, UnreadableError
from streams.records import payload_of
from streams.runner import Context, Runner, decode_from
from streams.stage import Stage

STAGE = Stage("gateway", GatewayState, {Arrival: admit, WallTime: tick, Answer: remember})


class GatewayRunner(Runner[GatewayState]):
    def __init__(self, context: Context) -> None:
        super().__init__(STAGE, context)
        self._senders: dict[str, str] = {}

    def read(self, record: KafkaRecord) -> Message:
        """The inbox says who the sender is. A name inside the message proves nothing."""
        sender = self._senders.get(record.topic() or "")
        if sender is None:
            return super().read(record)
        wall_ms = self._wall_ms()
        try:
            submission = _decode(payload_of(record))
        except UnreadableError as error:
            self.set_aside(record, str(error))
            return _flawed(sender, wall_ms, error)
        return Arrival(sender=sender, submission=submission, wall_ms=wall_ms)

    def after_batch(self) -> None:
        state = self.states[0]
        if len(self._senders) <= len(state.register.participants):
            for code in (MARKET_OPERATOR, *state.register.participants):
                self._senders[self.bus.name(INBOX.of(code))] = code
                self.follow(INBOX.of(code))
        # Every gate falls on a whole minute, so one tick a minute closes each on time.
        wall_ms = self._wall_ms()
        if wall_ms is not None and wall_ms // MINUTE > state.now // MINUTE:
            self.handle(state, WallTime(at_ms=wall_ms))

    def _wall_ms(self) -> int | None:
        return None if self.context.simulated else time.time_ns() // 1_000_000


def _decode(payload: bytes) -> Submission:
    # The broker's own limit counts compressed bytes.
    if len(payload) > INBOX.max_bytes:
        raise UnreadableError(f"expected at most {INBOX.max_bytes:,} bytes, got {len(payload):,}")
    submission = decode_from(INBOX, payload)
    assert isinstance(submission, Submission)
    return submission


def _flawed(sender: str, wall_ms: int | None, error: UnreadableError) -> Arrival:
    """Answer under the submission's own id if that much can be read, or else under none."""
    invalid = error if isinstance(error, InvalidFieldError) else None
    submission_id = invalid.record["submission_id"] if invalid else ""
    known = Submission.model_construct(
        submission_id=submission_id if len(submission_id) <= MAX_ID_LENGTH else ""
    )
    return Arrival(
        sender=sender,
        submission=known,
        wall_ms=wall_ms,
        flaw=str(error),
        flawed_field=invalid.field if invalid else "",
    )


def serve(context: Context) -> None:
    GatewayRunner(context).run()
