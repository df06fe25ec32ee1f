"""Selection on random small cases, against an exhaustive search that shares none of its code."""

from collections import Counter
from itertools import product
from random import Random

import pytest

from schemas.messages.balancing_offers import OfferCurve
from schemas.messages.dispatch import Activation, Congestion
from schemas.messages.registry import Unit
from schemas.messages.terms import Direction, Product
from services.balancing.demand import Candidate, Demand, Start, Terms
from services.balancing.pairs import split
from services.balancing.selection import select
from streams.catalogue.balancing import ACTIVATIONS
from tests.scene import DAY, kw
from tests.services.balancing.room import Room


def random_pairs(random, count, most):
    return [
        (price, random.randint(1, most))
        for price in sorted(random.sample(range(10, 100, 10), count))
    ]


@pytest.mark.parametrize("seed", range(30))
def test_mfrr_meets_the_need_and_passes_nothing_over_without_a_true_reason(seed):
    random, room, left = Random(seed), Room(), {}
    sign, direction = random.choice([(1, "up"), (-1, "down")])
    whole, minimums = set(), set()
    for code in "ABCDE":
        kind, pairs = random.choice(["free", "free", "minimum", "load"]), random_pairs(random, 3, 9)
        size = sum(mw for _, mw in pairs)
        running = size * ((kind == "load") == (direction == "up"))
        left |= {(code, price): kw(mw) for price, mw in pairs}
        if kind == "load":
            whole |= {(code, price) for price, _ in pairs}
            room.plant(code, (0, 0), *pairs, is_load=True, running=running)
        else:
            minimums |= {(code, pairs[0][0])} if kind == "minimum" else set()
            room.plant(
                code, *pairs, minimum_kw=kw(pairs[0][1]) * (kind == "minimum"), running=running
            )
    room.open()
    for _ in range(3):
        need, before = random.randint(1, 40), len(room.read(ACTIVATIONS, Activation))
        least, share = random.choice([0, 0, 3000]), random.choice([10**6, 10**6, 400_000])
        excluded = tuple(random.sample("ABCDE", random.choice([0, 1])))
        congestion = Congestion(reason="x", excluded_units=excluded) if excluded else None
        room.need(
            need,
            direction=direction,
            unit_minimum_kw=least,
            unit_share_ppm=share,
            congestion=congestion,
        )
        taken, given = Counter(), Counter()
        for order in room.read(ACTIVATIONS, Activation)[before:]:
            taken[order.unit, order.price_cents // 100] += order.power_kw
            given[order.unit] += order.power_kw
        [part], most = room.result.intervals, kw(need) * share // 10**6
        assert taken.total() + part.shortfall_kw == kw(need)
        assert part.shortfall_kw >= 0
        assert all(least <= total <= most and unit not in excluded for unit, total in given.items())
        assert all(taken[pair] in (0, left[pair]) for pair in whole | minimums)
        left = {pair: power_kw - taken[pair] for pair, power_kw in left.items()}
        assert min(left.values()) >= 0

        worst = 1000 if part.shortfall_kw else max(sign * price for _, price in taken)
        better = {pair: rest for pair, rest in left.items() if rest and sign * pair[1] < worst}
        assert better == {(s.unit, s.price_cents // 100): s.power_kw for s in part.skipped}
        for each in part.skipped:
            unstarted = sign > 0 and any(
                unit == each.unit and left[unit, p] for unit, p in minimums
            )
            assert {
                "congestion": each.unit in excluded,
                "unit_share": given[each.unit] == most,
                "indivisible": (each.unit, each.price_cents // 100) in whole | minimums
                or unstarted,
                "unit_minimum": least > 0,
            }[each.reason]


def ways_to_run(kind, pairs, sign):
    """The least cost of each amount that a unit can give, in whole steps."""
    costs = {}
    for amounts in product(*(range(size + 1) for _, size in pairs)):
        full = [amount == size for amount, (_, size) in zip(amounts, pairs, strict=True)]
        if kind == "load" and any(a and not f for a, f in zip(amounts, full, strict=True)):
            continue
        if kind == "minimum" and (
            any(amounts) and not full[0] if sign > 0 else amounts[0] and not all(full)
        ):
            continue
        cost = sum(sign * price * amount for amount, (price, _) in zip(amounts, pairs, strict=True))
        costs[sum(amounts)] = min(cost, costs.get(sum(amounts), cost))
    return costs


def exhaustive(units, needs, sign, least, share):
    """(shortfall, cost) over every amount of every unit, carrying along which units are warm."""
    best = {(False,) * len(units): (0, 0)}
    for need in needs:
        choices = []
        for kind, pairs, start, hot in units:
            ways = ways_to_run(kind, pairs, sign).items()
            own = [
                (n, cost, n > 0) for n, cost in ways if not n or least <= n <= need * share // 10**6
            ]
            choices.append(own + ([(0, hot, True)] if start and hot else []))
        reached = {}
        for chosen in product(*choices):
            if (missing := need - sum(n for n, _, _ in chosen)) >= 0:
                warm = tuple(is_warm for _, _, is_warm in chosen)
                for was, (shortfall, cost) in best.items():
                    starts = sum(
                        u[2] for u, a, b in zip(units, was, warm, strict=True) if b and not a
                    )
                    score = shortfall + missing, cost + starts + sum(c for _, c, _ in chosen)
                    reached[warm] = min(score, reached.get(warm, score))
        best = reached
    return min(best.values())


@pytest.mark.parametrize("seed", range(120))
def test_rr_equals_exhaustive_search(seed):
    """Needs are even, so that every limit, and with it some optimum, is in whole MW."""
    random, direction = Random(seed), Direction.UP if seed % 3 else Direction.DOWN
    needs = [2 * random.choice([0, 1, 2, 3, 4, 6]) for _ in range(4)]
    least, share = random.choice([0, 0, 2]), random.choice([10**6, 10**6, 500_000])
    units, candidates = [], {}
    for code in "ABC":
        kind, pairs = (
            random.choice(["free", "minimum", "minimum", "load"]),
            random_pairs(random, 2, 3),
        )
        stands = kind == "minimum" and direction is Direction.UP
        start, hot = (random.randint(1, 150), random.choice([0, 10, 40])) if stands else (0, 0)
        units.append((kind, pairs, start, hot))
        listed = [(0, 0)] * (kind == "load") + pairs
        curve = OfferCurve(
            price_cents=tuple(100 * p for p, _ in listed), power_kw=tuple(kw(q) for _, q in listed)
        )
        size_kw = sum(curve.power_kw)
        unit = Unit(
            code=code,
            valid_from=DAY,
            owner="O",
            eic="",
            installed_kw=size_kw,
            is_load=kind == "load",
            minimum_kw=curve.power_kw[0] * (kind == "minimum"),
        )
        running_kw = size_kw * (unit.is_load == (direction is Direction.UP))
        ladder = split(unit, curve, running_kw, size_kw, direction)
        candidates[code] = Candidate(ladder, Start(100 * start, 100 * hot) if stands else None)

    demands = [Demand(kw(need), 60, candidates) for need in needs]
    outcomes = select(demands, Product.RR, Terms(direction, kw(least), share))
    cost, was = 0, set()
    for outcome in outcomes:
        cost += (
            sum(direction.sign * p.price_cents * power for p, power in outcome.taken.items())
            / 100_000
        )
        warm = {pair.unit for pair in outcome.taken} | set(outcome.hot)
        for code, (_, _, start, hot) in zip("ABC", units, strict=True):
            cost += start * (code in warm - was) + hot * (code in outcome.hot)
        was = warm
    shortfall = sum(needs) - sum(outcome.taken.total() for outcome in outcomes) / 1000
    assert (shortfall, cost) == pytest.approx(
        exhaustive(units, needs, direction.sign, least, share)
    )
    assert all(outcome.optimal for outcome in outcomes)
