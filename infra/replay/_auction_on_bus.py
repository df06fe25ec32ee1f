"""`wattbus clear --bus`: the same offers, through Kafka and the services."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import TypeVar

from infra.replay.venue import open_market, set_clock, venue
from schemas.calendar import MINUTE
from schemas.messages.base import Answer
from schemas.messages.day_ahead import DayAheadOffer, DayAheadPrices, TransferCapacity
from schemas.messages.day_ahead_results import AuctionSummary, OfferResult
from schemas.messages.day_ahead_session import AuctionSession, SessionOutcome
from schemas.messages.registry import Role
from schemas.rulebooks.rulebook import Rulebook
from services.day_ahead._one_auction import Outcome
from services.day_ahead.gates import gate_of, zones_of
from streams.catalogue import outbox
from streams.catalogue.day_ahead import AUCTIONS, DAY_AHEAD_PRICES, SESSIONS
from streams.client import Access, submit_all
from streams.topic import Topic

OfDay = TypeVar("OfDay", AuctionSession, AuctionSummary, DayAheadPrices, OfferResult)


def clear_on_bus(
    rulebook: Rulebook,
    day: date,
    codes: Iterable[str],
    offers: Sequence[DayAheadOffer],
    borders: Sequence[TransferCapacity],
    check: Callable[[list[Answer]], None],
) -> Outcome | None:
    """Clear an auction through Kafka.

    `check` is given the answers to the offers, and raises if the auction should not run.
    """
    rules = rulebook.on(day)
    gate = gate_of(day, rules)
    with venue(rulebook, "day-ahead", on_bus=True) as market:
        open_market(market, gate - MINUTE, day, codes, Role.TRADER, Role.TRANSMISSION_OPERATOR)
        check(market.submit(offers))
        submit_all(market, [*borders, set_clock(gate)])
        return _outcome(market, day, len(zones_of(rules)), Counter(o.participant for o in offers))


def _outcome(market: Access, day: date, zones: int, offers: Counter[str]) -> Outcome | None:
    """Read an auction's results from the bus.

    Each topic is awaited, since one transaction shows on them at slightly different times.
    """

    def awaited(topic: Topic, kind: type[OfDay], count: int) -> list[OfDay]:
        found = market.wait_for(topic, kind, lambda all_: sum(m.day == day for m in all_) >= count)
        return [message for message in found if message.day == day]

    if awaited(SESSIONS, AuctionSession, 1)[-1].outcome is not SessionOutcome.CLEARED:
        return None
    return (
        awaited(DAY_AHEAD_PRICES, DayAheadPrices, zones),
        [r for code, count in offers.items() for r in awaited(outbox(code), OfferResult, count)],
        awaited(AUCTIONS, AuctionSummary, 1)[0],
    )
