"""What would not stand in the balancing market under a changed rulebook."""

from collections.abc import Iterator
from datetime import date

from schemas.rulebooks.rulebook import Rulebook
from schemas.units import money_text
from services.balancing.state import BalancingState


def objections(state: BalancingState, proposed: Rulebook, since: date) -> Iterator[str]:
    for offer in state.offers.values():
        if offer.day < since:
            continue
        rules, whose = (
            proposed.on(offer.day).balancing,
            f"the offer of {offer.unit} for {offer.day}",
        )
        prices = [price for curve in offer.curves for price in curve.price_cents]
        prices += [bid.price_cents for curve in offer.curves for bid in curve.bids]
        if off_scale := [
            each for each in prices if not rules.price_floor <= each <= rules.price_cap
        ]:
            yield f"{whose} has the price {money_text(off_scale[0])}"
        elif any(len(curve.price_cents) > rules.max_pairs for curve in offer.curves):
            yield f"{whose} has more than {rules.max_pairs} pairs in an interval"
