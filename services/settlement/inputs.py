"""From the compacted topics' messages to a month's input, or the list of what it lacks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import TypeVar

from schemas.calendar import days_of
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Message
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.registry import Entry
from schemas.messages.reserves import ReserveDelivery
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.settlement import DayInput
from schemas.messages.trades import ExchangePosition
from schemas.register import Register
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules

M = TypeVar("M", bound=Message)
MOST_GAPS_NAMED = 20


def month_input(month: str, messages: Iterable[Message], rulebook: Rulebook) -> list[DayInput]:
    """Days before the market began, which have no prices and no positions, are left out."""
    register = Register()
    by_day: defaultdict[date | None, dict[tuple[str, str], Message]] = defaultdict(dict)
    for message in messages:
        if isinstance(message, Entry):
            register.add(message)
        else:
            by_day[getattr(message, "day", None)][type(message).__name__, message.key] = message
    days = [
        _day_input(day, [row for _, row in sorted(by_day[day].items())], rulebook.on(day))
        for day in days_of(month)
    ]
    if gaps := [gap for day in days for gap in _gaps(day, register)]:
        more = f"; and {len(gaps) - MOST_GAPS_NAMED} more" if len(gaps) > MOST_GAPS_NAMED else ""
        reason = f"{month} lacks {'; '.join(gaps[:MOST_GAPS_NAMED])}{more}"
        raise rulebook.on(days[0].day).settlement.error("incomplete-input", reason, "month")
    return [day for day in days if day.day_ahead_price_cents]


def _day_input(day: date, messages: Sequence[Message], rules: Rules) -> DayInput:
    def all_of(kind: type[M]) -> tuple[M, ...]:
        return tuple(message for message in messages if isinstance(message, kind))

    prices = next((p for p in all_of(DayAheadPrices) if p.zone == rules.market.zone), None)
    return DayInput(
        day=day,
        day_ahead_price_cents=prices.by_interval(rules.market.minutes) if prices else (),
        contracted=all_of(ContractedPosition),
        metered=all_of(MeteredPosition),
        balancing=all_of(BalancingEnergy),
        exchange=all_of(ExchangePosition),
        reserves=all_of(ReserveDelivery),
    )


def _gaps(day: DayInput, register: Register) -> Iterator[str]:
    if not day.day_ahead_price_cents and (
        day.contracted or day.metered or day.balancing or day.exchange or day.reserves
    ):
        yield f"the day-ahead prices of {day.day}"
    expected = {register.account_of(point.owner, day.day) for point in register.points_on(day.day)}
    for party in sorted(expected - {position.party for position in day.metered}):
        yield f"the readings of {party} on {day.day}"
    for position in day.metered:
        if None in position.energy_wh:
            interval = position.energy_wh.index(None) + 1
            yield f"readings of {position.party} on {day.day}, from interval {interval}"
    for unit in day.balancing:
        if any(trade.awaits_report for trade in unit.trades):
            yield f"the controller's report on {unit.unit} for {day.day}"
        if any(trade.delivered_wh is None for trade in unit.trades):
            yield f"the metered output of the activated unit {unit.unit} on {day.day}"
