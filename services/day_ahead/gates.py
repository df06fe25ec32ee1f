"""When and where one may offer."""

from datetime import date, time

from schemas.calendar import MINUTE, ONE_DAY, instant_text
from schemas.rulebooks.sections import Rules


def on_eve(day: date, clock: time, rules: Rules) -> int:
    """A time of the trading day, which is the day before delivery."""
    return rules.calendar.at(day - ONE_DAY, clock)


def gate_of(day: date, rules: Rules) -> int:
    """The instant at which offers for a day close.

    ANRE 283/2020, point 96; OPCOM day-ahead procedure, 6.3.36.
    """
    return on_eve(day, rules.day_ahead.gate, rules)


def schedule_deadline(day: date, rules: Rules) -> int:
    """The last moment for the exchange's notifications, which no emergency moves.

    ANRE 283/2020, points 153 and 244; OPCOM day-ahead procedure, 6.10.
    """
    if timetable := rules.day_ahead.timetable:
        return on_eve(day, timetable.notify_after_decoupling, rules)
    return on_eve(day, rules.balancing.gate, rules) - rules.day_ahead.schedule_lead_minutes * MINUTE


def check_gate(day: date, now: int, closes_ms: int, rules: Rules) -> None:
    """Refuse an offer that comes too early or too late.

    ANRE 283/2020, point 96; OPCOM day-ahead procedure, 6.3.34 and 6.3.42.
    """
    if now >= closes_ms:
        reason = f"the gate for {day} closed at {instant_text(closes_ms)}"
        raise rules.day_ahead.error("gate-closed", reason, "day")
    opens = day - rules.day_ahead.days_ahead * ONE_DAY
    if now < rules.calendar.at(opens):
        raise rules.day_ahead.error("gate-not-open", f"the gate for {day} opens on {opens}", "day")


def zones_of(rules: Rules) -> list[str]:
    bordering = (zone for border in rules.day_ahead.borders for zone in border)
    return sorted({rules.market.zone, *rules.day_ahead.other_zones, *bordering})


def check_zone(zone: str, field: str, rules: Rules) -> None:
    if zone not in zones_of(rules):
        reason = f"expected the zone {' or '.join(zones_of(rules))}, got {zone[:40]!r}"
        raise rules.day_ahead.error("no-such-zone", reason, field)


def check_border(zones: dict[str, str], rules: Rules) -> None:
    """Refuse a border that the auction does not have.

    `zones` are its two ends, by the fields that name them.
    """
    for field, zone in zones.items():
        check_zone(zone, field, rules)
    if len(set(zones.values())) == 1:
        raise rules.day_ahead.error("no-such-zone", f"expected two zones, got {zone} twice", field)
