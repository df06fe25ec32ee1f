"""The day-ahead market."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from infra.simulation._cast import PRODUCERS, REGULATED, TRADERS, TSO
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import ONE_DAY, month_of
from schemas.messages import average_price, day_ahead, day_ahead_session
from schemas.messages.base import Submission
from schemas.messages.batches import DayAheadOffers
from schemas.messages.day_ahead import (
    BlockLeg,
    BlockOrder,
    DayAheadOffer,
    PriceScale,
    StandingOffer,
    StepOrder,
)
from schemas.messages.day_ahead_results import (
    ConfirmationStatus,
    ContestConfirmation,
    CorrectedTrade,
    DecideContest,
    TradeConfirmation,
)
from schemas.messages.day_ahead_session import AuctionSession
from schemas.messages.terms import Side


def _open_day(world: World) -> date:
    sessions = {each.day: each.closes_ms for each in world.market.latest(AuctionSession)}

    def gate(day: date) -> int:
        rules = world.rules(day)
        return sessions.get(day) or rules.calendar.at(day - ONE_DAY, rules.day_ahead.gate)

    day, scaled = world.day_ahead_of(gate), {each.day for each in world.market.all(PriceScale)}
    world.expect(day in scaled or not world.rules(day).day_ahead.auction_currency)
    return day


def offer_of(world: World, owner: str, day: date) -> DayAheadOffer:
    usual = Side.SELL if owner in PRODUCERS else Side.BUY
    side = world.one(usual, usual, usual, usual.opposite)
    rules = world.rules(day)
    intervals = world.busy_intervals(day, rules.day_ahead_calendar)
    steps: list[StepOrder] = []
    for interval in world.some(intervals, 6):
        length = world.one(1, 1, 2, 4) if rules.day_ahead.longer_steps else 1
        first = interval - (interval - 1) % length
        if any((step.interval, step.length) == (first, length) for step in steps):
            continue
        prices = {0} if owner == "WIND" else {world.price(), world.price()}
        for number, cents in enumerate(sorted(prices, reverse=side is Side.BUY)):
            terms = {"interval": first, "price_cents": cents, "power_kw": world.power()}
            name = f"{first}x{length}.{number}" if length > 1 else f"{first}.{number}"
            steps.append(StepOrder(order_id=name, length=length, **terms))
    blocks: list[BlockOrder] = []
    has_groups = bool(rules.day_ahead.max_exclusive_blocks)
    while len(blocks) < 3 and world.chance(0.25):
        first, power_kw = max(1, world.one(*intervals) - 1), world.power(5000)
        length = 1 if world.chance(0.1) else 2
        blocks.append(
            BlockOrder(
                order_id=f"block-{len(blocks)}",
                price_cents=world.price(),
                legs=tuple(BlockLeg(interval=first + n, power_kw=power_kw) for n in range(length)),
                parent=blocks[-1].order_id if blocks and world.chance(0.6) else None,
                exclusive_group=world.one(None, "either") if has_groups else None,
            )
        )
    zone = world.neighbour if rules.day_ahead.borders and world.chance(0.3) else ""
    fields = {"steps": steps, "blocks": blocks, "whole_side": world.chance(0.2), "zone": zone}
    return world.make(DayAheadOffer, owner, day=day, side=side, **fields)


def scarcity(world: World, day: date) -> Iterator[DayAheadOffer]:
    """More is bought than sold, at a price beyond Romania's threshold."""
    interval = world.one(*world.busy_intervals(day, world.rules(day).day_ahead_calendar))
    for owner, side, power_kw in (("COAL", Side.SELL, 1000), ("TRADER", Side.BUY, 300_000)):
        step = StepOrder(
            order_id="dear", interval=interval, price_cents=1_400_000, power_kw=power_kw
        )
        yield world.make(DayAheadOffer, owner, day=day, side=side, steps=[step])


@move(DayAheadOffer, before=1, during=10)
def offer(world: World) -> Iterator[Submission]:
    owner = world.one(*TRADERS)
    made = offer_of(world, owner, _open_day(world))
    yield made.but(sender="", participant=owner) if world.chance(0.1) else made


@move(DayAheadOffers, during=2)
def offers(world: World) -> Iterator[Submission]:
    owner = world.one(*TRADERS)
    parts = [offer_of(world, owner, _open_day(world)) for _ in range(2)]
    yield world.make(DayAheadOffers, owner, parts=parts, trial=world.chance(0.3))


@move(day_ahead.CancelDayAheadOffer, during=2)
def cancel(world: World) -> Iterator[Submission]:
    day = _open_day(world)
    standing = world.seen(StandingOffer, lambda each: each.day == day and each.steps)
    fields: dict[str, Any] = {"side": Side.SELL}
    if standing:
        fields = {"side": standing.side, "zone": standing.zone}
        fields["intervals"] = world.one([], [standing.steps[0].interval])
        fields["blocks"] = world.one([], [block.order_id for block in standing.blocks[:1]])
    owner = standing.participant if standing else "COAL"
    yield world.make(day_ahead.CancelDayAheadOffer, owner, day=day, **fields)


@move(day_ahead.SetVolumeLimits, during=0.3)
def limits(world: World) -> Iterator[Submission]:
    sides = {name: world.one(None, world.power(40_000)) for name in ("buy_kw", "sell_kw")}
    yield world.make(day_ahead.SetVolumeLimits, world.one(*TRADERS), **sides)


def capacities_for(world: World, day: date) -> Iterator[Submission]:
    rules = world.rules(day)
    for source, sink in (
        (rules.market.zone, world.neighbour),
        (world.neighbour, rules.market.zone),
    ):
        power_kw = world.series(day, lambda: world.power(8000), rules.day_ahead_calendar)
        border = {"from_zone": source, "to_zone": sink}
        yield world.make(day_ahead.TransferCapacity, TSO, day=day, power_kw=power_kw, **border)


@move(day_ahead.TransferCapacity, during=1)
def capacities(world: World) -> Iterator[Submission]:
    world.expect(world.rules().day_ahead.borders)
    yield from capacities_for(world, _open_day(world))


def rate_for(world: World, day: date) -> Submission:
    fixed_on = world.rules(day).working_days.shift(day - ONE_DAY, -1)
    rate = world.one(49_483, 50_000, 50_917)
    return world.make(day_ahead.ExchangeRate, fixed_on=fixed_on, rate_ten_thousandths=rate)


@move(day_ahead.ExchangeRate, before=1, during=0.5)
def rate(world: World) -> Iterator[Submission]:
    world.expect(world.rules().day_ahead.auction_currency)
    fixed_on = world.today + world.random.randint(-3, 2) * ONE_DAY
    yield rate_for(world, _open_day(world)).but(**world.one({}, {"fixed_on": fixed_on}))


@move(day_ahead.ReferencePrices, before=0.5, during=0.3, after=0.3)
def reference_prices(world: World) -> Iterator[Submission]:
    day = world.one(*world.days, world.today)
    calendar = world.rules(day).day_ahead_calendar
    prices = world.series(day, world.price, calendar)
    yield world.make(
        day_ahead.ReferencePrices, day=day, minutes=calendar.minutes, price_cents=prices
    )


@move(average_price.ReportPurchases, before=0.5, after=0.3)
def purchases(world: World) -> Iterator[Submission]:
    bought = [
        average_price.Purchase(
            contract=origin, energy_wh=world.energy(), price_cents=world.price(), origin=origin
        )
        for origin in world.some(list(average_price.Origin), 3)
    ]
    month = month_of(world.one(*world.days))
    yield world.make(average_price.ReportPurchases, REGULATED, month=month, purchases=bought)


def _session(world: World) -> dict[str, Any]:
    day = world.market.states["day-ahead", 0].complete_through("day-ahead") + ONE_DAY
    world.expect(day in world.days)
    return {"day": day, "reason": REASON}


def _borders(world: World) -> list[day_ahead_session.ZoneBorder]:
    rules = world.rules()
    world.expect(rules.day_ahead.timetable)
    border = day_ahead_session.ZoneBorder(zone=rules.market.zone, neighbour=world.neighbour)
    return [border] if rules.day_ahead.borders and world.chance(0.6) else []


@move(day_ahead_session.ReportIncident, during=0.7)
def incident(world: World) -> Iterator[Submission]:
    yield world.make(day_ahead_session.ReportIncident, borders=_borders(world), **_session(world))


@move(day_ahead_session.ResolveIncident, during=1)
def resolve(world: World) -> Iterator[Submission]:
    world.seen(AuctionSession, lambda e: e.outcome == "pending" and (e.incident or e.abandoned))
    yield world.make(day_ahead_session.ResolveIncident, **_session(world))


@move(day_ahead_session.Decouple, during=0.4)
def decouple(world: World) -> Iterator[Submission]:
    yield world.make(day_ahead_session.Decouple, borders=_borders(world), **_session(world))


@move(day_ahead_session.AbandonAuction, during=0.15)
def abandon(world: World) -> Iterator[Submission]:
    yield world.make(day_ahead_session.AbandonAuction, **_session(world))


@move(day_ahead_session.ExtendGate, during=0.3)
def extend(world: World) -> Iterator[Submission]:
    yield world.make(day_ahead_session.ExtendGate, minutes=world.one(10, 30, 90), **_session(world))


@move(ContestConfirmation, during=20)
def contest(world: World) -> Iterator[Submission]:
    status = world.seen(ConfirmationStatus, lambda each: each.status == "open")
    owner, day = (status.participant, status.day) if status else ("COAL", world.days[0])
    yield world.make(ContestConfirmation, owner, day=day, reason=REASON)
    if status and world.chance(0.7):
        yield from decide(world)


@move(DecideContest, during=1)
def decide(world: World) -> Iterator[Submission]:
    """Someone takes over a part of the contester's trade, or all of it."""
    status = world.seen(ConfirmationStatus, lambda each: each.status == "contested")
    owner, day = (status.participant, status.day) if status else ("COAL", world.days[0])
    confirmed = {
        e.participant: e.trades for e in world.market.all(TradeConfirmation) if e.day == day
    }
    corrections = []
    if confirmed.get(owner) and world.chance(0.8):
        trade, other = world.one(*confirmed[owner]), world.one(*TRADERS)
        place = trade.model_dump(include={"side", "interval", "zone"})
        had_kw = sum(
            e.power_kw
            for e in confirmed.get(other, ())
            if e.model_dump(include=set(place)) == place
        )
        moved_kw, slip_kw = min(trade.power_kw, world.power()), 100 * world.chance(0.1)
        corrections = [
            CorrectedTrade(participant=owner, power_kw=trade.power_kw - moved_kw, **place),
            CorrectedTrade(participant=other, power_kw=had_kw + moved_kw + slip_kw, **place),
        ]
    decision = {"upheld": bool(corrections), "reply": REASON, "corrections": corrections}
    yield world.make(DecideContest, participant=owner, day=day, **decision)
