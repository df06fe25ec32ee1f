"""What would not stand in the day-ahead market under a changed rulebook."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, instant_text
from schemas.errors import RuleError
from schemas.messages.day_ahead import RATE_UNIT, DayAheadOffer, PriceScale, StandingOffer
from schemas.messages.rule_changes import MarketRulebook
from schemas.rulebooks._versions import have_same_values
from schemas.rulebooks.rulebook import Rulebook
from services.day_ahead.blocks import check_counts, check_families
from services.day_ahead.currency import _scale, auction_currency
from services.day_ahead.gates import check_zone, gate_of
from services.day_ahead.state import DayAheadState
from services.day_ahead.validation import check_offer


def objections(state: DayAheadState, proposed: Rulebook, since: date) -> Iterator[str]:
    next_day = max(since, state.last_closed + ONE_DAY)
    if since < next_day and _terms_differ(state, proposed, since):
        yield f"the auction for {since} is over, so the first day for a change is {next_day}"
    gate = min(state.gate(next_day), gate_of(next_day, proposed.on(next_day)))
    if gate <= state.now and _terms_differ(state, proposed, next_day):
        yield f"the gate for {next_day} would be past, at {instant_text(gate)}"
    for capacity in state.capacities.values():
        if _intervals_differ(state, proposed, capacity.day):
            yield f"the capacity {capacity.key} has intervals of another length"
    for offer in state.offers.values():
        if (offer.steps or offer.blocks) and (reason := _fault_of(state, offer, proposed)):
            yield f"{offer.participant}'s offer to {offer.side} on {offer.day}: {reason}"


def _terms_differ(state: DayAheadState, proposed: Rulebook, day: date) -> bool:
    """Those by which a day's auction and its bills are worked out."""
    was, comes = state.rulebook.on(day), proposed.on(day)
    same_auction = have_same_values(was.day_ahead, comes.day_ahead)
    return not (same_auction and have_same_values(was.invoicing, comes.invoicing))


def _intervals_differ(state: DayAheadState, proposed: Rulebook, day: date) -> bool:
    return proposed.on(day).day_ahead.minutes != state.rulebook.on(day).day_ahead.minutes


def _fault_of(state: DayAheadState, offer: StandingOffer, proposed: Rulebook) -> str:
    was, comes = state.rulebook.on(offer.day), proposed.on(offer.day)
    if not _terms_differ(state, proposed, offer.day):
        return ""
    if _intervals_differ(state, proposed, offer.day):
        return f"it has intervals of {was.day_ahead.minutes} minutes"
    if auction_currency(was) != auction_currency(comes):
        return f"it is for an auction in {auction_currency(was)}"
    same_cover = was.day_ahead.guarantee_required == comes.day_ahead.guarantee_required
    if not (same_cover and have_same_values(was.invoicing, comes.invoicing)):
        return "its guarantee was worked out on other terms"
    published = state.scales.get(str(offer.day))
    scale = _scale(offer.day, published.rate_ten_thousandths if published else RATE_UNIT, comes)
    again = DayAheadOffer.model_construct(
        submission_id="",
        day=offer.day,
        side=offer.side,
        steps=offer.steps,
        blocks=offer.blocks,
        zone=offer.zone,
    )
    own = [each for each in state.offers.under(offer.day) if each.participant == offer.participant]
    try:
        check_zone(offer.zone, "zone", comes)
        check_offer(again, scale, comes)
        check_families(offer.blocks, {}, comes.day_ahead)
        check_counts(own, comes.day_ahead)
    except RuleError as error:
        return error.reason
    return ""


def rescale(state: DayAheadState, _: MarketRulebook) -> Iterator[PriceScale]:
    """A scale that was published from an exchange rate follows the new floor and cap."""
    for published in list(state.scales.values()):
        rules = state.rulebook.on(published.day)
        if (scale := _scale(published.day, published.rate_ten_thousandths, rules)) != published:
            yield state.scales.put(scale)
