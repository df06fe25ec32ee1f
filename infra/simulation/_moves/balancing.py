"""The balancing market."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from infra.simulation._cast import DSO, PRODUCERS, TSO
from infra.simulation._documents import bid_document
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages import balancing, balancing_offers, dispatch, grid_reports
from schemas.messages.balancing import BalancingConfirmation, BalancingEnergy, Contest
from schemas.messages.balancing_offers import (
    AvailabilityDeclaration,
    BalancingBid,
    BalancingOffer,
    BalancingPair,
    BidLink,
)
from schemas.messages.base import SetClock, Submission
from schemas.messages.batches import BalancingOffers
from schemas.messages.priority_group import MeetPriorityImbalance
from schemas.messages.registry import Unit
from schemas.messages.reserves import ReserveContract
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Direction, Product


def _open_day(world: World) -> date:
    rules = world.rules()
    if rules.balancing.offers_close_minutes_before and world.chance(0.5):
        return world.coming_day()
    return world.day_ahead_of(lambda day: rules.calendar.at(day - ONE_DAY, rules.balancing.gate))


def offer_of(world: World, unit: Unit, day: date) -> BalancingOffer:
    prices = sorted({world.price() for _ in range(3)})
    first_kw = unit.minimum_kw or unit.installed_kw // 5
    powers = [first_kw] + [(unit.installed_kw - first_kw) // 2] * 2
    calendar = world.rules(day).calendar
    pairs = [
        BalancingPair(interval=interval, price_cents=cents, power_kw=power_kw)
        for interval, is_busy in enumerate(world.series(day, lambda: 1), 1)
        for cents, power_kw in zip(prices if is_busy else (), powers, strict=False)
        if calendar.start(day, interval) > world.now + 30 * MINUTE
    ]
    has_bids = world.rules(day).balancing.max_bids and world.chance(0.5)
    intervals = sorted({pair.interval for pair in pairs}) if has_bids else []
    bids = [bid for interval in intervals for bid in _linked_bids(world, unit, interval)]
    return world.make(BalancingOffer, unit.owner, unit=unit.code, day=day, pairs=pairs, bids=bids)


def _linked_bids(world: World, unit: Unit, interval: int) -> Iterator[BalancingBid]:
    link, direction = world.one(BidLink.MULTIPART, BidLink.EXCLUSIVE), world.one(*Direction)
    power_kw = unit.installed_kw // 4
    for cents in sorted({world.price() for _ in range(3)}):
        yield BalancingBid(
            interval=interval,
            direction=direction,
            price_cents=cents,
            power_kw=power_kw,
            minimum_kw=world.one(0, power_kw // 2, power_kw),
            link=link,
            group="group",
        )


@move(BalancingOffer, during=2)
def offer(world: World) -> Iterator[Submission]:
    yield offer_of(world, world.unit(day := _open_day(world)), day)


@move(BalancingOffers, during=0.5)
def offers(world: World) -> Iterator[Submission]:
    unit = world.unit(day := _open_day(world))
    parts = [offer_of(world, unit, each) for each in world.days if each >= day]
    yield world.make(BalancingOffers, unit.owner, parts=parts, trial=world.chance(0.3))


@move(balancing_offers.ReserveBidDocument, during=0.7)
def offer_in_xml(world: World) -> Iterator[Submission]:
    unit = world.unit(day := _open_day(world))
    content = bid_document(offer_of(world, unit, day), unit, world.rules(day))
    yield world.make(balancing_offers.ReserveBidDocument, unit.owner, content=content)


@move(balancing_offers.StartUpOffer, before=4)
def standing_offer(world: World) -> Iterator[Submission]:
    unit = world.unit(day := world.days[0], lambda unit: unit.needs_starting or world.chance(0.05))
    fees = {
        "start_up_cents": world.random.randrange(10**6),
        "hot_reserve_cents": world.one(0, 7001, 7001),
    }
    yield world.make(
        balancing_offers.StartUpOffer, unit.owner, unit=unit.code, first_day=day, **fees
    )


@move(AvailabilityDeclaration, during=5)
def declare(world: World) -> Iterator[Submission]:
    unit = world.unit(day := world.coming_day())
    yield _declaration(world, unit, day, 0, 1, 2, 2)


def late_declaration(world: World) -> Iterator[Submission]:
    """A unit under a reserve contract is out for a minute of a running interval."""
    contract = world.seen(ReserveContract)
    if contract and (unit := world.register.unit(contract.unit, world.today)):
        yield _declaration(world, unit, world.today, 0)
        yield world.make(SetClock, to_ms=world.now + MINUTE)
        yield _declaration(world, unit, world.today, 2)


def _declaration(world: World, unit: Unit, day: date, *halves: int) -> AvailabilityDeclaration:
    """Some halves of the unit's power. It repeats the intervals that have ended."""
    states: Any = world.market.states
    calendar, last = (
        world.rules(day).calendar,
        states["balancing", 0].declarations.get(f"{day}/{unit.code}"),
    )
    ended = sum(start + calendar.minutes * MINUTE <= world.now for start in calendar.starts(day))
    before = last.power_kw if last else (0 if unit.is_renewable else unit.installed_kw,) * ended
    later = world.series(day, lambda: unit.installed_kw * world.one(*halves) // 2)[ended:]
    priority_kw = (
        [0] * ended + [kw // 4 for kw in later] if unit.priority and world.chance(0.5) else []
    )
    declared = {"power_kw": [*before[:ended], *later], "priority_kw": priority_kw}
    return world.make(AvailabilityDeclaration, unit.owner, unit=unit.code, day=day, **declared)


@move(dispatch.SetInstructionFormat, before=0.3)
def set_format(world: World) -> Iterator[Submission]:
    yield world.make(dispatch.SetInstructionFormat, world.one(*PRODUCERS), xml=world.chance(0.8))


def _period(world: World, product: Product) -> dict[str, int]:
    rules = world.rules()
    lead = rules.balancing.lead_minutes(product)
    if product is Product.MFRR:
        world.busy_hour(-45, 45)
        start = -(-world.now // MINUTE) * MINUTE + lead * MINUTE
        return {"start_ms": start, "end_ms": start + world.one(15, rules.market.minutes) * MINUTE}
    start = world.busy_hour(lead)
    day = world.market.rulebook.day_of(start)
    world.expect(world.now >= rules.calendar.at(day - ONE_DAY, rules.balancing.gate))
    return {"start_ms": start, "end_ms": start + world.one(rules.market.minutes, 60) * MINUTE}


def _units(world: World) -> list[str]:
    return world.some(sorted(world.register.units), 2)


def _congestion(world: World) -> dispatch.Congestion | None:
    units: dict[str, Any] = {world.one("excluded_units", "only_units"): _units(world)}
    return dispatch.Congestion(reason=REASON, **units) if world.chance(0.2) else None


@move(dispatch.BalancingNeed, during=16)
def need(world: World) -> Iterator[Submission]:
    product = world.one(Product.MFRR, Product.MFRR, Product.RR)
    conditions = {"unit_minimum_kw": world.power(5000), "unit_share_ppm": 600_000}
    if product is Product.RR:
        conditions |= {"keep_afrr_kw": world.power(), "keep_mfrr_kw": world.power()}
    yield world.make(
        dispatch.BalancingNeed,
        TSO,
        product=product,
        direction=world.one(*Direction),
        power_kw=[world.power(50_000)],
        congestion=_congestion(world),
        **_period(world, product),
        **{name: value for name, value in conditions.items() if world.chance(0.12)},
    )


@move(dispatch.BandNeed, during=3)
def band(world: World) -> Iterator[Submission]:
    period = _period(world, Product.AFRR)
    yield world.make(
        dispatch.BandNeed, TSO, power_kw=[world.power()], congestion=_congestion(world), **period
    )


@move(dispatch.CounterActivation, during=1)
def counter_activate(world: World) -> Iterator[Submission]:
    product, units = (
        world.one(Product.MFRR, Product.RR),
        world.shuffled(sorted(world.register.units)),
    )
    sides = {"up_units": units[:2], "down_units": units[2:], "reason": REASON, "product": product}
    yield world.make(
        dispatch.CounterActivation,
        TSO,
        power_kw=[world.power()],
        **sides,
        **_period(world, product),
    )


@move(MeetPriorityImbalance, during=0.7)
def meet_priority_imbalance(world: World) -> Iterator[Submission]:
    yield world.make(MeetPriorityImbalance, TSO, **_period(world, Product.RR))


def _while_steam_is_idle(world: World) -> dict[str, int]:
    period = _period(world, Product.RR)
    day, interval = world.rules().calendar.locate(period["start_ms"])
    plans = {each.key: each.power_kw for each in world.market.all(UnitSchedule)}
    world.expect(not any(plans.get(f"{day}/STEAM", ())[interval - 1 : interval]))
    return period


@move(dispatch.StartUnit, during=3)
def start(world: World) -> Iterator[Submission]:
    power_kw = [20_000 + world.power()]
    yield world.make(
        dispatch.StartUnit, TSO, unit="STEAM", power_kw=power_kw, **_while_steam_is_idle(world)
    )


@move(dispatch.HoldHotReserve, during=3)
def hold_hot(world: World) -> Iterator[Submission]:
    yield world.make(dispatch.HoldHotReserve, TSO, unit="STEAM", **_while_steam_is_idle(world))


@move(grid_reports.Curtail, during=0.7)
def curtail(world: World) -> Iterator[Submission]:
    order = {"power_kw": world.power(), "reason": REASON, "for_grid_security": world.chance(0.5)}
    yield world.make(
        grid_reports.Curtail,
        world.one(TSO, DSO),
        unit="FARM",
        **order,
        **_period(world, Product.MFRR),
    )


@move(dispatch.AcknowledgeInstruction, during=0.5, after=0.3)
def acknowledge(world: World) -> Iterator[Submission]:
    order = world.seen(dispatch.Activation)
    owner, name = (order.provider, order.key) if order else ("COAL", "?")
    yield world.make(dispatch.AcknowledgeInstruction, owner, activation_id=name)


@move(grid_reports.ReportServiceFailure, during=0.5, after=0.5)
def report_failure(world: World) -> Iterator[Submission]:
    order = world.seen(dispatch.ServiceInstruction)
    name = order.key if order else "?"
    yield world.make(grid_reports.ReportServiceFailure, TSO, activation_id=name, reason=REASON)


def controller_report(world: World, day: date) -> grid_reports.ControllerReport:
    bands: dict[tuple[str, int], dict[str, int]] = {}
    for energy in (each for each in world.market.latest(BalancingEnergy) if each.day == day):
        for trade in (t for t in energy.trades if t.band_wh and t.end_ms <= world.now):
            ordered = bands.setdefault((energy.unit, trade.interval), {"up_wh": 0, "down_wh": 0})
            ordered[f"{trade.direction}_wh"] += world.random.randint(0, trade.band_wh // 2)
    lines = [
        grid_reports.RegulatedEnergy(unit=unit, interval=interval, **ordered)
        for (unit, interval), ordered in bands.items()
    ]
    return world.make(grid_reports.ControllerReport, TSO, day=day, lines=lines)


@move(grid_reports.ControllerReport, during=1, after=0.5)
def report(world: World) -> Iterator[Submission]:
    sent = controller_report(world, world.one(*world.days))
    world.expect(sent.lines)
    yield sent


@move(balancing.ContestBalancing, during=2, after=3)
def contest(world: World) -> Iterator[Submission]:
    known = world.seen(BalancingConfirmation, lambda each: world.now <= each.contest_by_ms)
    owner, unit, day = (
        (known.provider, known.unit, known.day) if known else ("COAL", "STEAM", world.days[0])
    )
    yield world.make(balancing.ContestBalancing, owner, unit=unit, day=day, reason=REASON)


@move(balancing.DecideBalancingContest, during=2, after=4)
def decide(world: World) -> Iterator[Submission]:
    known = world.seen(Contest, lambda each: each.status == "open")
    unit, day = (known.unit, known.day) if known else ("STEAM", world.days[0])
    orders = [e for e in world.market.all(dispatch.Activation) if (e.unit, e.day) == (unit, day)]
    corrections = [
        balancing.TradeCorrection(
            activation_id=order.key,
            price_cents=world.one(None, world.price()),
            ordered_wh=world.one(None, world.random.randrange(10**6)),
        )
        for order in world.shuffled(orders)[: world.one(0, 1, 2)]
    ]
    decision = {"reason": REASON, "corrections": corrections}
    yield world.make(balancing.DecideBalancingContest, TSO, unit=unit, day=day, **decision)
