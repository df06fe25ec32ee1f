"""Where and when a seed plays: its rulebook, its delivery days, and the moments that it visits."""

from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import lru_cache
from random import Random
from typing import Any

from schemas.calendar import HOUR, MINUTE, ONE_DAY, days_of, month_of
from schemas.rulebooks.rulebook import Rulebook, load_rulebook

COUNTRIES = ("moldova", "romania")

# Each is the first of the delivery days.
_AWKWARD_DAYS = (
    date(2024, 2, 28),  # A leap day, and a month's end.
    date(2024, 12, 30),  # The year's end, and bank holidays.
    date(2025, 1, 29),  # Romania's last second auction.
    date(2025, 3, 29),  # A day of 23 hours.
    date(2025, 7, 31),  # Romania's tax rises.
    date(2025, 9, 30),  # Romania's auction goes to quarter-hours.
    date(2025, 10, 25),  # A day of 25 hours.
    date(2025, 12, 31),  # Moldova's reverse charge begins.
    date(2024, 3, 30),  # A day of 23 hours that ends a month.
)
_TIGHT_LIMITS = {"max_pairs": 1, "max_blocks": 2, "max_generations": 1, "max_block_quantity": 4}
_BUSY_HOURS = (0, 2, 3, 9, 18)
_AROUND_AN_HOUR = (-91, -90, -75, -61, -60, -45, -30, -15, 0, 20, 59, 60)


@dataclass(frozen=True)
class Setting:
    """What a seed fixes: a rulebook, the delivery days, and the moments at which things happen.

    `busy` are the hours in which most happens, so that trades, orders and readings meet.
    """

    country: str
    rulebook: Rulebook
    days: tuple[date, ...]
    busy: tuple[int, ...]
    moments: tuple[int, ...]


def setting_of(seed: int) -> Setting:
    random, country = Random(f"{seed}/setting"), COUNTRIES[seed % 2]
    first = date(2024, 1, 15) + random.randrange(800) * ONE_DAY
    first = random.choice(_AWKWARD_DAYS) if random.random() < 0.8 else first
    days = tuple(first + number * ONE_DAY for number in range(random.choice((2, 2, 3))))
    name = "romania-2025" if seed % 4 == 3 else country
    rulebook = _rulebook(name, days[1], *(random.random() < share for share in (0.5, 0.5, 0.1)))
    busy = []
    for day in days:
        hours = range(
            rulebook.on(day).calendar.at(day), rulebook.on(day).calendar.end_of(day), HOUR
        )
        # The last hour of Romania's trading day lies in the next national day.
        busy += [*sorted(hours[each] for each in random.sample(_BUSY_HOURS, 2)), hours[-1]]
    moments = {
        *_before(days[0], rulebook, random),
        *(each for day in days for each in _on_the_eve(day, rulebook, random)),
        *(h + minutes * MINUTE for h in busy for minutes in random.sample(_AROUND_AN_HOUR, 3)),
        *_after(days[-1], rulebook, random),
    }
    if random.random() < 0.2:  # An outage, of hours or of weeks, often over the first gates.
        eve = rulebook.on(first).calendar.at(first - ONE_DAY, time(8))
        start = random.choice((eve, random.choice(sorted(moments)[2:-8])))
        end = start + random.choice((3, 20, 40, 300)) * HOUR
        moments = {each for each in moments if not start < each < end}
    return Setting(country, rulebook, days, tuple(busy), tuple(sorted(moments)))


@lru_cache(maxsize=64)
def _rulebook(
    name: str, change: date, is_coupled: bool, rates_change: bool, is_tight: bool
) -> Rulebook:
    def rises(before: str, after: str, since: date) -> list[dict[str, Any]]:
        return [{"value": Decimal(before)}, {"value": Decimal(after), "since": since}]

    sections: dict[str, dict[str, Any]] = {"day_ahead": dict(_TIGHT_LIMITS if is_tight else {})}
    if is_coupled:
        zones = ["MD", "RO"] if name == "moldova" else ["RO", "HU"]
        sections["day_ahead"]["borders"] = [zones]
    if rates_change:
        sections["invoicing"] = {
            "tax_rate": rises("0.19", "0.23", change),
            "tariff": rises("1.5", "2.25", change),
            "yearly_interest": rises("0.09", "0.2", change + 12 * ONE_DAY),
        }
        sections["priority"] = {"method": "regulated_price"}
    return load_rulebook(name).with_values("the simulation", sections)


def _before(first: date, rulebook: Rulebook, random: Random) -> list[int]:
    """Long enough for a tender's notice, and a reserve auction's."""
    calendar = rulebook.on(first).calendar
    ahead = (28, 27, 21, 20, 12, 9, 8, 7, 5, 3, 2)
    return [calendar.at(first - n * ONE_DAY, time(random.randrange(8, 18))) for n in ahead]


def _on_the_eve(day: date, rulebook: Rulebook, random: Random) -> list[int]:
    """The moments to play on the day before a delivery day.

    Every gate is met on the dot or missed by a millisecond.
    """
    rules, eve = rulebook.on(day), day - ONE_DAY
    gates = [rules.bilateral.gate, rules.day_ahead.gate, rules.balancing.gate, rules.intraday.opens]
    gate = rules.calendar.at(eve, rules.day_ahead.gate)
    midnight = rules.calendar.at(day)
    possible = [
        *(rules.calendar.at(eve, each) - early for each in gates for early in (0, 1)),
        *(gate + minutes * MINUTE for minutes in (5, 30, 70, 125)),
        *(midnight - early for early in (HOUR, 1, 0)),
    ]
    always = [rules.calendar.at(eve, time(8)), gate + HOUR, rules.calendar.at(eve, time(20))]
    return [*always, *random.sample(possible, 5)]


def _after(last: date, rulebook: Rulebook, random: Random) -> list[int]:
    """Through two month ends, so that corrections reach an invoice and payments fall late."""
    calendar = rulebook.on(last).calendar
    first = days_of(month_of(last))[-1] + ONE_DAY
    second = days_of(month_of(first))[-1] + ONE_DAY
    days = [last + n * ONE_DAY for n in (1, 2, 5)] + [first + n * ONE_DAY for n in (1, 3, 13, 20)]
    at_any_hour = [calendar.at(day, time(random.randrange(24))) for day in days]
    return [
        *at_any_hour,
        calendar.at(first),
        calendar.at(second),
        calendar.at(second, time(9)) + 400 * HOUR,
    ]
