"""Each day's quantities: matched, corrected or refused (ANRE 283/2020, points 39-50)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from schemas.calendar import MINUTE, ONE_DAY, instant_text
from schemas.messages.base import Message, Tick
from schemas.messages.bilateral import (
    BilateralContract,
    BilateralPosition,
    ContractDelivery,
    DeliveryStatus,
    NotifyContract,
)
from schemas.rulebooks.sections import Rules
from schemas.series import Series, summed
from services.bilateral.state import BilateralState, mirrored


def deadlines(day: date, rules: Rules) -> tuple[int, int]:
    """The two deadlines of a delivery day.

    The first is for notifications (point 39), and the second for corrections and cross-border
    contracts (40, 45).
    """
    gate = rules.calendar.at(day - ONE_DAY, rules.bilateral.gate)
    return gate, gate + rules.bilateral.correction_minutes * MINUTE


def take_quantities(state: BilateralState, request: NotifyContract) -> Iterator[Message]:
    day, rules = request.day, state.rulebook.on(request.day)
    contract = _contract(state, request, rules)
    if request.power_kw:
        rules.bilateral.require_whole_day(rules.calendar, day, len(request.power_kw), "power_kw")
    earlier = state.deliveries.get(f"{day}/{contract.key}")
    correcting = _is_correction(
        request, contract, earlier, max(request.received_ms, state.now), rules
    )
    nothing = (0,) * rules.calendar.count(day)
    theirs = earlier.theirs_kw if earlier else ()
    if contract.border_zone:  # The other side is abroad, and notifies nothing here.
        theirs = request.power_kw
    pairs = enumerate(zip(request.power_kw or nothing, theirs or nothing, strict=True), 1)
    differing = tuple(interval for interval, (our, their) in pairs if our != their)
    if correcting:
        status = DeliveryStatus.IN_CORRECTION if differing else DeliveryStatus.VALIDATED
    else:
        status = DeliveryStatus.MISMATCHED if differing else DeliveryStatus.MATCHED
    delivery = ContractDelivery(
        day=day,
        status=status,
        ours_kw=request.power_kw,
        theirs_kw=theirs,
        differing_intervals=differing,
        **contract.model_dump(include=set(ContractDelivery.model_fields)),
    )
    yield state.deliveries.put(delivery)
    if not contract.border_zone:
        yield state.deliveries.put(
            mirrored(delivery).but(ours_kw=theirs, theirs_kw=request.power_kw)
        )


def _contract(state: BilateralState, request: NotifyContract, rules: Rules) -> BilateralContract:
    state.register.require_trader(request.participant, request.day, rules.bilateral)
    contract = state.contracts.get(
        f"{request.participant}/{request.counterparty!r}/{request.contract_id}"
    )
    if contract is None or not contract.first_day <= request.day <= contract.last_day:
        name = f"{request.contract_id!r} with {request.counterparty!r}"
        reason = f"no contract {name} is registered for {request.day}"
        raise rules.bilateral.error("no-such-contract", reason, "contract_id")
    return contract


def _is_correction(
    request: NotifyContract,
    contract: BilateralContract,
    earlier: ContractDelivery | None,
    now: int,
    rules: Rules,
) -> bool:
    """Whether a notification is a correction. One that is too early or too late is refused.

    After the gate, only quantities that differ can still be sent.
    """
    gate, last = deadlines(request.day, rules)
    opens = request.day - rules.bilateral.days_ahead * ONE_DAY
    if now < rules.calendar.at(opens):
        raise rules.bilateral.error(
            "gate-not-open", f"quantities for {request.day} are taken from {opens}", "day"
        )
    closes = last if contract.border_zone or (earlier and earlier.differing_intervals) else gate
    if now >= closes:
        reason = f"this contract's gate for {request.day} closed at {instant_text(closes)}"
        raise rules.bilateral.error("gate-closed", reason, "day")
    return now >= gate and not contract.border_zone


def pass_time(state: BilateralState, tick: Tick) -> Iterator[Message]:
    for day in sorted({delivery.day for delivery in state.deliveries.values()}):
        gate, last = deadlines(day, state.rulebook.on(day))
        if tick.at_ms >= gate:
            yield from _decide(state, day, final=tick.at_ms >= last)
        if tick.at_ms >= last:
            yield from _net_positions(state, day)
            for delivery in state.deliveries.under(day):
                del state.deliveries[delivery.key]
    today = state.rulebook.day_of(tick.at_ms)
    for table in (state.contracts, state.requests):
        table.discard(lambda contract: contract.last_day < today)


def _decide(state: BilateralState, day: date, *, final: bool) -> Iterator[ContractDelivery]:
    """Validate or refuse a contract's notified day.

    A contract's day is validated or refused whole (points 43-45).
    """
    for delivery in state.deliveries.under(day):
        if delivery.border_zone and not final:
            continue
        status = DeliveryStatus.VALIDATED
        if delivery.differing_intervals:
            status = DeliveryStatus.REFUSED if final else DeliveryStatus.IN_CORRECTION
        if status is not delivery.status:
            yield state.deliveries.put(delivery.but(status=status))


def _net_positions(state: BilateralState, day: date) -> Iterator[BilateralPosition]:
    """Each participant's net delivery under its validated contracts (points 46-49)."""
    count = state.rulebook.on(day).calendar.count(day)
    sales: defaultdict[str, list[Series]] = defaultdict(list)
    for delivery in state.deliveries.under(day):
        counted = delivery.ours_kw if delivery.status is DeliveryStatus.VALIDATED else ()
        sales[delivery.participant].append(
            tuple(delivery.side.sign * kw for kw in counted or (0,) * count)
        )
    for participant, series in sales.items():
        net = summed(series, count)
        must_close = state.register.is_pure_trader(participant, day)
        open_intervals = tuple(interval for interval, kw in enumerate(net, 1) if kw and must_close)
        yield BilateralPosition(
            participant=participant, day=day, power_kw=net, open_intervals=open_intervals
        )
