"""Bilateral contracts, notifications and rights across the border."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from infra.simulation._cast import CENTRAL, SUPPLIERS, TRADERS, TSO
from infra.simulation._documents import schedule_document
from infra.simulation._moves._move import move
from infra.simulation._world import World
from schemas.calendar import HOUR, MINUTE
from schemas.messages.base import Submission
from schemas.messages.batches import Notifications
from schemas.messages.bilateral import BilateralContract, NotifyContract, RegisterContract
from schemas.messages.day_ahead_results import AuctionSummary
from schemas.messages.left_bank import ReturnSchedule
from schemas.messages.scheduling import (
    AllocateCapacity,
    LineKind,
    Notification,
    NotificationLine,
    ScheduleDocument,
)
from schemas.messages.terms import Market, Side


def parties(world: World, day: date) -> list[str]:
    return [code for code in (*TRADERS, CENTRAL) if world.register.party_of(code, day) == code]


def _last_lines(
    world: World, party: str, day: date
) -> dict[tuple[LineKind, str, str], tuple[int, ...]]:
    states: Any = world.market.states
    plan = states["scheduling", 0].notifications.get(f"{day}/{party}")
    return {(e.kind, e.reference, e.to_zone): e.power_kw for e in (plan.lines if plan else ())}


def plan_of(world: World, party: str, day: date) -> Notification:
    """A party's notification. It mostly matches its counterparties', and repeats what is final."""
    rules, lines = world.rules(day), dict[tuple[LineKind, str, str], Any]()

    def add(kind: LineKind, reference: str, *values: int, to_zone: str = "") -> None:
        lines[kind, reference, to_zone] = world.series(day, lambda: world.one(*values))

    for unit in world.register.units_on(day):
        if world.register.party_of(unit.owner, day) == party:
            kind = LineKind.CONSUMPTION if unit.is_load else LineKind.PRODUCTION
            is_pooled = world.chance(0.5 if unit.installed_kw < 1000 else 0.03)
            levels = (unit.installed_kw * tenths // 10 for tenths in (0, 3, 5, 5, 8))
            add(kind, "" if is_pooled else unit.code, *levels)
    if party in SUPPLIERS:
        add(LineKind.CONSUMPTION, "", world.power(), world.power())
    for other in (code for code in parties(world, day) if code != party):
        theirs = _last_lines(world, other, day).get((LineKind.EXCHANGE, party, ""))
        if theirs and world.chance(0.9):
            lines[LineKind.EXCHANGE, other, ""] = [
                world.one(-1, -1, -1, -2, 1) * kw for kw in theirs
            ]
        elif world.chance(0.25):
            add(LineKind.EXCHANGE, other, world.power(), -world.power())
    if world.chance(0.3):
        add(LineKind.EXCHANGE, world.one(*Market).party, world.power(), -world.power())
    if world.chance(0.3):
        kind = world.one(LineKind.IMPORT, LineKind.EXPORT, LineKind.TRANSIT)
        add(kind, world.neighbour, world.power(), to_zone="UA" * (kind is LineKind.TRANSIT))
    last, starts = _last_lines(world, party, day), rules.calendar.starts(day)
    final = sum(
        start - rules.scheduling.final_minutes_before * MINUTE <= world.now for start in starts
    )
    nothing = (0,) * len(starts)
    listed = [
        NotificationLine(
            kind=kind,
            reference=reference,
            to_zone=to_zone,
            power_kw=(*last.get(key, nothing)[:final], *lines.get(key, nothing)[final:]),
        )
        for key in {**last, **lines}
        for kind, reference, to_zone in [key]
    ]
    return world.make(Notification, party, day=day, lines=listed, version=world.one(*[None] * 9, 3))


def transfer_agents_plan(world: World, auction: AuctionSummary) -> Notification:
    """Just the auction's flows (OPCOM day-ahead procedure, 6.4.5)."""
    rules = world.rules(auction.day)
    lines = [
        NotificationLine(
            kind=LineKind.EXPORT if flow.from_zone == rules.market.zone else LineKind.IMPORT,
            reference=world.neighbour,
            power_kw=tuple(
                kw
                for kw in flow.power_kw
                for _ in range(rules.day_ahead.minutes // rules.market.minutes)
            ),
        )
        for flow in auction.flows
    ]
    return world.make(Notification, rules.day_ahead.transfer_agent, day=auction.day, lines=lines)


def _any_plan(world: World) -> Notification:
    day = world.coming_day()
    return plan_of(world, world.pick(parties(world, day), "COAL"), day)


@move(Notification, during=10, after=1)
def notify(world: World) -> Iterator[Submission]:
    owed = [e for e in world.market.latest(ReturnSchedule) if e.day >= world.today]
    if owed and world.chance(0.8):  # The left bank gives back some of what it took.
        power_kw = [wh // world.one(1000, 2000) for wh in owed[0].owed_wh]
        line = NotificationLine(
            kind=LineKind.EXCHANGE, reference="RETURN", power_kw=tuple(power_kw)
        )
        yield world.make(Notification, "VIRTUAL", day=owed[0].day, lines=[line])
    else:
        yield _any_plan(world)


@move(Notifications, during=1)
def notify_days(world: World) -> Iterator[Submission]:
    first = _any_plan(world)
    parts = [first, plan_of(world, first.sender, world.days[-1])]
    yield world.make(Notifications, first.sender, parts=parts, trial=world.chance(0.3))


@move(ScheduleDocument, during=0.7)
def notify_in_xml(world: World) -> Iterator[Submission]:
    plan = _any_plan(world)
    content = schedule_document(plan, world.random.randint(1, 9), world.rules(plan.day))
    yield world.make(ScheduleDocument, plan.sender, content=content)


@move(AllocateCapacity, before=2, during=2)
def allocate(world: World) -> Iterator[Submission]:
    day, home = world.later_day(), world.rules().market.zone
    source, sink = world.one((home, world.neighbour), (world.neighbour, home), (home, "UA"))
    right = {"from_zone": source, "to_zone": sink, "power_kw": world.series(day, world.power)}
    yield world.make(AllocateCapacity, TSO, holder=world.one(*TRADERS), day=day, **right)


@move(RegisterContract, before=2)
def register_contract(world: World) -> Iterator[Submission]:
    seller, buyer = world.random.sample(TRADERS, 2)
    terms = {"contract_id": "deal", "first_day": world.days[0], "last_day": world.one(*world.days)}
    if world.chance(0.2):
        foreign = {"counterparty": "Abroad Ltd", "border_zone": world.neighbour}
        yield world.make(RegisterContract, buyer, side=Side.BUY, **foreign, **terms)
    else:
        yield world.make(RegisterContract, seller, counterparty=buyer, side=Side.SELL, **terms)
        yield world.make(RegisterContract, buyer, counterparty=seller, side=Side.BUY, **terms)


@move(NotifyContract, before=1, during=3)
def notify_contract(world: World) -> Iterator[Submission]:
    day = world.day_ahead_of(lambda day: world.rules(day).calendar.at(day) - 12 * HOUR)
    contract = world.seen(BilateralContract, lambda each: each.registered and each.last_day >= day)
    sides = (contract.participant, contract.counterparty) if contract else ("COAL", "CITY")
    terms = {"contract_id": contract.contract_id if contract else "?", "day": day}
    power_kw = world.series(day, world.power)
    yield world.make(NotifyContract, sides[0], counterparty=sides[1], power_kw=power_kw, **terms)
    if contract and not contract.border_zone and world.chance(0.8):
        yield world.make(
            NotifyContract, sides[1], counterparty=sides[0], power_kw=power_kw, **terms
        )
