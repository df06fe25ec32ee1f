"""Who answers for a participant's energy in a delivery interval. Every stage asks here.

Responsibility changes hands at the national midnight. In Romania that is an hour before the
trading day ends (OPCOM day-ahead procedure, 6.2.46; ANRE 283/2020, points 457 and 486).
"""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from schemas.calendar import MINUTE, ONE_DAY, Calendar
from schemas.register import Register
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from schemas.series import Series

if TYPE_CHECKING:
    from schemas.messages.balancing import BalancingEnergy


def party_at(register: Register, code: str, start_ms: int, rules: Rules) -> str:
    """Whose position the energy enters in the interval that starts then.

    Where the national day has no party, the trading day's stays on, or else the participant.
    """
    national = rules.national_day(start_ms)
    return register.party_of(code, national) or register.account_of(
        register.account_of(code, rules.calendar.day_of(start_ms)), national
    )


def may_trade_at(register: Register, code: str, start_ms: int, rules: Rules) -> bool:
    """Nobody trades for an hour in which it has no party (OPCOM day-ahead procedure, 6.3.51)."""
    return register.party_of(code, rules.national_day(start_ms)) is not None


def parties_by_interval(register: Register, code: str, day: date, rules: Rules) -> list[str]:
    """One for each settlement interval of a trading day."""
    starts = rules.calendar.starts(day)
    first, last = (party_at(register, code, starts[index], rules) for index in (0, -1))
    if first == last:
        return [first] * len(starts)
    return [party_at(register, code, start, rules) for start in starts]


def by_party(
    register: Register, code: str, day: date, series: Series, rules: Rules
) -> dict[str, Series]:
    """A participant's day, cut into each party's part of it."""
    parties = parties_by_interval(register, code, day, rules)
    if parties[0] == parties[-1]:
        return {parties[0]: series}
    return {party: part_of(series, parties, party) for party in dict.fromkeys(parties)}


def part_of(series: Series, parties: Sequence[str], party: str) -> Series:
    return tuple(each if own == party else 0 for each, own in zip(series, parties, strict=True))


def with_parties(register: Register, energy: "BalancingEnergy", rules: Rules) -> "BalancingEnergy":
    """A unit's trades, each for the party that answers for its provider in that interval."""
    first, *_ = parties = parties_by_interval(register, energy.provider, energy.day, rules)
    others = ["" if party == first else party for party in parties]
    if energy.party == first and all(t.party == others[t.interval - 1] for t in energy.trades):
        return energy
    trades = tuple(trade.but(party=others[trade.interval - 1]) for trade in energy.trades)
    return energy.but(party=first, trades=trades)


def is_party(register: Register, code: str, day: date, rules: Rules) -> bool:
    """Whether it answers for itself in any interval of a trading day."""
    if register.party_of(code, day) == code:
        return True
    ends = rules.calendar.at(day), rules.calendar.end_of(day) - 1
    return any(register.party_of(code, rules.national_day(end)) == code for end in ends)


def first_open_day(now: int, rulebook: Rulebook) -> date:
    """The first national day of which no position is final (ANRE 283/2020, points 246 and 248)."""
    day = rulebook.day_of(now) + ONE_DAY
    while True:
        rules = rulebook.on(day)
        midnight = Calendar(rules.market.national_time_zone, rules.market.minutes).at(day)
        if now < midnight - rules.scheduling.final_minutes_before * MINUTE:
            return day
        day += ONE_DAY
