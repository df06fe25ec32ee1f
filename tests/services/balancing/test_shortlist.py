from random import Random

import pytest

from schemas.messages.terms import Direction
from services.balancing.demand import Candidate, Demand, Start, Terms
from services.balancing.least_cost import at_least_cost
from services.balancing.pairs import Kind, Pair, Slice, total_kw, without_minimum
from services.balancing.shortlist import shortlisted


def candidate(random, code, direction):
    prices = sorted(random.sample(range(100, 9000, 100), 5))
    has_minimum = random.random() < 0.4
    ladder = [
        Slice(
            Pair(code, n, price),
            random.randint(1, 6) * 1000,
            Kind.MINIMUM if has_minimum and n == 1 else Kind.DIVISIBLE,
        )
        for n, price in enumerate(prices, 1)
    ][:: direction.sign]
    room_kw = total_kw(without_minimum(ladder))
    if has_minimum and direction is Direction.UP:
        return Candidate(ladder, Start(random.randint(1, 50) * 100), room_kw=room_kw)
    return Candidate(ladder, None, random.randint(0, 3000), random.randint(0, room_kw), room_kw)


@pytest.mark.parametrize("seed", range(40))
def test_the_shortlist_loses_no_optimum(seed):
    random = Random(seed)
    direction = random.choice(list(Direction))
    conditions = [{}, {"unit_minimum_kw": 4000}, {"keep_afrr_kw": 5000, "keep_mfrr_kw": 20_000}]
    terms = Terms(
        direction, unit_share_ppm=random.choice([10**6, 600_000]), **random.choice(conditions)
    )
    candidates = {code: candidate(random, code, direction) for code in "ABCDEFGHIJKL"}
    demand = Demand(random.randint(8, 20) * 1000, 60, candidates)
    short = shortlisted(demand, terms)

    def score(demand):
        [outcome] = at_least_cost([demand], terms)
        starts = {p.unit: start.cents for p in outcome.taken if (start := candidates[p.unit].start)}
        energy = sum(direction.sign * p.price_cents * kw for p, kw in outcome.taken.items())
        return outcome.taken.total(), energy + 1000 * sum(starts.values())

    assert score(short) == score(demand)


def test_beyond_the_margin_only_whole_pairs_stay():
    cheap, margin, dear = (Slice(Pair("G", n, 100 * n), 10) for n in (1, 2, 3))
    load = Slice(Pair("L", 2, 900), 5, Kind.LOAD)
    demand = Demand(15, 60, {"G": Candidate([cheap, margin, dear]), "L": Candidate([load])})
    short = shortlisted(demand, Terms(Direction.UP))
    assert [each.ladder for each in short.candidates.values()] == [[cheap, margin], [load]]
