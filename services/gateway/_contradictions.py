"""Values that are each well formed, but cannot hold together."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta

from schemas.rulebooks.sections import Rules


def contradictions(rules: Rules, changed: Collection[str]) -> Iterator[str]:
    """The contradictions that a change brings into a rulebook.

    An old one is left out, so that it does not block every other change.
    """
    for names, holds, expected in _relations(rules):
        if not holds and any(name in changed for name in names):
            yield expected.format(*names)


def _relations(rules: Rules) -> Iterator[tuple[tuple[str, ...], bool, str]]:
    auction, intraday, balancing = rules.day_ahead, rules.intraday, rules.balancing
    scales = {
        "day_ahead": (auction.price_floor_cents, auction.price_cap_cents),
        "intraday": (intraday.price_floor_cents, intraday.price_cap_cents),
        "balancing": (balancing.price_floor, balancing.price_cap),
    }
    for section, (floor, cap) in scales.items():
        yield (f"{section}.price_floor", f"{section}.price_cap"), floor < cap, "{} below {}"
    is_on_scale = auction.price_floor_cents <= auction.first_price_cents <= auction.price_cap_cents
    yield ("day_ahead.first_price",), is_on_scale, "{} between the floor and the cap"
    is_whole = all(length and length % intraday.minutes == 0 for length in intraday.products)
    yield ("intraday.products", "intraday.minutes"), is_whole, "{} to be multiples of {}"
    lead = timedelta(minutes=auction.schedule_lead_minutes)
    due = (datetime.combine(date(2000, 1, 2), balancing.gate) - lead).time()
    names = "day_ahead.gate", "day_ahead.schedule_lead_minutes", "balancing.gate"
    yield names, auction.gate < due, "{} more than {} before {}"
