"""When each of the market's regular gates closes next."""

from schemas.calendar import MINUTE, ONE_DAY
from schemas.rulebooks.rulebook import Rulebook


def next_gates(now: int, rulebook: Rulebook) -> dict[str, int]:
    today = rulebook.day_of(now)
    rules = rulebook.on(today + ONE_DAY)
    gates = {}
    for name, clock in (
        ("bilateral", rules.bilateral.gate),
        ("day-ahead", rules.day_ahead.gate),
        ("balancing", rules.balancing.gate),
    ):
        closes_ms = rules.calendar.at(today, clock)
        gates[name] = closes_ms if closes_ms > now else rules.calendar.at(today + ONE_DAY, clock)
    for name, calendar, minutes in (
        ("intraday", rules.intraday_calendar, rules.intraday.closes_minutes_before),
        ("notifications", rules.calendar, rules.scheduling.final_minutes_before),
    ):
        day, closed = calendar.locate(now + minutes * MINUTE)
        gates[name] = calendar.start(day, closed + 1) - minutes * MINUTE
    return gates
