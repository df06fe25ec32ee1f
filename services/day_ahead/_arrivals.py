"""The order in which steps and blocks came, so that the newest can be withdrawn first."""

from collections import defaultdict
from collections.abc import Iterable

from schemas.messages.base import Stamp
from schemas.messages.day_ahead import DayAheadOffer, OfferArrivals, StandingOffer
from services.day_ahead.state import DayAheadState


def note_arrival(state: DayAheadState, request: DayAheadOffer, offer: StandingOffer) -> None:
    last = state.last_arrival.get("offers")
    state.last_arrival["offers"] = stamp = Stamp(number=last.number + 1 if last else 1)
    numbers = _numbers(state, offer) | dict.fromkeys(_ids(request), stamp.number)
    state.arrivals[offer.key] = OfferArrivals(
        day=offer.day, order_ids=tuple(numbers), numbers=tuple(numbers.values())
    )


def newest_first(
    state: DayAheadState, offers: Iterable[StandingOffer]
) -> list[tuple[str, set[str]]]:
    """What still stands of each submission: its offer's key, and its ids there."""
    submissions: defaultdict[tuple[int, int, str], set[str]] = defaultdict(set)
    for offer in offers:
        for order_id, number in _numbers(state, offer).items():
            submissions[number, offer.changed_ms, offer.key].add(order_id)
    return [(key, ids) for (_, _, key), ids in sorted(submissions.items(), reverse=True)]


def _numbers(state: DayAheadState, offer: StandingOffer) -> dict[str, int]:
    """What an earlier release took has no number, and counts as the oldest."""
    if (known := state.arrivals.get(offer.key)) is None:
        return dict.fromkeys(_ids(offer), 0)
    numbers = dict(zip(known.order_ids, known.numbers, strict=True))
    return {order_id: numbers.get(order_id, 0) for order_id in _ids(offer)}


def _ids(offer: DayAheadOffer | StandingOffer) -> list[str]:
    return [step.order_id for step in offer.steps] + [block.order_id for block in offer.blocks]
