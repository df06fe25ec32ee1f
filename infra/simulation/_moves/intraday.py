"""The intraday market."""

from collections.abc import Iterator
from typing import Any

from infra.simulation._cast import TRADERS
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages import intraday
from schemas.messages.base import Submission
from schemas.messages.intraday import Execution, IntradayPrice, IntradayStatus, Order, SelfTrade
from schemas.messages.terms import Side


def _order(world: World, *statuses: str) -> tuple[str, dict[str, Any]]:
    order = world.seen(Order, lambda each: each.status in statuses)
    return (
        (order.participant, {"order_id": order.order_id}) if order else ("COAL", {"order_id": "?"})
    )


def _new_order(world: World) -> dict[str, Any]:
    rules = world.rules()
    day, interval = rules.intraday_calendar.locate(
        world.busy_hour(rules.intraday.closes_minutes_before)
    )
    world.expect(world.now >= rules.calendar.at(day - ONE_DAY, rules.intraday.opens))
    terms: dict[str, Any] = {
        "day": day,
        "interval": interval,
        "length": min(world.one(1, 1, 1, 2, 4), rules.intraday_calendar.count(day) - interval + 1),
        "side": world.one(*Side),
        "price_cents": world.price(),
    }
    resting = [order for order in world.market.latest(Order) if order.status == "open"]
    if resting and world.chance(0.6):
        other = world.one(*resting)
        terms = other.model_dump(include=set(terms)) | {"side": other.side.opposite}
        terms["price_cents"] = other.price_cents + other.side.sign * world.one(0, 0, 777)
    terms["order_id"] = f"order-{world.random.randrange(200)}"
    terms["power_kw"] = power_kw = world.one(world.power(), world.random.randint(1, 20_000))
    terms["execution"] = execution = world.one(*Execution, *[Execution.REST] * 6)
    terms["self_trade"] = world.one(*SelfTrade, *[SelfTrade.ALLOW] * 3)
    if execution is Execution.REST and world.chance(0.25):
        terms["peak_kw"] = max(1, power_kw // world.one(1, 2, 3, 7, 7, 150))
    if execution is Execution.REST and world.chance(0.2):
        terms["expires_ms"] = world.now + world.one(0, 1, 5, 30, 180, 3000) * MINUTE
    return terms


@move(intraday.PlaceOrder, during=25)
def place(world: World) -> Iterator[Submission]:
    yield world.make(intraday.PlaceOrder, world.one(*TRADERS), **_new_order(world))


@move(intraday.PlaceBasket, during=4)
def place_basket(world: World) -> Iterator[Submission]:
    orders = tuple(intraday.BasketOrder(**_new_order(world)) for _ in range(world.one(1, 2, 2, 4)))
    yield world.make(intraday.PlaceBasket, world.one(*TRADERS), orders=orders)


@move(intraday.CancelOrders, during=1)
def cancel_all(world: World) -> Iterator[Submission]:
    order = world.seen(Order, lambda each: each.status in ("open", "suspended"))
    names = world.one((), ("side",), ("day",), ("day", "interval", "length"), ("interval",))
    filters = order.model_dump(include=set(names)) if order else {}
    yield world.make(intraday.CancelOrders, order.participant if order else "COAL", **filters)


@move(intraday.SetDeadManTimer, during=1)
def set_timer(world: World) -> Iterator[Submission]:
    seconds = world.one(0, 30, 900, 3 * 3600)
    yield world.make(intraday.SetDeadManTimer, world.one(*TRADERS), timeout_seconds=seconds)


@move(intraday.RequestSnapshot, during=1)
def snapshot(world: World) -> Iterator[Submission]:
    yield world.make(intraday.RequestSnapshot, world.one(*TRADERS))


@move(intraday.ChangeOrder, during=4)
def change(world: World) -> Iterator[Submission]:
    owner, order = _order(world, "open", "suspended")
    changes = world.some([("price_cents", world.price()), ("power_kw", world.power())], 2)
    yield world.make(
        intraday.ChangeOrder, owner, **order, **dict(changes if world.chance(0.95) else ())
    )


@move(intraday.CancelOrder, during=1)
def cancel(world: World) -> Iterator[Submission]:
    owner, order = _order(world, "open", "suspended")
    yield world.make(intraday.CancelOrder, owner, **order)


@move(intraday.SuspendOrder, during=2)
def suspend(world: World) -> Iterator[Submission]:
    owner, order = _order(world, "open")
    yield world.make(intraday.SuspendOrder, owner, **order)


@move(intraday.ResumeOrder, during=4)
def resume(world: World) -> Iterator[Submission]:
    owner, order = _order(world, "suspended")
    yield world.make(intraday.ResumeOrder, owner, **order)


@move(intraday.HaltIntraday, during=4)
def halt(world: World) -> Iterator[Submission]:
    is_halted = any(each.halted for each in world.market.latest(IntradayStatus))
    world.expect(is_halted or world.chance(0.02))
    yield world.make(intraday.HaltIntraday, halted=not is_halted, reason=REASON)


@move(intraday.SetIntradayLimits, during=0.3)
def limits(world: World) -> Iterator[Submission]:
    sides = {name: world.one(None, world.power()) for name in ("buy_kw", "sell_kw")}
    yield world.make(intraday.SetIntradayLimits, world.one(*TRADERS), **sides)


@move(intraday.CancelTrade, during=0.7, after=1)
def cancel_trade(world: World) -> Iterator[Submission]:
    trade_id = world.pick((each.trade_id for each in world.market.all(IntradayPrice)), "?")
    yield world.make(intraday.CancelTrade, trade_id=trade_id, reason=REASON)
