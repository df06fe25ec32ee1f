"""Knows whose credentials hold, and keeps the broker of the same mind."""

import asyncio
import hmac
import logging

from infra.access.holders import Holder, holders
from infra.access.kafka import admit
from infra.access.keys import Keys
from infra.portal.mirror import Mirror
from schemas.errors import OperationError
from schemas.messages.access import AccessGrant
from schemas.messages.registry import ParticipantEntry
from streams.catalogue.registry import GRANTS, REGISTER
from streams.runner import Context

_RETRY_SECONDS = 2

log = logging.getLogger(__name__)


class Doorkeeper:
    def __init__(self, context: Context, keys: Keys, mirror: Mirror) -> None:
        self.holders: dict[str, Holder] = {}
        self.keys = keys
        self.in_step = asyncio.Event()
        self._changed = asyncio.Event()
        self._context = context
        self._mirror = mirror

    def holder_of(self, token: str) -> Holder | None:
        holder = self.holders.get(token.partition(".")[0])
        if holder and token.isascii() and hmac.compare_digest(token, self.keys.token(holder)):
            return holder
        return None

    def review(self, now: int) -> None:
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
