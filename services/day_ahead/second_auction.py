"""When the book reopens, and what may then change (OPCOM day-ahead procedure, 6.7)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate

from schemas.messages.day_ahead import BlockOrder, PriceScale, StandingOffer
from schemas.messages.day_ahead_session import ThresholdBreach
from schemas.messages.terms import Side
from schemas.rulebooks.sections import DayAheadRules
from schemas.units import money_text
from services.day_ahead.auction import Result
from services.day_ahead.blocks import with_descendants


def breaches_in(result: Result, rules: DayAheadRules) -> tuple[ThresholdBreach, ...]:
    """Reaching a threshold is enough, in any zone (6.7.1)."""
    return tuple(
        ThresholdBreach(zone=zone, interval=interval, high=price >= rules.high_threshold_cents)
        for (zone, interval), price in sorted(result.prices.items())
        if not rules.low_threshold_cents < price < rules.high_threshold_cents
    )


def check_change(
    at_gate: StandingOffer,
    offer: StandingOffer,
    breaches: Sequence[ThresholdBreach],
    scale: PriceScale,
    rules: DayAheadRules,
) -> None:
    """Refuse a change that the second auction does not allow.

    Only intervals in breach may change (6.7.8), and only so as to relieve them (6.7.7).
    """
    # Where zones are in breach in opposite directions, the offer's own comes last and counts.
    is_high = {b.interval: b.high for b in sorted(breaches, key=lambda b: b.zone == offer.zone)}
    for step in sorted(set(at_gate.steps) ^ set(offer.steps), key=lambda step: step.interval):
        if not is_high.keys() >= set(step.intervals):
            reason = f"interval {step.interval} reached no threshold, so its steps may not change"
            raise rules.error("interval-not-reopened", reason, "steps")
    changed = {block.order_id for block in set(at_gate.blocks) ^ set(offer.blocks)}
    for blocks in (at_gate.blocks, offer.blocks):
        if frozen := changed & _frozen_blocks(blocks, set(is_high)):
            reason = (
                f"block {min(frozen)!r} or its family spans intervals that reached no threshold"
            )
            raise rules.error("interval-not-reopened", reason, "blocks")
    added: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for version, sign in ((at_gate, -1), (offer, 1)):
        for interval, price_cents, power_kw in version.pairs():
            added[interval][price_cents] += sign * power_kw
    for interval, high in sorted(is_high.items()):
        threshold = scale.to_market(
            rules.high_threshold_cents if high else rules.low_threshold_cents
        )
        more = high == (offer.side is Side.SELL)
        if not _relieves(added[interval], offer.side, threshold, more=more):
            reason = (
                f"in interval {interval} you may only {'lower' if high else 'raise'} prices, "
                f"or {offer.side} {'more' if more else 'less'} "
                f"{'below' if offer.side is Side.SELL else 'above'} {money_text(threshold)}"
            )
            raise rules.error("does-not-relieve", reason, "blocks" if changed else "steps")


def _frozen_blocks(blocks: Sequence[BlockOrder], reopened: set[int]) -> set[str]:
    """Every member of a family of which any block reaches outside the reopened intervals."""
    parents = {block.order_id: block.parent for block in blocks}
    found = {b.order_id for b in blocks if any(leg.interval not in reopened for leg in b.legs)}
    while more := {parent for name in found if (parent := parents[name])} - found:
        found |= more
    return with_descendants(found, blocks)


def _relieves(added_kw: Counter[int], side: Side, threshold_cents: int, *, more: bool) -> bool:
    """The curve moves one way at every price, and beyond the threshold only prices do."""
    way = 1 if more else -1
    prices = sorted(added_kw, key=lambda price: side.sign * price)
    beyond = (price for price in prices if side.sign * price >= side.sign * threshold_cents)
    return (
        all(way * total_kw >= 0 for total_kw in accumulate(added_kw[price] for price in prices))
        and way * sum(added_kw[price] for price in beyond) <= 0
    )
