"""A period cut at the intervals' ends, and the notice that each product needs."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

from schemas.calendar import MINUTE, instant_text
from schemas.messages.terms import MAX_INTERVALS, Product
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules


class Slot(NamedTuple):
    """An interval, or a part of one."""

    day: date
    interval: int
    start_ms: int
    end_ms: int

    @property
    def minutes(self) -> int:
        return (self.end_ms - self.start_ms) // MINUTE


@lru_cache(maxsize=256)
def slot_at(rulebook: Rulebook, instant: int) -> Slot:
    """The whole interval that holds an instant."""
    calendar = rulebook.on(rulebook.day_of(instant)).calendar
    day, interval = calendar.locate(instant)
    return Slot(day, interval, calendar.start(day, interval), calendar.start(day, interval + 1))


def slots_of(rulebook: Rulebook, start_ms: int, end_ms: int, *, whole: bool) -> list[Slot]:
    error = rulebook.on(rulebook.day_of(start_ms)).balancing.error
    if end_ms <= start_ms:
        reason = f"expected an end after {instant_text(start_ms)}, got {instant_text(end_ms)}"
        raise error("bad-need", reason, "end_ms")
    for field, instant in (("start_ms", start_ms), ("end_ms", end_ms)):
        if instant % MINUTE or (whole and slot_at(rulebook, instant).start_ms != instant):
            expected = "the start of an interval" if whole else "a whole minute"
            raise error("bad-need", f"expected {expected}, got {instant_text(instant)}", field)
    slots: list[Slot] = []
    while start_ms < end_ms:
        if len(slots) == MAX_INTERVALS:
            raise error("bad-need", f"expected at most {MAX_INTERVALS} intervals", "end_ms")
        slot = slot_at(rulebook, start_ms)
        slots.append(slot._replace(start_ms=start_ms, end_ms=min(end_ms, slot.end_ms)))
        start_ms = slot.end_ms
    return slots


def require_notice(rules: Rules, now: int, start_ms: int, minutes: int) -> None:
    if start_ms < (earliest := now + minutes * MINUTE):
        reason = (
            f"expected a start from {instant_text(earliest)}, which is {minutes} minutes' notice, "
            f"got {instant_text(start_ms)}"
        )
        raise rules.balancing.error("too-late", reason, "start_ms")


def product_slots(
    rulebook: Rulebook, product: Product, now: int, start_ms: int, end_ms: int
) -> list[Slot]:
    """A need's period cut into intervals, if the product's notice allows it.

    ANRE 283/2020, points 352, 355, 364 and 384.
    Only mFRR may take part of an interval.
    """
    slots = slots_of(rulebook, start_ms, end_ms, whole=product is not Product.MFRR)
    rules = rulebook.on(slots[0].day)
    lead = rules.balancing.lead_minutes(product)
    require_notice(rules, now, start_ms, lead)
    if product is Product.MFRR:
        if (minutes := (end_ms - start_ms) // MINUTE) < rules.balancing.mfrr_shortest_minutes:
            shortest = rules.balancing.mfrr_shortest_minutes
            reason = f"expected at least {shortest} minutes, got {minutes}"
            raise rules.balancing.error("bad-need", reason, "end_ms")
        current = slot_at(rulebook, now + lead * MINUTE)
        if end_ms > (latest := slot_at(rulebook, current.end_ms).end_ms):
            reason = f"expected an end by {instant_text(latest)}, got {instant_text(end_ms)}"
            raise rules.balancing.error("too-early", reason, "end_ms")
    return slots
