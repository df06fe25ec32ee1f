"""Time mFRR from need to dispatch beside the bare loop, and RR over a day, with 200 units.

Run it from the repository's root: python -m benchmarks.balancing
"""

import argparse
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import date
from random import Random
from statistics import mean

from benchmarks.bare_loop import Stopwatch, bare_loop, percentile
from infra.direct import DirectMarket
from infra.invented import invented_eic, registration
from infra.market import trial_market
from infra.replay.venue import set_clock
from infra.settings import Settings
from schemas.calendar import HOUR, MINUTE, ONE_DAY
from schemas.messages.balancing_offers import BalancingOffer, BalancingPair, StartUpOffer
from schemas.messages.dispatch import Activation, BalancingNeed, NeedResult, ServiceInstruction
from schemas.messages.registry import RegisterUnit, Role, Unit
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Direction, Product
from schemas.rulebooks.rulebook import load_rulebook
from streams.catalogue import INBOX, INPUTS
from streams.catalogue.balancing import ACTIVATIONS
from streams.client import Access, submit_all

UNITS, PAIRS, PROVIDERS = 200, 10, 20
OPERATOR = "TSO"
DAY = date(2025, 6, 17)
RULEBOOK = load_rulebook("moldova")
MIDNIGHT = RULEBOOK.on(DAY).calendar.at(DAY)


def open_market(market: Access) -> None:
    """Units of 50 to 300 MW with a minimum and a ramp. One in four stands still."""
    random, since = Random(1), DAY - 10 * ONE_DAY
    providers = [f"P{number}" for number in range(PROVIDERS)]
    units = [
        Unit(
            code=f"U{number}",
            valid_from=since,
            owner=providers[number % PROVIDERS],
            eic=invented_eic("W", f"U{number}"),
            installed_kw=(pair_kw := random.randrange(5, 31) * 1000) * PAIRS,
            minimum_kw=pair_kw,
            ramp_kw_per_minute=pair_kw // 3,
            start_up_minutes=60,
            hot_start_minutes=15,
            products=tuple(Product),
        )
        for number in range(UNITS)
    ]
    first = [
        set_clock(MIDNIGHT - 9 * 24 * HOUR),
        registration(OPERATOR, since, Role.TRANSMISSION_OPERATOR),
    ]
    submit_all(market, first + [registration(code, since, Role.PRODUCER) for code in providers])
    submit_all(market, [RegisterUnit(submission_id=unit.code, version=unit) for unit in units])
    submit_all(market, [_standing_offer(unit, random) for unit in units])
    submit_all(market, [set_clock(MIDNIGHT - 12 * HOUR)])
    submit_all(market, [_daily_offer(unit, random) for unit in units])
    schedules = (
        UnitSchedule(
            unit=unit.code,
            day=DAY,
            power_kw=tuple(
                unit.minimum_kw * random.randrange(3, 9) * bool(n % 4) for _ in range(24)
            ),
        )
        for n, unit in enumerate(units)
    )
    market.publish("scheduling", schedules)
    submit_all(market, [set_clock(MIDNIGHT - 6 * HOUR)])


def _standing_offer(unit: Unit, random: Random) -> StartUpOffer:
    return StartUpOffer(
        submission_id=f"standing-{unit.code}",
        sender=unit.owner,
        unit=unit.code,
        first_day=DAY,
        start_up_cents=random.randrange(5_000, 80_000) * 100,
        hot_reserve_cents=random.randrange(1_000, 8_000) * 100,
    )


def _daily_offer(unit: Unit, random: Random) -> BalancingOffer:
    cost_cents = random.randrange(100_000, 200_000)
    pairs = tuple(
        BalancingPair(interval=interval, price_cents=cost_cents + rise, power_kw=unit.minimum_kw)
        for interval in range(1, 25)
        for rise in sorted(random.sample(range(100_000), PAIRS))
    )
    return BalancingOffer(
        submission_id=unit.code, sender=unit.owner, unit=unit.code, day=DAY, pairs=pairs
    )


def needs(interval: int, count: int, random: Random) -> Iterator[BalancingNeed]:
    start_ms = MIDNIGHT + (interval - 1) * HOUR
    for number in range(count):
        yield BalancingNeed(
            submission_id=f"need-{interval}-{number}",
            participant=OPERATOR,
            sender=OPERATOR,
            received_ms=start_ms - 15 * MINUTE,
            start_ms=start_ms,
            end_ms=start_ms + HOUR,
            power_kw=(random.randrange(10_000, 100_000),),
            direction=random.choice(list(Direction)),
        )


def time_mfrr(per_interval: int) -> None:
    """The four paths take turns, so that they share whatever else the machine is doing."""
    with ExitStack() as stack:
        services = ("gateway", "registry", "balancing")
        market = stack.enter_context(trial_market(Settings(insecure=True), RULEBOOK, services))
        client, bus, random = stack.enter_context(market.client()), market.bus, Random(2)
        open_market(client)
        sources = {1: INPUTS["balancing"], 2: INBOX.of(OPERATOR)}
        bare = {hops: stack.enter_context(bare_loop(bus, hops)) for hops in sources}
        times: dict[tuple[int, bool], list[float]] = {}
        for interval in range(1, 25):
            submit_all(client, [set_clock(MIDNIGHT + (interval - 1) * HOUR - 15 * MINUTE)])
            found = list(needs(interval, 2 * (per_interval + 1), random))
            for hops, source in sources.items():
                with closing(Stopwatch(bus, source, ACTIVATIONS)) as real:
                    for number, need in enumerate(found[hops - 1 :: 2]):
                        pair = (
                            bare[hops].seconds([need], BalancingNeed),
                            real.seconds([need], NeedResult),
                        )
                        # The first connects the new stopwatch, and the first interval warms up.
                        for is_real in (False, True) if number and interval > 1 else ():
                            times.setdefault((hops, is_real), []).append(pair[is_real])
        results = client.read(ACTIVATIONS, NeedResult)
        assert not any(part.shortfall_kw for result in results for part in result.intervals)
        each = len(client.read(ACTIVATIONS, Activation)) / len(results)
    print(f"{len(times[1, True])} needs a path, {each:.1f} activations a need")
    for hops, name in {1: "journal, one loop", 2: "inbox, two loops"}.items():
        for percent in (50, 99):
            loop, ours = (1000 * percentile(times[hops, real], percent) for real in (False, True))
            print(f"{name}, p{percent}: {ours:.1f} ms, bare {loop:.1f}, ratio {ours / loop:.2f}")


def time_rr(peak_mw: int, **conditions: int) -> None:
    market, random = DirectMarket(RULEBOOK, ("gateway", "registry", "balancing")), Random(3)
    open_market(market)
    need = BalancingNeed(
        submission_id="rr",
        sender=OPERATOR,
        start_ms=MIDNIGHT,
        end_ms=MIDNIGHT + 24 * HOUR,
        power_kw=tuple(random.randrange(100, 1000) * peak_mw for _ in range(24)),
        direction=Direction.UP,
        product=Product.RR,
        **conditions,
    )
    started = time.process_time()
    submit_all(market, [need])
    seconds = time.process_time() - started
    [result] = market.read(ACTIVATIONS, NeedResult)
    services = [each.service for each in market.read(ACTIVATIONS, ServiceInstruction)]
    print(
        f"RR, mean {mean(need.power_kw) / 1000:.0f} MW {conditions}: {seconds:.2f} s of CPU, "
        f"{services.count('start_up')} starts, {services.count('hot_reserve')} hot intervals, "
        f"shortfall {sum(part.shortfall_kw for part in result.intervals)} kW, "
        f"{'proved' if result.optimal else 'not proved'} optimal"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--needs", type=int, default=15, help="in each interval, for each path")
    parser.add_argument("--only", choices=["mfrr", "rr"])
    options = parser.parse_args()
    if options.only != "rr":
        time_mfrr(options.needs)
    if options.only != "mfrr":
        time_rr(500)
        time_rr(3000)
        time_rr(500, keep_afrr_kw=100_000, keep_mfrr_kw=300_000)
        time_rr(500, unit_minimum_kw=5_000, unit_share_ppm=250_000)
