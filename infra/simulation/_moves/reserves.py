"""Reserve auctions and contracts."""

from collections.abc import Iterator

from infra.simulation._cast import TSO
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import HOUR, ONE_DAY
from schemas.messages import reserves
from schemas.messages.base import Submission
from schemas.messages.reserves import ContractBasis, ReserveAuction, ReservePair, ReserveTerms
from schemas.messages.terms import Direction, Product


def _terms(world: World) -> ReserveTerms:
    day = world.days[0]
    calendar = world.rules(day).calendar
    hours = {calendar.clocks(day)[each - 1].hour for each in world.busy_intervals(day, calendar)}
    return ReserveTerms(
        product=world.one(*Product),
        direction=world.one(*Direction),
        first_day=day,
        last_day=world.one(*world.days),
        penalty_cents=world.random.randrange(20_000),
        days=world.one(*reserves.DayKind, *[reserves.DayKind.ALL] * 5),
        hours=tuple(sorted(hours)) if world.chance(0.9) else (),
    )


def _closing(world: World) -> int:
    latest = world.rules().calendar.at(world.days[0] - ONE_DAY, world.rules().balancing.gate)
    return min(latest, world.now + world.one(24, 100, 200, 600) * HOUR)


@move(reserves.AnnounceReserveAuction, before=3)
def announce(world: World) -> Iterator[Submission]:
    world.expect(world.today <= world.days[0] - 7 * ONE_DAY)
    yield world.make(
        reserves.AnnounceReserveAuction,
        TSO,
        auction_id=f"CALL-{world.random.randrange(10)}",
        terms=_terms(world),
        power_kw=world.power(),
        closes_ms=_closing(world),
        max_price_cents=world.one(None, 7000),
    )


@move(reserves.ReserveOffer, before=8)
def offer(world: World) -> Iterator[Submission]:
    auction = world.seen(ReserveAuction, lambda each: each.status == "open")
    unit = world.unit(world.days[0], lambda unit: unit.installed_kw > 1000)
    pairs = [
        ReservePair(price_cents=world.one(3001, 5000, 9000), power_kw=world.power(8000))
        for _ in range(world.one(0, 1, 2, 2))
    ]
    name = auction.auction_id if auction else "NONE"
    yield world.make(
        reserves.ReserveOffer, unit.owner, auction_id=name, unit=unit.code, pairs=pairs
    )


@move(reserves.DecideShortage, before=4, during=0.5)
def decide(world: World) -> Iterator[Submission]:
    auction = world.seen(ReserveAuction, lambda each: each.status == "short" or world.chance(0.1))
    decision = {"decision": world.one(*reserves.ShortageDecision), "closes_ms": _closing(world)}
    name = auction.auction_id if auction else "NONE"
    yield world.make(reserves.DecideShortage, TSO, auction_id=name, **decision)


@move(reserves.RecordReserveContract, before=4)
def record(world: World) -> Iterator[Submission]:
    terms = _terms(world)
    unit = world.unit(terms.first_day, lambda unit: unit.provides(terms.product))
    yield world.make(
        reserves.RecordReserveContract,
        TSO,
        contract_id=f"DUTY-{world.random.randrange(10)}",
        basis=world.one(ContractBasis.DIRECT, ContractBasis.REGULATED),
        approval=REASON,
        unit=unit.code,
        terms=terms,
        power_kw=world.power(unit.installed_kw // 5),
        price_cents=world.random.randrange(10_000),
    )
