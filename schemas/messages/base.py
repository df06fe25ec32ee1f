"""What all messages have in common, and those that belong to the bus itself."""

from datetime import date
from enum import StrEnum
from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler
from pydantic_core import CoreSchema

from schemas._unchecked import assemble, unchecked
from schemas.errors import RuleError
from schemas.messages.terms import Id


def _fail_fast(part: object) -> None:
    if isinstance(part, dict) and part.get("type") == "tuple":
        part["fail_fast"] = True
    if isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            _fail_fast(inner)


class Record(BaseModel):
    """An immutable part of a message. Its docstring becomes the Avro schema's."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /
    ) -> CoreSchema:
        """A series is checked up to its first bad item. A million errors would take gigabytes."""
        schema = handler(source)
        _fail_fast(schema)
        return schema

    def but(self, **changes: Any) -> Self:
        """A copy with some fields changed. It is `model_copy` at a fraction of the cost."""
        own = self.__dict__
        if len(fields := own | changes) > len(own):
            unknown = ", ".join(sorted(changes.keys() - own.keys()))
            raise TypeError(f"{type(self).__name__} has no field named {unknown}")
        return assemble(type(self), fields, self.__pydantic_fields_set__)


class Message(Record):
    """A record that travels on its own, under a schema id."""

    # Of several values of a running total in one transaction, only the last is published.
    is_running_total: ClassVar[bool] = False
    # A reader may start right after such a message, so no later total is moved in front of it.
    ends_running_totals: ClassVar[bool] = False

    @property
    def key(self) -> str:
        """The Kafka key. A compacted topic keeps the latest message for each."""
        return ""

    @property
    def recipient(self) -> str:
        """Whose outbox gets it, if the catalogue lists it for outboxes."""
        return ""


class Submission(Message):
    """Something asked of the market, which gets exactly one answer.

    The gateway sets `sender` and `received_ms`, whatever they held. `participant` is whom it
    is for: the sender if empty, and someone else only when the market operator sends it.
    """

    submission_id: Id
    participant: Annotated[str, Field(max_length=40)] = ""
    sender: str = ""
    received_ms: int = 0

    @property
    def key(self) -> str:
        return f"{self.sender}/{self.submission_id}"

    def accepted(self, orders: "tuple[OrderOutcome, ...]" = ()) -> "Answer":
        return _new_answer(
            submission_id=self.submission_id,
            sender=self.sender,
            received_ms=self.received_ms,
            accepted=True,
            orders=orders,
        )

    def rejected(self, error: RuleError) -> "Answer":
        return self.accepted().but(
            accepted=False,
            code=error.code,
            reason=error.reason,
            article=error.article,
            field=error.field,
        )


class Batch(Submission):
    """Submissions of one kind, taken together or not at all. A `trial` is only checked."""

    trial: bool = False
    parts: tuple[Submission, ...]

    @property
    def judged_ms(self) -> int:
        """The instant at which its parts count as received."""
        return self.received_ms


class Fault(Record):
    """Why one part of a batch was rejected."""

    field: str
    code: str
    reason: str
    article: str


class Outcome(StrEnum):
    RESTING = "resting"
    FILLED = "filled"
    CANCELLED = "cancelled"
    SUSPENDED = "suspended"


class OrderFill(Record):
    """A trade that an intraday order made on entering the book."""

    trade_id: str
    price_cents: int
    power_kw: int


class OrderOutcome(Record):
    """What a submission did to an intraday order. `fills` lists its first 1,000 trades."""

    order_id: str
    outcome: Outcome
    open_kw: int
    traded_kw: int = 0
    fills: tuple[OrderFill, ...] = ()
    reason: str = ""


class Answer(Message):
    """The one answer to a submission. `field` is a path such as steps.3.price_cents.

    For a batch, `faults` has the first fault of each part that has one. For an action on
    intraday orders, `orders` has what became of each.
    """

    submission_id: str
    sender: str
    received_ms: int
    accepted: bool
    code: str = ""
    reason: str = ""
    article: str = ""
    field: str = ""
    faults: tuple[Fault, ...] = ()
    orders: tuple[OrderOutcome, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.sender}/{self.submission_id}"

    @property
    def recipient(self) -> str:
        return self.sender

    def __str__(self) -> str:
        if self.accepted:
            return "accepted"
        return f"{self.reason} ({self.article})" if self.article else self.reason


_new_answer = unchecked(Answer)


class Tick(Message):
    """Market time has reached this instant."""

    at_ms: int

    @property
    def key(self) -> str:
        return "now"


class NewDay(Message):
    """The first tick of a day, for stages that need no finer clock. Days can be skipped."""

    at_ms: int
    today: date
    previous: date | None


class SetClock(Submission):
    """Move a simulated clock forward. Only the market operator may."""

    to_ms: Annotated[int, Field(ge=946_684_800_000, lt=4_102_444_800_000)]  # 2000 to 2099


class Complete(Message):
    """A stage has published all that it decides for delivery up to and including this day."""

    stage: str
    through: date

    @property
    def key(self) -> str:
        return self.stage


class Barrier(Message):
    """All that a stage had taken in before a request has been passed on.

    The first stage with several partitions splits it into as many `parts`, counted from 0.
    """

    request: str
    stage: str
    part: int = 0
    parts: int = 1

    @property
    def key(self) -> str:
        return f"{self.stage}/{self.part}/{self.request}"


class DeadLetter(Message):
    """A record that a stage could not read or handle, with where it came from and why.

    The `payload` holds at most its first 10,000 bytes.
    """

    stage: str
    topic: str
    partition: int
    offset: int
    reason: str
    payload: bytes


class Offset(Message):
    """The next offset to read in a partition."""

    topic: str
    partition: int
    offset: int


class Stamp(Message):
    """The last number that a stage's partition gave a record, or that was read from one."""

    number: int


class Postponed(Message):
    """Encoded messages that are in their outboxes, and have yet to reach their other topics."""

    payloads: tuple[bytes, ...]


class Receipt(Message):
    """The gateway's memory of a submission id. `repeats` came before the answer did.

    `digest` is that of the submission's kind and content, if it is known.
    """

    received_ms: int
    answer: Answer | None = None
    repeats: int = 0
    digest: bytes | None = None
