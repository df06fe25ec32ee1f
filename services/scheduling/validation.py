"""What a notification must look like (ANRE 283/2020, points 233-238 and 246)."""

from collections.abc import Mapping
from datetime import date

from schemas._responsibility import is_party, parties_by_interval
from schemas.calendar import ONE_DAY, instant_text
from schemas.messages.scheduling import LineKind, Notification, NotificationLine
from schemas.register import Register
from schemas.rulebooks.sections import Rules
from schemas.series import Series
from schemas.units import mw_text
from services.scheduling._references import AT_UNITS, is_notifiable
from services.scheduling._units import check_by_unit
from services.scheduling.state import by_reference, final_at


def name_of(line: NotificationLine) -> str:
    """A line's name. No two lines of a notification share one."""
    parts = (line.reference, line.to_zone, line.label)
    return f"{line.kind} {'/'.join(map(repr, parts if any(parts[1:]) else parts[:1]))}"


def unit_schedules(notification: Notification | None) -> dict[str, Series]:
    lines = notification.lines if notification else ()
    return by_reference(line for line in lines if line.kind in AT_UNITS and line.reference)


def check_notification(notification: Notification, register: Register, rules: Rules) -> None:
    party, day, error = notification.participant, notification.day, rules.scheduling.error
    if not is_party(register, party, day, rules):
        reason = f"{party} is not a balance responsible party that answers for itself on {day}"
        raise error("not-a-party", reason, "participant")
    opens = day - rules.scheduling.days_ahead * ONE_DAY
    if notification.received_ms < rules.calendar.at(opens):
        raise error("gate-not-open", f"notifications for {day} are taken from {opens}", "day")
    seen = set()
    for index, line in enumerate(notification.lines):
        field = f"lines.{index}"
        rules.scheduling.require_whole_day(
            rules.calendar, day, len(line.power_kw), f"{field}.power_kw"
        )
        if name_of(line) in seen:
            raise error("repeated-line", f"{name_of(line)} is notified twice", field)
        seen.add(name_of(line))
        if line.kind is not LineKind.EXCHANGE and min(line.power_kw) < 0:
            reason = f"expected no negative {line.kind}, got {mw_text(min(line.power_kw))} MW"
            raise error("negative-quantity", reason, f"{field}.power_kw")
        if (
            bool(line.to_zone) != (line.kind is LineKind.TRANSIT)
            or line.to_zone == rules.market.zone
        ):
            reason = f"a transit, and nothing else, goes on to a foreign zone; got {line.to_zone!r}"
            raise error("no-such-zone", reason, f"{field}.to_zone")
        _check_reference(line, f"{field}.reference", notification, register, rules)
        _check_own_intervals(line, f"{field}.power_kw", notification, register, rules)
    for code, power_kw in unit_schedules(notification).items():
        if (unit := register.unit(code, day)) and max(power_kw) > unit.installed_kw:
            reason = f"{code} has {mw_text(unit.installed_kw)} MW, got {mw_text(max(power_kw))}"
            raise error("over-capacity", reason, "lines")
    check_by_unit(notification, register, rules)


def _check_reference(
    line: NotificationLine, field: str, notification: Notification, register: Register, rules: Rules
) -> None:
    party, day, name = notification.participant, notification.day, line.reference
    error = rules.scheduling.error
    if is_notifiable(line, party, day, register, rules):
        return
    if line.kind in AT_UNITS:
        raise error("no-such-unit", f"{party} answers for no unit {name!r} on {day}", field)
    if line.kind is LineKind.EXCHANGE:
        reason = f"expected another balance responsible party on {day}, got {name!r}"
        raise error("no-such-counterparty", reason, field)
    raise error("no-such-zone", f"expected the zone across the border, got {name!r}", field)


def _check_own_intervals(
    line: NotificationLine, field: str, notification: Notification, register: Register, rules: Rules
) -> None:
    """One that takes over within a trading day has no say in the intervals before."""
    party, day = notification.participant, notification.day
    unit = register.unit(line.reference, day) if line.kind in AT_UNITS else None
    whose = unit.owner if unit else party
    if register.party_of(whose, day) != party:
        parties = parties_by_interval(register, whose, day, rules)
        for index, power_kw in enumerate(line.power_kw):
            if power_kw and parties[index] != party:
                reason = f"{parties[index]} answers for {whose} in interval {index + 1} of {day}"
                raise rules.scheduling.error("not-a-party", reason, f"{field}.{index}")


def check_final_intervals(
    old: Mapping[str, Series], new: Mapping[str, Series], day: date, now: int, rules: Rules
) -> None:
    """Intervals that are final must come again as they were (points 246 and 248)."""
    starts = rules.calendar.starts(day)
    final = sum(final_at(start, rules) <= now for start in starts)
    if final == len(starts):
        raise rules.scheduling.error("interval-final", f"every interval of {day} is final", "day")
    nothing = (0,) * len(starts)
    for name in sorted(old.keys() | new.keys()):
        was, comes = old.get(name, nothing), new.get(name, nothing)
        for index in range(final):
            if was[index] != comes[index]:
                since = instant_text(final_at(starts[index], rules))
                reason = (
                    f"interval {index + 1} became final at {since} with {mw_text(was[index])} MW "
                    f"of {name}, got {mw_text(comes[index])}"
                )
                raise rules.scheduling.error("interval-final", reason, "power_kw")
