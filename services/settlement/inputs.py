"""From the compacted topics' messages to a month's input."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import TypeVar

from schemas._responsibility import parties_by_interval, with_parties
from schemas.calendar import days_of, month_of
from schemas.errors import some_of
from schemas.messages.aggregation import MeteredPosition, MeteringValidation
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Message
from schemas.messages.bilateral import BilateralPosition
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.metering import BorderSum, TrialSum
from schemas.messages.registry import Entry, Role
from schemas.messages.reserves import ReserveDelivery
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.settlement import Basis
from schemas.messages.settlement_input import (
    DayInput,
    Group,
    PartTimeMember,
    SystemDay,
    SystemFigures,
)
from schemas.messages.trades import ExchangePosition
from schemas.pricing.imbalances import trial_price
from schemas.register import Register
from schemas.rulebooks._settlement_days import by_national_days, in_national_time, trading_days_of
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from services.settlement._national_days import national_day, within
from services.settlement._trials import with_draws
from services.settlement.gaps import day_gaps, has_activity, unapproved

M = TypeVar("M", bound=Message)


class _Held:
    """The latest message for each key, by kind and day."""

    def __init__(self, messages: Iterable[Message], rulebook: Rulebook) -> None:
        self.register = Register()
        self.prices: dict[date, DayAheadPrices] = {}
        self._rows: defaultdict[tuple[type, date | None], dict[str, Message]] = defaultdict(dict)
        for message in messages:
            if isinstance(message, Entry):
                self.register.add(message)
            elif not isinstance(message, DayAheadPrices):
                self._rows[type(message), vars(message).get("day")][message.key] = message
            elif message.zone == rulebook.on(message.day).market.zone:
                self.prices[message.day] = message

    def all(self, kind: type[M], day: date | None = None) -> tuple[M, ...]:
        rows = sorted(self._rows[kind, day].items())
        return tuple(message for _, message in rows if isinstance(message, kind))


def month_input(
    month: str, basis: Basis, messages: Iterable[Message], rulebook: Rulebook
) -> list[DayInput]:
    """The days of `settlement_rulebook`'s calendar, less those before the market began.

    Raises if anything is missing.
    """
    held = _Held(messages, rulebook)
    trading = {day: _day_input(day, held, rulebook) for day in trading_days_of(month, rulebook)}
    needed = list(trading.values())
    if is_national := by_national_days(rulebook, month):
        calendar, days = in_national_time(rulebook).on(days_of(month)[0]).calendar, days_of(month)
        instants = range(calendar.at(days[0]), calendar.end_of(days[-1]))
        needed = [within(day, instants, rulebook) for day in needed]
    # What is missing is named by trading day, as it has to be sent.
    gaps = [gap for day in needed for gap in day_gaps(day, held.register, rulebook.on(day.day))]
    months = set(map(month_of, trading))
    validations = [each for each in held.all(MeteringValidation) if each.month in months]
    if gaps := [*gaps, *unapproved(basis, needed, validations, month)]:
        rules = rulebook.on(days_of(month)[0]).settlement
        raise rules.error("incomplete-input", f"{month} lacks {some_of(gaps)}", "month")
    if is_national:
        needed = [national_day(day, trading, rulebook) for day in days_of(month)]
    return [day for day in needed if has_activity(day)]


def _day_input(day: date, held: _Held, rulebook: Rulebook) -> DayInput:
    rules, prices = rulebook.on(day), held.prices.get(day)
    groups, trials = _groups(day, held.register, rules), held.all(TrialSum, day)
    members = {member for group in groups for member in group.members}
    return DayInput(
        day=day,
        day_ahead_price_cents=prices.by_interval(rules.market.minutes) if prices else (),
        contracted=held.all(ContractedPosition, day),
        metered=with_draws(held.all(MeteredPosition, day), trials, held.register, rules),
        balancing=_balancing(day, held, rules),
        reserves=held.all(ReserveDelivery, day),
        system=next((each.figures for each in held.all(SystemDay, day)), SystemFigures()),
        borders=held.all(BorderSum, day),
        trials=trials,
        trial_price_cents=(trial_price(day, held.prices, rules) or 0) if trials else 0,
        groups=tuple(groups),
        exchange=tuple(p for p in held.all(ExchangePosition, day) if p.participant in members),
        bilateral=tuple(p for p in held.all(BilateralPosition, day) if p.participant in members),
    )


def _balancing(day: date, held: _Held, rules: Rules) -> tuple[BalancingEnergy, ...]:
    """Release 0.2.0 fixed a unit's party with its first trade, and for the whole day."""
    register = held.register
    return tuple(
        with_parties(register, unit, rules) if unit.provider in register.participants else unit
        for unit in held.all(BalancingEnergy, day)
    )


def _groups(day: date, register: Register, rules: Rules) -> Sequence[Group]:
    members: defaultdict[str, dict[str, list[int]]] = defaultdict(dict)
    for code in sorted(register.participants):
        for interval, party in enumerate(parties_by_interval(register, code, day, rules), 1):
            if party != code:
                members[party].setdefault(code, []).append(interval)
    return [
        Group(
            party=party,
            members=tuple(own),
            proportional=register.has_role(party, day, Role.CENTRAL_SUPPLIER),
            part_time=tuple(
                PartTimeMember(member=code, intervals=tuple(intervals))
                for code, intervals in own.items()
                if len(intervals) < rules.calendar.count(day)
            ),
        )
        for party, own in sorted(members.items())
    ]
