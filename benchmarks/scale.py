"""Two months of a whole market on Kafka, at a multiple of the demo's size.

Run it from the repository's root: python -m benchmarks.scale
"""

import argparse
import time
from collections.abc import Iterator
from datetime import date
from datetime import time as clock
from random import Random

import psutil

from infra.demo.bank import payments
from infra.invented import invented_eic, registration
from infra.market import RunningMarket, trial_market
from infra.replay.venue import set_clock
from infra.settings import Settings
from schemas.calendar import HOUR, MINUTE, ONE_DAY, days_of
from schemas.messages.balancing_offers import BalancingOffer, BalancingPair
from schemas.messages.base import Submission
from schemas.messages.day_ahead import DayAheadOffer, StepOrder
from schemas.messages.dispatch import BalancingNeed
from schemas.messages.intraday import PlaceOrder
from schemas.messages.invoicing import Billing
from schemas.messages.metering import MeterReadings
from schemas.messages.payments import PaymentOrder
from schemas.messages.registry import MeteringPoint, RegisterMeteringPoint, RegisterUnit, Role, Unit
from schemas.messages.scheduling import Notification, NotificationLine
from schemas.messages.settlement import SettleMonth
from schemas.messages.standing import PostGuarantee
from schemas.messages.terms import Market
from schemas.rulebooks.rulebook import load_rulebook
from streams.catalogue.invoicing import INVOICES, PAYMENTS
from streams.client import Client, submit_all

RULEBOOK = load_rulebook("moldova")
MONTHS = ("2025-06", "2025-07")  # No clock changes, so every day has 24 hours.
FIRST = days_of(MONTHS[0])[0]
CALENDAR = RULEBOOK.on(FIRST).calendar
HOURS, TSO = range(1, 25), "TSO"


class Companies:
    """For each multiple: four producers with a unit each and eight suppliers, all with a meter."""

    def __init__(self, multiple: int) -> None:
        self.producers = [f"P{number}" for number in range(4 * multiple)]
        self.suppliers = [f"S{number}" for number in range(8 * multiple)]
        self.all = self.producers + self.suppliers
        self._random = Random(1)

    def registrations(self) -> Iterator[Submission]:
        yield registration(TSO, FIRST - ONE_DAY, Role.TRANSMISSION_OPERATOR)
        for code in self.all:
            is_plant = code in self.producers
            yield registration(code, FIRST - ONE_DAY, Role.PRODUCER if is_plant else Role.SUPPLIER)
            for market in Market:
                name = f"{code}-{market}"
                yield PostGuarantee(
                    submission_id=name, participant=code, market=market, amount_cents=10**14
                )
            own = {"code": code, "valid_from": FIRST, "owner": code}
            if is_plant:
                unit = Unit(
                    **own, eic=invented_eic("W", code), installed_kw=200_000, products=("mFRR",)
                )
                yield RegisterUnit(submission_id=f"unit-{code}", version=unit)
            point = MeteringPoint(**own, grid_operator=TSO, unit=code if is_plant else None)
            yield RegisterMeteringPoint(submission_id=f"point-{code}", version=point)

    def offers(self, day: date) -> Iterator[Submission]:
        for code in self.all:
            cost = self._random.randrange(150_000, 200_000)
            is_plant = code in self.producers
            curve = (
                [(cost + 9_000 * n, 40_000) for n in range(4)] if is_plant else [(900_000, 60_000)]
            )
            steps = [
                StepOrder(order_id=f"{hour}-{price}", interval=hour, price_cents=price, power_kw=kw)
                for hour in HOURS
                for price, kw in curve
            ]
            side = "sell" if is_plant else "buy"
            yield DayAheadOffer(
                submission_id=f"offer-{day}", sender=code, day=day, side=side, steps=steps
            )
            if is_plant:
                pairs = [
                    BalancingPair(interval=hour, price_cents=cost + 20_000 * n, power_kw=40_000)
                    for hour in HOURS
                    for n in range(5)
                ]
                yield BalancingOffer(
                    submission_id=f"pairs-{day}", sender=code, unit=code, day=day, pairs=pairs
                )

    def evening(self, day: date) -> Iterator[Submission]:
        for code in self.all:
            for number in range(9):
                yield PlaceOrder(
                    submission_id=f"order-{day}-{number}",
                    sender=code,
                    order_id=f"{day}-{number}",
                    day=day,
                    interval=self._random.choice(HOURS),
                    side=self._random.choice(("buy", "sell")),
                    price_cents=self._random.randrange(180_000, 200_000),
                    power_kw=self._random.randrange(1_000, 10_000),
                )
            kind, unit, kw = (
                ("production", code, 120_000)
                if code in self.producers
                else ("consumption", "", 60_000)
            )
            lines = [NotificationLine(kind=kind, reference=unit, power_kw=(kw,) * 24)]
            yield Notification(submission_id=f"plan-{day}", sender=code, day=day, lines=lines)

    def need(self, start_ms: int) -> BalancingNeed:
        return BalancingNeed(
            submission_id=f"need-{start_ms}",
            sender=TSO,
            start_ms=start_ms,
            end_ms=start_ms + 2 * HOUR,
            direction=self._random.choice(("up", "down")),
            power_kw=(15_000 * len(self.producers),),
        )

    def readings(self, day: date) -> Iterator[Submission]:
        for code in self.all:
            mean_wh = 120 * 10**6 if code in self.producers else -60 * 10**6
            series = [round(mean_wh * self._random.gauss(1, 0.05)) for _ in HOURS]
            yield MeterReadings(
                submission_id=f"{day}-{code}", sender=TSO, point=code, day=day, energy_wh=series
            )


def play_month(client: Client, companies: Companies, month: str) -> None:
    def at(instant: int, submissions: Iterator[Submission] | list[Submission]) -> None:
        submit_all(client, [set_clock(instant)])
        submit_all(client, list(submissions))

    for day in days_of(month):
        at(CALENDAR.at(day, clock(1)), companies.readings(day - ONE_DAY) if day.day > 1 else [])
        submit_all(client, list(payments(client.read(PAYMENTS, PaymentOrder), day)))
        at(CALENDAR.at(day, clock(8)) - 15 * MINUTE, [companies.need(CALENDAR.at(day, clock(8)))])
        at(CALENDAR.at(day, clock(9)), companies.offers(day + ONE_DAY))
        at(CALENDAR.at(day, clock(20)), companies.evening(day + ONE_DAY))
    at(CALENDAR.end_of(day), companies.readings(day))
    submit_all(client, [SettleMonth(submission_id=month, sender=TSO, month=month)])
    client.wait_for(
        INVOICES, Billing, lambda found: sum(each.month == month for each in found) >= 2
    )


def usage(market: RunningMarket) -> dict[str, tuple[float, float]]:
    """Each process's CPU seconds so far and its megabytes now."""
    pids = {name: process.pid for name, process in market.supervisor.processes.items()}
    processes = {
        name: psutil.Process(pid) for name, pid in (pids | {"broker": market.broker.pid}).items()
    }
    return {
        name: (sum(p.cpu_times()[:2]), p.memory_info().rss / 2**20) for name, p in processes.items()
    }


def run(multiple: int, restarts: bool = True) -> None:
    """After each month every service is killed. Its CPU time until it is ready is the restart.

    Reading its state back leaves a process larger, so memory is best compared without `restarts`.
    """
    companies, rows = Companies(multiple), {}
    with trial_market(Settings(insecure=True), RULEBOOK) as market, market.client() as client:
        submit_all(
            client, [set_clock(CALENDAR.at(FIRST - ONE_DAY, clock(9))), *companies.registrations()]
        )
        submit_all(client, list(companies.offers(FIRST)))
        submit_all(client, [set_clock(CALENDAR.at(FIRST - ONE_DAY, clock(20)))])
        submit_all(client, list(companies.evening(FIRST)))
        for month in MONTHS:
            before, started = usage(market), time.perf_counter()
            play_month(client, companies, month)
            print(f"{multiple} times, {month}: {time.perf_counter() - started:.0f} s on the clock")
            after = usage(market)
            market.supervisor.start(list(market.supervisor.processes) if restarts else [])
            for name, (restart, _) in usage(market).items():
                cells = f"{after[name][0] - before[name][0]:.1f}", f"{after[name][1]:.0f}"
                rows.setdefault(name, []).extend(
                    (*cells, f"{restart:.1f}" if restarts and name != "broker" else "")
                )
    print("| Service", *["CPU, s", "MB", "Restart, s"] * len(MONTHS), sep=" | ", end=" |\n")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--multiples", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--restarts", action=argparse.BooleanOptionalAction, default=True)
    options = parser.parse_args()
    for each in options.multiples:
        run(each, options.restarts)
