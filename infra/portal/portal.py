"""What every request works with: the mirror, the holders, and the way into the inboxes."""

import asyncio
from collections import defaultdict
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
from schemas.messages.registry import ParticipantEntry
from schemas.rulebooks.sections import Rules
from streams.bus import TIMEOUT_SECONDS
from streams.catalogue import INBOX, INPUTS
from streams.catalogue.gateway import CLOCK
from streams.catalogue.registry import GRANTS, REGISTER
from streams.codec import encode
from streams.runner import Context

ANSWER_SECONDS = 60
_FRAMING_BYTES = 200


class Portal:
    """Only the event loop's thread may call it."""

    def __init__(self, context: Context, settings: Settings) -> None:
        self.bus, self.rulebook, self.settings = context.bus, context.rulebook, settings
        self.simulated = context.simulated
        cluster = self.bus.admin.list_topics(timeout=TIMEOUT_SECONDS).cluster_id
        self.mirror = Mirror(settings.data / "portal" / f"{cluster}-{self.bus.prefix}.sqlite")
        self.follower = Follower(self.bus, self.mirror)
        self.follower.catch_up()
        self.now = max((tick.at_ms for tick in self.mirror.read(CLOCK, Tick)), default=0)
        self.doorkeeper = Doorkeeper(context, keys_of(settings), self.mirror)
        self.doorkeeper.review(self.now)
        self.feed = Feed(self.mirror)
        self._producer = self.bus.producer()
        self._awaited: defaultdict[str, list[asyncio.Future[Answer]]] = defaultdict(list)

    @property
    def rules(self) -> Rules:
        return self.rulebook.on(self.rulebook.day_of(self.now))

    def take(self, batch: Sequence[Arrived]) -> None:
        """Hear of what the mirror has just stored."""
        today, access_changed = self.rulebook.day_of(self.now), False
        for _, _, _, message in batch:
            if isinstance(message, Answer):
                for waiting in self._awaited.get(message.key, ()):
                    if not waiting.done():
                        waiting.set_result(message)
            elif isinstance(message, Tick):
                self.now = message.at_ms
            elif isinstance(message, ParticipantEntry | AccessGrant):
                access_changed = True
        if access_changed or self.rulebook.day_of(self.now) != today:
            self.doorkeeper.review(self.now)
        self.feed.wake({arrived.topic.name for arrived in batch})

    async def submit(self, holder: Holder, submission: Submission) -> Answer:
        """The answer, which is committed together with all that the submission caused."""
        payload = await asyncio.to_thread(_payload, submission)
        key = f"{holder.code}/{submission.submission_id}"
        waiting = asyncio.get_running_loop().create_future()
        self._awaited[key].append(waiting)
        try:
            self._producer.poll(0)
            self._producer.produce(self.bus.name(INBOX.of(holder.code)), payload, None, 0)
            answer: Answer = await asyncio.wait_for(waiting, ANSWER_SECONDS)
        except (TimeoutError, BufferError):
            reason = (
                f"no answer came in {ANSWER_SECONDS} seconds; send it again with the "
                f"Idempotency-Key {submission.submission_id} to learn the outcome"
            )
            raise RefusalError(504, "no-answer-yet", reason) from None
        finally:
            self._awaited[key].remove(waiting)
            if not self._awaited[key]:
                del self._awaited[key]
        if answer.accepted and type(submission) in INPUTS["registry"].messages:
            await self.settle_access()
        return answer

    async def settle_access(self) -> None:
        """Wait until every registration and revocation so far holds here and on the broker."""
        self.follower.watched = frozenset({REGISTER, GRANTS})
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                for end in await asyncio.to_thread(self.bus.ends, REGISTER, GRANTS):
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
