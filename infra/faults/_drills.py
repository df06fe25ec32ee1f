"""The faults that need the real clock or an operator, each met as the runbook says."""

import shutil
import time
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from infra.faults._drill_ground import FORGETS_AFTER_SECONDS, DrillGround, expect
from infra.faults._stream import OrderStream
from infra.invented import registration
from infra.replay.report import Report
from schemas.calendar import HOUR, ONE_DAY
from schemas.errors import OperationError
from schemas.messages.base import Answer, Submission, Tick
from schemas.messages.day_ahead import DayAheadOffer, DayAheadPrices, StepOrder
from schemas.messages.gateway import TOO_FAST
from schemas.messages.intraday import CancelOrder, PlaceOrder
from schemas.messages.registry import EntryKind, Role, VoidEntry
from schemas.messages.standing import PostGuarantee
from schemas.messages.terms import Market, Side
from schemas.messages.trades import Trade
from schemas.rulebooks.rulebook import load_rulebook
from streams.bus import TIMEOUT_SECONDS
from streams.catalogue import INPUTS, outbox
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.exchange import TRADES
from streams.catalogue.gateway import CLOCK
from streams.client import Client, submit_all
from streams.records import produce

_FLOOD = 30_000
_DAY_SECONDS = 86_400
_LONG_AGO = date(2020, 1, 1)


def run_drills(jars: Path | None, say: Callable[[str], None], logs: Path | None) -> list[Report]:
    """A row for each, with what went wrong if anything did. None is tried after a failure."""
    rows: list[Report] = []
    with TemporaryDirectory(prefix="wattbus-") as name, DrillGround(Path(name), jars) as ground:
        with Client(ground.bus) as client:
            for title, drill in _Drills(ground, client).in_order():
                say(f"Drill: {title}")
                try:
                    drill()
                except OperationError as error:
                    rows.append({"drill": title, "passed": False, "failure": str(error)})
                    break
                rows.append({"drill": title, "passed": True, "failure": ""})
        for log in ground.logs.glob("*.log") if logs else ():
            shutil.copy(log, Path(logs or "", f"drill-{log.name}"))
    return rows


class _Drills:
    def __init__(self, ground: DrillGround, client: Client) -> None:
        self._ground, self._client, self._ids = ground, client, count()
        self._rulebook = load_rulebook("moldova")

    def in_order(self) -> Iterator[tuple[str, Callable[[], None]]]:
        yield "an estimator that cannot start", self._failing_estimator
        yield "a mistyped code", self._mistyped_code
        yield "an id used again", self._reused_id
        yield "an order of 1,000,000 MW", self._fat_finger
        yield "an idle transactional id", self._idle_stage
        yield "kills in a steady stream of orders", self._kills_in_a_stream
        yield "a flooded inbox", self._flood
        yield "a message that a stage cannot take", self._parked_message
        yield "another rulebook", self._other_rulebook
        yield "a clock wrong by a year", self._wrong_clock
        yield "a full disk", self._full_disk
        yield "an outage of nine days", self._long_outage

    def _failing_estimator(self) -> None:
        ground = self._ground
        ground.lie(no_faust=1)
        expect("the market starts", ground.start() or ground.said)
        expect("the services with a problem", list(ground.problems()), ["estimator"])
        expect("market time is today's", abs(self._now_ms - time.time() * 1000) < HOUR)
        ground.lie()
        ground.until("the estimator's return", lambda: not ground.problems())

    def _mistyped_code(self) -> None:
        right = registration("SELLER", _LONG_AGO, Role.TRADER)
        mistyped = right.but(submission_id="typo", version=right.version.but(code="SELER"))
        void = VoidEntry(submission_id="void", entry=EntryKind.PARTICIPANT, code="SELER")
        submit_all(self._client, [mistyped, void, right])
        submit_all(self._client, [registration("BUYER", _LONG_AGO, Role.TRADER)])
        guarantee = {"participant": "BUYER", "market": Market.DAY_AHEAD, "amount_cents": 10**10}
        expect("the guarantee", self._send(PostGuarantee, "", **guarantee).code, "")

    def _reused_id(self) -> None:
        first = self._send(CancelOrder, "SELLER", submission_id="once", order_id="a")
        other = self._send(CancelOrder, "SELLER", submission_id="once", order_id="b")
        expect("the two answers", (first.code, other.code), ("no-such-order", "id-reused"))

    def _fat_finger(self) -> None:
        day, interval = self._open_product()
        terms = {"day": day, "interval": interval, "side": Side.SELL, "price_cents": 0}
        answer = self._send(PlaceOrder, "SELLER", order_id="fat", power_kw=10**9, **terms)
        expect("the field at fault", answer.field, "power_kw")

    def _idle_stage(self) -> None:
        ground = self._ground
        before, log = ground.pid_of("registry"), ground.logs / "registry.log"
        time.sleep(FORGETS_AFTER_SECONDS + 2)
        submit_all(self._client, [registration("NOISY", _LONG_AGO, Role.TRADER)])
        expect("Kafka forgot the id", "transactional id" in log.read_text(encoding="utf-8"))
        expect("the registry's process", ground.pid_of("registry"), before)

    def _kills_in_a_stream(self) -> None:
        OrderStream(self._ground, self._client, *self._open_product()).run()

    def _flood(self) -> None:
        nothing = CancelOrder(submission_id="0", sender="NOISY", order_id="none")
        self._client.send([nothing.but(submission_id=str(number)) for number in range(_FLOOD)])
        expect(
            "another's answer", self._send(CancelOrder, "BUYER", order_id="a").code, "no-such-order"
        )
        answers = self._client.wait_for(outbox("NOISY"), Answer, lambda all: len(all) >= _FLOOD)
        codes = Counter(answer.code for answer in answers)
        expect("the ids answered", len({each.submission_id for each in answers}), len(answers))
        expect("the flood's codes", sorted(codes), ["no-such-order", TOO_FAST])

    def _parked_message(self) -> None:
        """Send a stage a message that it cannot read, as a later release might, and discard it."""
        ground = self._ground
        producer, topic = ground.bus.producer(), ground.bus.name(INPUTS["intraday"])
        produce(producer, topic, 0, "key", b"\0\0\0\0\1", origin=b"later.0/1")
        producer.flush(TIMEOUT_SECONDS)
        ground.until("the alarm", lambda: "intraday" in ground.problems())
        expect("a retry's status", ground.command("retry-parked", "intraday").returncode, 2)
        done = ground.command("retry-parked", "intraday", "--discard=1", "--reason=A drill")
        expect("discarding it", done.stderr, "")
        ground.until("the alarm's end", lambda: not ground.problems())

    def _other_rulebook(self) -> None:
        ground = self._ground
        (edited := ground.folder / "rules.toml").write_text(
            'extends = "moldova"\n[day_ahead]\nprice_cap = 500\n', encoding="utf-8"
        )
        for rules in ("romania", str(edited)):
            done = ground.command("run", "invoicing", "--rules", rules)
            expect(f"a start on {rules}", done.returncode, 2)
        day = self._offer_for_a_later_day()
        change = ("rulebook", "change", str(edited), "--reason=A drill", "--from")
        refusal = ground.command(*change, str(day)).stderr
        expect("a cap below an open offer is refused", "BUYER's offer" in refusal or refusal)
        expect("a cap from the day after", ground.command(*change, str(day + ONE_DAY)).stderr, "")

    def _offer_for_a_later_day(self) -> date:
        day = self._rulebook.day_of(self._now_ms) + 3 * ONE_DAY
        step = StepOrder(order_id="a", interval=9, price_cents=100_000, power_kw=1000)
        for sender, side in (("SELLER", Side.SELL), ("BUYER", Side.BUY)):
            expect(
                "an offer",
                self._send(DayAheadOffer, sender, day=day, side=side, steps=(step,)).code,
                "",
            )
        return day

    def _wrong_clock(self) -> None:
        ground, before = self._ground, self._now_ms
        ground.lie(ahead_seconds=365 * _DAY_SECONDS)
        ground.until("the alarm", lambda: "gateway" in ground.problems())
        expect(
            "an answer meanwhile",
            self._send(CancelOrder, "BUYER", order_id="a").code,
            "no-such-order",
        )
        ground.lie()
        ground.until("the alarm's end", lambda: not ground.problems())
        expect("market time stayed", self._now_ms - before < HOUR)

    def _full_disk(self) -> None:
        ground = self._ground
        ground.lie(free_bytes=10**9)
        ground.until("the warning", lambda: "Warning: the disk" in ground.said)
        expect("the problems", list(ground.problems()), ["disk"])
        ground.lie(free_bytes=0)
        expect("the exit status", ground.until("the stop", lambda: ground.exit_status), 1)
        expect("the reason is given", "the disk is full" in ground.said or ground.said)
        expect("a start without room", ground.start(), False)

    def _long_outage(self) -> None:
        ground, before = self._ground, self._now_ms
        ground.lie(ahead_seconds=9 * _DAY_SECONDS)
        expect("a start with room again", ground.start() or ground.said)
        ground.until("the alarm", lambda: "gateway" in ground.problems())
        expect("market time while it is held", self._now_ms, before)
        now = datetime.now(UTC) + timedelta(days=9)
        expect("the confirmation", ground.command("confirm-clock", now.isoformat()).stderr, "")
        today = self._rulebook.day_of(self._now_ms)
        self._client.wait_for(
            DAY_AHEAD_PRICES, DayAheadPrices, lambda found: any(p.day >= today for p in found)
        )
        expect("days gone by", (self._now_ms - before) // (24 * HOUR), 9)
        trades = self._client.read(TRADES, Trade)
        expect("trades for delivered days", [t for t in trades if t.market is Market.DAY_AHEAD], [])

    def _open_product(self) -> tuple[date, int]:
        return self._rulebook.on(date.max).intraday_calendar.locate(self._now_ms + 3 * HOUR)

    @property
    def _now_ms(self) -> int:
        return self._client.read(CLOCK, Tick)[-1].at_ms

    def _send(self, kind: type[Submission], sender: str, **fields: Any) -> Answer:
        stamp: dict[str, Any] = {"submission_id": f"drill-{next(self._ids)}", "sender": sender}
        return self._client.submit([kind(**stamp | fields)])[0]
