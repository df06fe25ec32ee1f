"""What every request works with: the mirror, the holders, and the way into the inboxes."""

import asyncio
import time
from collections.abc import Sequence

from infra.access.holders import Holder
from infra.access.keys import keys_of
from infra.portal.doorkeeper import Doorkeeper
from infra.portal.feed import Feed
from infra.portal.follower import Follower
from infra.portal.mirror import Arrived, Mirror
from infra.portal.refusal import RefusalError
from infra.settings import Settings
from schemas.messages.access import AccessGrant
from schemas.messages.base import Answer, Submission, Tick
from schemas.messages.intraday import RequestSnapshot
from schemas.messages.people import PERSON_HEADER, PersonalToken
from schemas.messages.registry import ParticipantEntry
from schemas.messages.rule_changes import MarketRulebook
from schemas.rulebooks._versions import rulebook_of
from schemas.rulebooks.sections import Rules
from streams.bus import TIMEOUT_SECONDS
from streams.catalogue import INBOX, INPUTS
from streams.catalogue.gateway import CLOCK, RULEBOOK
from streams.catalogue.registry import GRANTS, REGISTER, TOKENS
from streams.codec import encode
from streams.runner import Context

ANSWER_SECONDS = 60
_FRAMING_BYTES = 200
_FIRST_TICK_SECONDS = 2


class Portal:
    """What the routes share: the mirror, market time, access, and the way to submit.

    Only the event loop's thread may call it.
    """

    def __init__(self, context: Context, settings: Settings) -> None:
        self.bus, self.rulebook, self.settings = context.bus, context.rulebook, settings
        self.simulated = context.simulated
        cluster = self.bus.admin.list_topics(timeout=TIMEOUT_SECONDS).cluster_id
        self.mirror = Mirror(settings.data / "portal" / f"{cluster}-{self.bus.prefix}.sqlite")
        self.follower = Follower(self.bus, self.mirror)
        self.follower.catch_up()
        self.now = max((tick.at_ms for tick in self.mirror.read(CLOCK, Tick)), default=0)
        for stored in self.mirror.read(RULEBOOK, MarketRulebook):
            self._adopt(stored)
        self.doorkeeper = Doorkeeper(context, keys_of(settings), self.mirror)
        self.doorkeeper.review(self.now)
        self.feed = Feed(self.mirror)
        self._producer = self.bus.producer()
        self._awaited: dict[str, asyncio.Future[Answer]] = {}
        self.follower.is_awaited = lambda: bool(self._awaited or self.feed.readers)

    @property
    def rules(self) -> Rules:
        return self.rulebook.on(self.rulebook.day_of(self.now))

    def _adopt(self, stored: MarketRulebook) -> None:
        if stored.version > 1:  # The first is given at the start.
            self.rulebook = rulebook_of(stored)

    def take(self, batch: Sequence[Arrived]) -> None:
        """Act on the messages that the mirror has just stored, such as answers and ticks."""
        today, access_changed = self.rulebook.day_of(self.now), False
        for _, _, _, message in batch:
            if isinstance(message, Answer):
                if (waiting := self._awaited.get(message.key)) and not waiting.done():
                    waiting.set_result(message)
            elif isinstance(message, Tick):
                self.now = self.doorkeeper.now = message.at_ms
            elif isinstance(message, MarketRulebook):
                self._adopt(message)
            elif isinstance(message, ParticipantEntry | AccessGrant | PersonalToken):
                access_changed = True
        if access_changed or self.rulebook.day_of(self.now) != today:
            self.doorkeeper.review(self.now)
        self.feed.wake({arrived.topic.name for arrived in batch})

    async def submit(self, holder: Holder, submission: Submission) -> Answer:
        """The answer, which is committed together with all that the submission caused."""
        if not (holder.may_send or isinstance(submission, RequestSnapshot)):
            raise RefusalError(403, "read-only", f"the token of {holder.person} may only read")
        payload = await asyncio.to_thread(_payload, submission)
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                answer = await self._exchange(holder, submission.submission_id, payload)
        except (TimeoutError, BufferError):
            reason = (
                f"no answer came in {ANSWER_SECONDS} seconds; send it again with the "
                f"Idempotency-Key {submission.submission_id} (a command's --id) "
                "to learn the outcome"
            )
            raise RefusalError(504, "no-answer-yet", reason) from None
        if answer.accepted and type(submission) in INPUTS["registry"].messages:
            await self.settle_access()
        return answer

    async def _exchange(self, holder: Holder, submission_id: str, payload: bytes) -> Answer:
        """Write a submission to its inbox, and wait for its answer.

        Requests under one id take turns, since their bodies and answers may differ.
        """
        key = f"{holder.code}/{submission_id}"
        while earlier := self._awaited.get(key):
            await asyncio.wait([earlier])
            await asyncio.sleep(0)  # Its own request clears it away first.
        waiting = self._awaited[key] = asyncio.get_running_loop().create_future()
        try:
            self._producer.poll(0)
            inbox = self.bus.name(INBOX.of(holder.code))
            if holder.person:
                self._producer.produce(
                    inbox, payload, None, 0, headers={PERSON_HEADER: holder.person}
                )
            else:
                self._producer.produce(inbox, payload, None, 0)
            answer: Answer = await waiting
            return answer
        finally:
            waiting.cancel()
            del self._awaited[key]

    async def await_first_tick(self) -> None:
        """Wait for a new market's first tick. A request before it would see the year 1970."""
        deadline = time.monotonic() + _FIRST_TICK_SECONDS
        while not (self.now or self.simulated) and time.monotonic() < deadline:
            await asyncio.sleep(0.01)

    async def settle_access(self) -> None:
        """Wait until every registration and revocation so far holds here and on the broker."""
        self.follower.watched = frozenset({REGISTER, GRANTS, TOKENS})
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                for end in await asyncio.to_thread(self.bus.ends, REGISTER, GRANTS, TOKENS):
                    while self.follower.positions[end.topic] < end.offset:
                        await asyncio.sleep(0.005)
                self.doorkeeper.review(self.now)
                await self.doorkeeper.in_step.wait()
        except TimeoutError:
            reason = "the broker's users and ACLs are not up to date yet; see the portal's log"
            raise RefusalError(504, "no-answer-yet", reason) from None


def _payload(submission: Submission) -> bytes:
    try:
        payload = encode(submission)
    except (OverflowError, TypeError, ValueError):
        raise RefusalError(400, "malformed", "expected whole numbers that fit 64 bits") from None
    if len(payload) > INBOX.max_bytes - _FRAMING_BYTES:
        reason = f"expected at most {INBOX.max_bytes:,} bytes as Avro, got {len(payload):,}"
        raise RefusalError(413, "too-large", reason)
    return payload
