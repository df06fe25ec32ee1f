"""Binds the gateway to every participant's inbox, and to the real clock."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from confluent_kafka import Message as KafkaRecord

from schemas._unchecked import unchecked
from schemas.messages.base import Answer, Message, Submission
from schemas.messages.gateway import ClockHold
from schemas.messages.parking import ParkedRecord
from schemas.messages.registry import ParticipantEntry, Role
from schemas.messages.rule_changes import RulebookCheck
from schemas.messages.terms import MARKET_OPERATOR
from services.gateway import _rate
from services.gateway._arrivals import id_in, kind_of, submission_in
from services.gateway._pace import Pace
from services.gateway._rounds import IN_FLIGHT_BYTES, Sender, next_round
from services.gateway._rulebook import take_check
from services.gateway._timekeeper import RealTime, SimulatedTime
from services.gateway.admission import Arrival, GatewayState, WallTime, admit, remember, tick
from streams._batches import InboxRecord
from streams.catalogue import INBOX
from streams.codec import InvalidFieldError, UnreadableError
from streams.records import poll
from streams.runner import BATCH, Context, Runner
from streams.stage import Stage

if TYPE_CHECKING:
    from streams._inboxes import InboxReader

STAGE = Stage(
    "gateway",
    GatewayState,
    {
        Arrival: admit,
        WallTime: tick,
        ClockHold: lambda state, hold: [state.clock_holds.put(hold)],
        Answer: remember,
        RulebookCheck: take_check,
    },
    commits_often=True,
)

_new_arrival = unchecked(Arrival)

_BUSY_SECONDS, _BLOCKED_SECONDS, _IDLE_SECONDS = 0.002, 0.01, 0.05
_GRID_ROLES = {Role.TRANSMISSION_OPERATOR, Role.DISTRIBUTION_OPERATOR}


class GatewayRunner(Runner[GatewayState]):
    _reader: "InboxReader"
    _clock: RealTime | SimulatedTime

    def __init__(self, context: Context) -> None:
        super().__init__(STAGE, context)
        self._senders: dict[str, Sender] = {}
        self._refusals: dict[str, _rate.Refusals] = {}
        self._inbox_stem = self.bus.name(INBOX.of(""))
        self._is_ready = self._was_busy = False
        self._pace = Pace()

    def _work(self) -> None:
        from streams._inboxes import InboxReader  # The file commands need only the stage.

        with InboxReader(self.bus) as self._reader:
            super()._work()

    def begin(self) -> None:
        self.take_over([0])
        self.follow(self.input)
        state = self.states[0]
        # One that was registered while the gateway was away has an inbox, but is not yet known.
        codes = self.bus.inbox_owners()
        self._senders.clear()
        for code in sorted({MARKET_OPERATOR, *codes, *state.register.participants}):
            self._follow_inbox(code)
        keeper = SimulatedTime if self.context.simulated else RealTime
        self._clock = keeper(state, self._senders.values())

    def next_batch(self) -> list[KafkaRecord]:
        """The stages' answers, and a round of the inboxes."""
        if not self._is_ready and self._clock.has_begun:
            self._is_ready = True
            self.context.ready()
        hurry = self.context.simulated and self._clock.cut is not None
        self._pace.rest()
        self._reader.wait(self._patience(), hurry=hurry)
        answers = poll(self._consumer, BATCH, 0)
        for news in self._clock.before_round():
            self.handle(self.states[0], news)
        arrivals = next_round(self._senders.values(), self._room_of, self._clock.may_go)
        self._was_busy = bool(arrivals)
        self._pace.begin_round(len(arrivals))
        return [*answers, *arrivals]

    def read(self, record: KafkaRecord) -> Message:
        """The message in a record, or for an inbox's record its arrival.

        The inbox says who the sender is. A name inside the message proves nothing.
        """
        if not isinstance(record, InboxRecord):
            return super().read(record)
        sender, flaw, field = self._sender_of(record), "", ""
        try:
            submission = submission_in(record)
        except UnreadableError as error:
            self.set_aside(record, flaw := str(error))
            field = error.field if isinstance(error, InvalidFieldError) else ""
            # A damaged record does not use up its id, under which the whole one may follow.
            has_id = kind_of(record) and (record.flaw or isinstance(error, InvalidFieldError))
            submission = Submission.model_construct(submission_id=id_in(record) if has_id else "")
        sender.sent(submission.submission_id, record.size)
        clock = self._clock if isinstance(self._clock, RealTime) else None
        return _new_arrival(
            sender=sender.code,
            submission=submission,
            wall_ms=clock.arrival_ms(sender, record) if clock else None,
            machine_ms=clock.machine_ms if clock else None,
            flaw=flaw,
            flawed_field=field,
            person=record.person,
        )

    def handle(self, state: GatewayState, message: Message) -> None:
        was_held = state.hold is not None
        super().handle(state, message)
        if type(message) is Answer and (sender := self._senders.get(message.sender)):
            sender.answered(message.submission_id)
            sender.heard_from_stage()
        elif type(message) is ParticipantEntry:
            self._follow_inbox(message.code)
        elif was_held and state.hold is None and isinstance(self._clock, RealTime):
            self._clock.believe()

    def _take(
        self, state: GatewayState, record: KafkaRecord, parked: ParkedRecord | None = None
    ) -> None:
        if not (isinstance(record, InboxRecord) and self._refuse_excess(state, record)):
            super()._take(state, record, parked)

    def _refuse_excess(self, state: GatewayState, record: InboxRecord) -> bool:
        """What exceeds the rate limit is answered without being decoded, and its id stays free."""
        sender, kind = self._sender_of(record), kind_of(record)
        arrived_ms, is_real = self._clock.arrival_ms(sender, record), not self.context.simulated
        is_bulk = sender.is_grid_operator and kind in _rate.READINGS
        load = _rate.Load(arrived_ms, record.size, is_bulk, is_real and arrived_ms < state.now)
        if _rate.spend(state, sender.code, load):
            return False
        if sender.code not in self._refusals:
            self._refusals[sender.code] = _rate.Refusals(sender.code)
        if not (refusals := self._refusals[sender.code]).may_answer_singly(arrived_ms):
            refusals.share(record.offset() or 0)
            return True
        submission_id = id_in(record) if kind else ""
        if state.receipt(f"{sender.code}/{submission_id}"):
            return False  # A refusal would tell its sender that the first was not taken.
        refusal = _rate.refusal(sender.code, submission_id, arrived_ms if is_real else state.now)
        self._transactions[0].add([refusal])
        return True

    def after_batch(self) -> None:
        for refusals in self._refusals.values():
            self._transactions[0].add(refusals.shared_answers(self.states[0].now))

    def _unanswered(self, message: Message | None, record: KafkaRecord) -> Submission | None:
        if not isinstance(record, InboxRecord):
            return super()._unanswered(message, record)
        sender, now = self._sender_of(record).code, self.states[0].now
        return Submission.model_construct(
            submission_id=id_in(record), sender=sender, received_ms=now
        )

    def _published(self, messages: Sequence[Message]) -> None:
        for message in messages:
            if type(message) is Answer and (sender := self._senders.get(message.sender)):
                sender.answered(message.submission_id)

    def _troubles(self) -> tuple[int, bool]:
        return len(self.states[0].failed), self.states[0].hold is not None

    def _patience(self) -> float:
        if all(sender.inbox.head is None for sender in self._senders.values()):
            return _IDLE_SECONDS
        return _BUSY_SECONDS if self._was_busy else _BLOCKED_SECONDS

    def _room_of(self, sender: Sender) -> tuple[int, int]:
        """Refusals reach no stage, and readings must not keep a gate waiting for metering."""
        room, head = sender.room(), sender.inbox.head
        is_refused = room[0] > 0 and _rate.is_over_limit(self.states[0], sender.code)
        is_bulk = sender.is_grid_operator and head is not None and kind_of(head) in _rate.READINGS
        return (BATCH, IN_FLIGHT_BYTES) if is_refused or (is_bulk and self._clock.cut) else room

    def _sender_of(self, record: InboxRecord) -> Sender:
        return self._senders[(record.topic() or "").removeprefix(self._inbox_stem)]

    def _follow_inbox(self, code: str) -> None:
        state, topic = self.states[0], self.bus.name(INBOX.of(code))
        if code not in self._senders:
            position = max(0, self.place_in(topic, 0).offset)
            self._senders[code] = Sender(code, self._reader.follow(topic, position))
        entry, sender = state.register.participants.get(code), self._senders[code]
        roles = {role for version in (entry.versions if entry else ()) for role in version.roles}
        sender.is_operator = code == MARKET_OPERATOR or Role.TRANSMISSION_OPERATOR in roles
        sender.is_grid_operator = not roles.isdisjoint(_GRID_ROLES)


def serve(context: Context) -> None:
    GatewayRunner(context).run()
