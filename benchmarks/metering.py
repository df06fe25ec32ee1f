"""Time a month of quarter-hourly readings from the bus to metered positions, beside the bare loop.

Run it from the repository's root: python -m benchmarks.metering
"""

import argparse
import time
from collections.abc import Iterator
from datetime import date
from itertools import islice

import numpy as np
import psutil

from benchmarks.bare_loop import bare_loop
from infra.invented import registration
from infra.market import RunningMarket, trial_market
from infra.replay.venue import set_clock
from infra.settings import Settings
from schemas.calendar import days_of
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import MeteringPoint, RegisterMeteringPoint, Role
from schemas.rulebooks.rulebook import load_rulebook
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.client import Client, latest, submit_all

RULEBOOK = load_rulebook("romania")
DAYS = days_of("2025-10")
CALENDAR = RULEBOOK.on(DAYS[0]).calendar
NOW = CALENDAR.end_of(DAYS[-1])
GRID, POINTS_A_PARTY = "GRID", 50


def open_market(client: Client, points: int) -> None:
    since = date(2025, 1, 1)
    parties = [registration(f"P{n}", since, Role.SUPPLIER) for n in range(points // POINTS_A_PARTY)]
    submit_all(
        client, [set_clock(NOW), registration(GRID, since, Role.DISTRIBUTION_OPERATOR), *parties]
    )
    versions = (
        MeteringPoint(
            code=f"M{n}", valid_from=since, owner=f"P{n // POINTS_A_PARTY}", grid_operator=GRID
        )
        for n in range(points)
    )
    submit_all(client, [RegisterMeteringPoint(submission_id=v.code, version=v) for v in versions])


def readings(points: int, totals: list[int]) -> Iterator[MeterReadings]:
    """As the gateway passes them on. `totals` gets each day's sum, to check the result by."""
    random = np.random.default_rng(1)
    for day in DAYS:
        energy = random.integers(-250_000, 50_000, (points, CALENDAR.count(day)))
        totals.append(int(energy.sum()))
        for number, series in enumerate(energy.tolist()):
            yield MeterReadings(
                submission_id=f"{day}-{number}",
                participant=GRID,
                sender=GRID,
                received_ms=NOW,
                point=f"M{number}",
                day=day,
                energy_wh=tuple(series),
            )


def usage(market: RunningMarket) -> tuple[float, float]:
    """The services' CPU seconds so far, and their megabytes now."""
    processes = [psutil.Process(each.pid) for each in market.supervisor.processes.values()]
    cpu = sum(sum(each.cpu_times()[:2]) for each in processes)
    return cpu, sum(each.memory_info().rss for each in processes) / 2**20


def run(points: int, workers: int) -> None:
    """The readings wait on the bus before the services start, so that only they are timed."""
    with (
        trial_market(Settings(insecure=True), RULEBOOK, ("gateway", "registry")) as market,
        market.client() as client,
    ):
        open_market(client, points)
        for name in ("gateway", "registry"):
            market.supervisor.stop(name)
        sample, totals = list(islice(readings(points, []), 10_000)), []
        with bare_loop(market.bus) as bare:
            loop_rate = len(sample) / bare.seconds(sample, MeterReadings, len(sample))
        client.publish("gateway", readings(points, totals))
        started, wanted = time.perf_counter(), points // POINTS_A_PARTY * len(DAYS)
        market.supervisor.start(["aggregation", *(f"metering.{n + 1}" for n in range(workers))])
        while len(found := latest(client.read(METERED_POSITIONS, MeteredPosition))) < wanted:
            market.check()
            time.sleep(0.5)
        seconds, (cpu, megabytes) = time.perf_counter() - started, usage(market)
    assert sum(sum(position.energy_wh) for position in found) == sum(totals)
    values = points * sum(map(CALENDAR.count, DAYS))
    print(
        f"{points:,} points, {workers} worker(s): {seconds:.1f} s, {cpu:.1f} s of CPU, "
        f"{values / seconds:,.0f} values/s, {points * len(DAYS) / seconds / loop_rate:.2f} of the "
        f"bare loop's rate, {megabytes:.0f} MB"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    options = parser.parse_args()
    for count in options.points:
        for workers in options.workers:
            run(count, workers)
