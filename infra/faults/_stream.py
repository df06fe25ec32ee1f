"""The drill that kills the front door's services while they answer first.

The invented month awaits each answer, so it never brings them into that mode.
"""

import time
from collections import Counter
from datetime import date

import psutil

from infra.faults._drill_ground import DrillGround, expect
from schemas.messages.base import Answer
from schemas.messages.intraday import DepthChange, PlaceOrder
from schemas.messages.terms import Side
from schemas.messages.trades import Trade
from streams.catalogue import CHANGELOGS, outbox
from streams.catalogue.exchange import TRADES
from streams.catalogue.intraday import DEPTH_CHANGES
from streams.client import Client

_TRADERS = {"SELLER": Side.SELL, "BUYER": Side.BUY}
_PAIRS_BEFORE_A_KILL, _PAUSE_SECONDS = 100, 0.01
_STEM = "stream-"


class OrderStream:
    """Pairs of orders that trade with each other at a price of zero, which needs no guarantee."""

    def __init__(self, ground: DrillGround, client: Client, day: date, interval: int) -> None:
        self._ground, self._client = ground, client
        self._day, self._interval = day, interval
        self._pairs = 0

    def run(self) -> None:
        self._ground.until("answering first", self._flow_and_look)
        for service in ("intraday", "gateway"):
            victim = psutil.Process(self._ground.pid_of(service))
            self._flow()
            victim.kill()
            self._flow()
            self._check_answers()
        self._check_trades()

    def _flow_and_look(self) -> bool:
        self._flow()
        return bool(self._postponed_keys())

    def _postponed_keys(self) -> list[bytes]:
        bus = self._client.bus
        keys = (record.key() or b"" for record in bus.records(bus.ends(CHANGELOGS["intraday"])))
        return [key for key in keys if key.startswith(b"postponed/")]

    def _flow(self) -> None:
        for _ in range(_PAIRS_BEFORE_A_KILL):
            self._pairs += 1
            self._client.send([self._order(sender, side) for sender, side in _TRADERS.items()])
            time.sleep(_PAUSE_SECONDS)

    def _order(self, sender: str, side: Side) -> PlaceOrder:
        name = f"{_STEM}{self._pairs}"
        return PlaceOrder(
            submission_id=name,
            order_id=name,
            sender=sender,
            day=self._day,
            interval=self._interval,
            side=side,
            price_cents=0,
            power_kw=100,
        )

    def _check_answers(self) -> None:
        names = [f"{_STEM}{number + 1}" for number in range(self._pairs)]
        for trader in _TRADERS:
            found = self._client.wait_for(
                outbox(trader), Answer, lambda so_far: so_far[-1].submission_id == names[-1]
            )
            answers = [each for each in found if each.submission_id.startswith(_STEM)]
            expect(f"{trader}'s answers", [each.submission_id for each in answers] == names)
            expect(f"{trader}'s codes", {each.code for each in answers}, {""})

    def _check_trades(self) -> None:
        sides = 2 * self._pairs
        journal = self._client.wait_for(TRADES, Trade, lambda so_far: len(so_far) >= sides)
        told = [trade for trader in _TRADERS for trade in self._client.read(outbox(trader), Trade)]
        expect("the trades in the outboxes", len(set(told)), sides)
        expect("the journal holds the same", Counter(journal) == Counter(told))
        numbers = [change.sequence for change in self._client.read(DEPTH_CHANGES, DepthChange)]
        expect("each order changed the depth once", numbers == list(range(1, sides + 1)))
