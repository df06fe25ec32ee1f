"""500 subscribers to the price stream, beside a bare aiohttp broadcaster of the same topic.

Prices are written to the topic as intraday would write them. Each is timed from just before that
until each subscriber has read it. The two servers take turns on one broker.

    python -m benchmarks.subscribers
"""

import asyncio
import json
import os
import socket
import statistics
import sys
import time
from datetime import date

import psutil
from aiohttp import web
from confluent_kafka import TopicPartition

from infra.market import trial_market
from infra.processes import spawn, stop_all
from infra.service import bus_of
from infra.settings import load_settings
from schemas.messages.intraday import IntradayPrice
from schemas.rulebooks.rulebook import load_rulebook
from streams.bus import Bus
from streams.catalogue.intraday import INTRADAY_PRICES
from streams.codec import decode, encode
from streams.records import payload_of, poll, produce

SUBSCRIBERS, ROUNDS, PRICES_A_ROUND, PRICES_A_SECOND = 500, 3, 100, 10
HOST = "127.0.0.1"


def broadcast(bus: Bus, port: int) -> None:
    """The baseline keeps nothing, resumes nothing, and waits for its slowest reader."""
    readers: set[web.StreamResponse] = set()

    async def subscribe(request: web.Request) -> web.StreamResponse:
        response = web.StreamResponse()
        await response.prepare(request)
        await response.write(b"retry: 1000\n\n")
        readers.add(response)
        try:
            await asyncio.Event().wait()
        finally:
            readers.discard(response)
        return response

    async def serve() -> None:
        app = web.Application()
        app.router.add_get("/api/stream", subscribe)
        await (runner := web.AppRunner(app, handler_cancellation=True)).setup()
        consumer = bus.consumer()
        consumer.assign([TopicPartition(bus.name(INTRADAY_PRICES), 0, 0)])
        await web.TCPSite(runner, HOST, port, backlog=1024).start()
        while True:
            for record in await asyncio.to_thread(poll, consumer, 500, 0.05):
                event = f"data: {decode(payload_of(record)).model_dump_json()}\n\n".encode()
                for reader in [each for each in readers if each._req.transport]:
                    await reader.write(event)

    asyncio.run(serve())


class Subscriber(asyncio.Protocol):
    """It only notes when bytes come, so that the clients take little from the servers."""

    def __init__(self) -> None:
        self.chunks: list[tuple[float, bytes]] = []

    def connection_made(self, transport: asyncio.Transport) -> None:
        transport.write(b"GET /api/stream?topics=intraday.prices HTTP/1.0\r\n\r\n")

    def data_received(self, data: bytes) -> None:
        self.chunks.append((time.perf_counter(), data))

    def has(self, text: bytes) -> bool:
        return text in b"".join(data for _, data in self.chunks[-3:])

    def arrivals(self) -> list[tuple[str, float]]:
        found, rest = [], b""
        for at, data in self.chunks:
            *lines, rest = (rest + data).split(b"\n")
            found += [(json.loads(x[6:])["trade_id"], at) for x in lines if x.startswith(b"data: ")]
        return found


async def one_round(bus: Bus, port: int, name: str) -> list[float]:
    loop, producer, sent = asyncio.get_running_loop(), bus.producer(), {}
    lines = [await loop.create_connection(Subscriber, HOST, port) for _ in range(SUBSCRIBERS)]
    await until_all_have(lines, b"retry")
    for number in range(PRICES_A_ROUND):
        figures = dict.fromkeys(["start_ms", "minutes", "price_cents", "power_kw", "traded_ms"], 60)
        trade_id = f"{name}-{number}"
        price = IntradayPrice(
            day=date(2025, 10, 1), interval=1, length=1, trade_id=trade_id, **figures
        )
        sent[trade_id] = time.perf_counter()
        produce(producer, bus.name(INTRADAY_PRICES), 0, price.key, encode(price))
        await asyncio.sleep(1 / PRICES_A_SECOND)
    await until_all_have(lines, f'"{trade_id}"'.encode())
    delays = []
    for transport, subscriber in lines:
        transport.close()
        arrivals = subscriber.arrivals()
        assert [trade_id for trade_id, _ in arrivals] == list(sent), "a price was lost or repeated"
        delays += [1000 * (at - sent[trade_id]) for trade_id, at in arrivals]
    return delays


async def until_all_have(lines: list[tuple[asyncio.Transport, Subscriber]], text: bytes) -> None:
    async with asyncio.timeout(60):
        while not all(subscriber.has(text) for _, subscriber in lines):
            await asyncio.sleep(0.1)


def main() -> None:
    with socket.create_server((HOST, 0)) as probe:
        bare_port = probe.getsockname()[1]
    with trial_market(load_settings(), load_rulebook("moldova"), ["portal"]) as market:
        command = [sys.executable, "-m", "benchmarks.subscribers", str(bare_port)]
        environment = os.environ | market.settings.environment()
        bare = spawn(command, log=market.settings.data / "bare.log", env=environment)
        servers = {
            "wattbus": (market.settings.http_port, market.supervisor.processes["portal"].pid),
            "baseline": (bare_port, bare.pid),
        }
        delays = {name: [] for name in servers}
        cpu_seconds = dict.fromkeys(servers, 0.0)
        try:
            for number in range(ROUNDS):
                for name, (port, pid) in servers.items():
                    before = sum(psutil.Process(pid).cpu_times()[:2])
                    delays[name] += asyncio.run(one_round(market.bus, port, f"{name}-{number}"))
                    cpu_seconds[name] += sum(psutil.Process(pid).cpu_times()[:2]) - before
        finally:
            stop_all([bare], 0)
    for name, measured in delays.items():
        cuts = statistics.quantiles(measured, n=100)
        print(
            f"{name}: {len(measured):,} deliveries, none lost; p50 {cuts[49]:.0f} ms, "
            f"p99 {cuts[98]:.0f} ms; CPU {1e6 * cpu_seconds[name] / len(measured):.0f} µs each"
        )
    print(f"load average {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    broadcast(bus_of(load_settings()), int(sys.argv[1])) if sys.argv[1:] else main()
