"""Knows whose credentials hold, and keeps the broker of the same mind."""

import asyncio
import hmac
import logging
from dataclasses import replace

from infra.access.holders import Holder, holders
from infra.access.kafka import admit
from infra.access.keys import Keys
from infra.portal.mirror import Mirror
from schemas.errors import OperationError
from schemas.messages.access import AccessGrant
from schemas.messages.people import PersonalToken
from schemas.messages.registry import ParticipantEntry
from streams.catalogue.registry import GRANTS, REGISTER, TOKENS
from streams.runner import Context

_RETRY_SECONDS = 2

log = logging.getLogger(__name__)


class Doorkeeper:
    def __init__(self, context: Context, keys: Keys, mirror: Mirror) -> None:
        self.holders: dict[str, Holder] = {}
        self.keys = keys
        self.now = 0
        self._tokens: dict[str, PersonalToken] = {}
        self.in_step = asyncio.Event()
        self._changed = asyncio.Event()
        self._context = context
        self._mirror = mirror

    def holder_of(self, token: str) -> Holder | None:
        code, _, rest = token.partition(".")
        holder = self.find(code, rest.rpartition(".")[0])
        if holder and token.isascii() and hmac.compare_digest(token, self.keys.token(holder)):
            return holder
        return None

    def find(self, code: str, person: str = "") -> Holder | None:
        """A company, or one of its people, that has access now."""
        holder = self.holders.get(code)
        if holder is None or not person:
            return holder
        token = self._tokens.get(f"{code}/{person}")
        if token is None or token.revoked or token.expires_ms <= self.now:
            return None
        return replace(holder, personal=token)

    def review(self, now: int) -> None:
        self.now = now
        self._tokens = {each.key: each for each in self._mirror.read(TOKENS, PersonalToken)}
        entries = self._mirror.read(REGISTER, ParticipantEntry)
        grants = self._mirror.read(GRANTS, AccessGrant)
        if (current := holders(entries, grants, self._context.rulebook, now)) != self.holders:
            self.holders = current
            self.in_step.clear()
            self._changed.set()

    async def keep_broker_in_step(self) -> None:
        bus = self._context.bus
        while await self._changed.wait():
            self._changed.clear()
            try:
                if bus.login.user:
                    await asyncio.to_thread(admit, bus, self.keys, self.holders.values())
            except OperationError as error:
                log.error("%s", error)
                await asyncio.sleep(_RETRY_SECONDS)
                self._changed.set()
            if not self._changed.is_set():
                self.in_step.set()
