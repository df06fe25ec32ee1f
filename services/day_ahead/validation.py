"""What an offer must look like (ANRE 283/2020, points 86-109; OPCOM day-ahead procedure, 6.3)."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from schemas.messages.day_ahead import (
    BlockOrder,
    DayAheadOffer,
    PriceScale,
    StandingOffer,
    StepOrder,
)
from schemas.messages.terms import Side
from schemas.rulebooks.sections import DayAheadRules, Rules
from schemas.units import money_text, mw_text
from services.day_ahead.blocks import check_shape


def check_offer(offer: DayAheadOffer, scale: PriceScale, rules: Rules) -> None:
    """The checks that need nothing but the offer."""
    if not (offer.steps or offer.blocks or offer.whole_side):
        raise rules.day_ahead.error("empty-offer", "expected a step or a block", "steps")
    _check_steps(offer, scale, rules)
    for index, step in enumerate(offer.steps):
        if step.length > 1:
            _check_length(step, f"steps.{index}.length", offer.zone, rules)
    _check_curves(offer.steps, offer.side, rules.day_ahead)
    for index, block in enumerate(offer.blocks):
        _check_block(block, f"blocks.{index}", scale, rules)


def check_ids(offer: StandingOffer, rules: DayAheadRules) -> None:
    ids = [step.order_id for step in offer.steps] + [block.order_id for block in offer.blocks]
    if len(set(ids)) == len(ids):
        return
    for order_id, count in Counter(ids).items():
        if count > 1:
            reason = f"the order id {order_id!r} is used more than once"
            raise rules.error("repeated-order-id", reason, "order_id")


def _check_steps(offer: DayAheadOffer, scale: PriceScale, rules: Rules) -> None:
    calendar, limits = rules.day_ahead_calendar, rules.day_ahead
    intervals = range(1, calendar.count(offer.day) + 1)
    prices, lot_kw = range(scale.floor_cents, scale.cap_cents + 1), limits.quantity_step_kw
    for index, step in enumerate(offer.steps):
        # Naming the fields takes longer than checking them, so it waits for a fault.
        if step.interval in intervals and step.price_cents in prices and not step.power_kw % lot_kw:
            continue
        limits.require_interval(calendar, offer.day, step.interval, f"steps.{index}.interval")
        _check_price(step.price_cents, f"steps.{index}.price_cents", scale, limits)
        check_quantity(step.power_kw, f"steps.{index}.power_kw", limits)


def _check_length(step: StepOrder, field: str, zone: str, rules: Rules) -> None:
    """Refuse a longer step that the rulebook does not offer.

    OPCOM day-ahead procedure, revision 7, 6.3.4 and 6.3.9.
    """
    limits = rules.day_ahead
    minutes = step.length * limits.minutes
    if minutes not in limits.longer_steps:
        allowed = sorted({limits.minutes, *(m for m in limits.longer_steps if m > limits.minutes)})
        reason = f"expected a step of {' or '.join(map(str, allowed))} minutes, got {minutes}"
    elif (step.interval - 1) % step.length:
        reason = f"a step of {minutes} minutes cannot start with interval {step.interval}"
    elif zone not in ("", rules.market.zone):
        reason = f"steps of {minutes} minutes are taken only in {rules.market.zone}, not in {zone}"
    else:
        return
    raise limits.error("no-such-product", reason, field)


def _check_price(price_cents: int, field: str, scale: PriceScale, rules: DayAheadRules) -> None:
    if not scale.floor_cents <= price_cents <= scale.cap_cents:
        ends = f"{money_text(scale.floor_cents)} to {money_text(scale.cap_cents)}"
        reason = f"expected a price from {ends}, got {money_text(price_cents)}"
        raise rules.error("price-off-scale", reason, field)


def check_quantity(power_kw: int, field: str, rules: DayAheadRules) -> None:
    if power_kw % rules.quantity_step_kw:
        reason = (
            f"expected a multiple of {mw_text(rules.quantity_step_kw)} MW, got {mw_text(power_kw)}"
        )
        raise rules.error("quantity-step", reason, field)


def _check_curves(steps: Sequence[StepOrder], side: Side, rules: DayAheadRules) -> None:
    """Refuse steps unless a seller's prices rise, and a buyer's fall, within each period."""
    curves: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    sign, most, least_change = side.sign, rules.max_pairs, 1 if rules.strict_prices else 0
    for index, step in enumerate(steps):
        prices, price_cents = curves[step.interval, step.length], step.price_cents
        if len(prices) >= most:
            reason = (
                f"expected at most {rules.max_pairs} pairs in interval {step.interval}, got more"
            )
            raise rules.error("too-many-pairs", reason, f"steps.{index}.interval")
        if prices and sign * (price_cents - prices[-1]) < least_change:
            reason = (
                f"expected the prices of interval {step.interval} to "
                f"{'rise' if side is Side.SELL else 'fall'}, "
                f"got {money_text(price_cents)} after {money_text(prices[-1])}"
            )
            raise rules.error("prices-out-of-order", reason, f"steps.{index}.price_cents")
        prices.append(price_cents)


def _check_block(block: BlockOrder, field: str, scale: PriceScale, rules: Rules) -> None:
    _check_price(block.price_cents, f"{field}.price_cents", scale, rules.day_ahead)
    for index, leg in enumerate(block.legs):
        where = f"{field}.legs.{index}"
        rules.day_ahead.require_interval(
            rules.day_ahead_calendar, scale.day, leg.interval, f"{where}.interval"
        )
        check_quantity(leg.power_kw, f"{where}.power_kw", rules.day_ahead)
    check_shape(block, field, rules.day_ahead)
