"""What a notification must look like (ANRE 283/2020, points 233-238 and 246)."""

from schemas.calendar import MINUTE, ONE_DAY, instant_text
from schemas.messages.scheduling import LineKind, Notification, NotificationLine
from schemas.messages.terms import Market
from schemas.register import Register
from schemas.rulebooks.sections import Rules
from schemas.units import mw_text

EXCHANGE_PARTIES = frozenset(market.party for market in Market)


def final_at(start: int, rules: Rules) -> int:
    """When the interval that starts then can no longer be notified."""
    return start - rules.scheduling.final_minutes_before * MINUTE


def check_notification(notification: Notification, register: Register, rules: Rules) -> None:
    party, day, error = notification.participant, notification.day, rules.scheduling.error
    if register.party_of(party, day) != party:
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
        if (line.kind, line.reference) in seen:
            raise error("repeated-line", f"{line.kind} {line.reference!r} is notified twice", field)
        seen.add((line.kind, line.reference))
        if line.kind is not LineKind.EXCHANGE and min(line.power_kw) < 0:
            reason = f"expected no negative {line.kind}, got {mw_text(min(line.power_kw))} MW"
            raise error("negative-quantity", reason, f"{field}.power_kw")
        _check_reference(line, field, notification, register, rules)


def _check_reference(
    line: NotificationLine, field: str, notification: Notification, register: Register, rules: Rules
) -> None:
    party, day, name = notification.participant, notification.day, line.reference
    error = rules.scheduling.error
    if line.kind is LineKind.PRODUCTION:
        unit = register.unit(name, day)
        if unit is None or register.party_of(unit.owner, day) != party:
            reason = f"{party} answers for no unit {name!r} on {day}"
            raise error("no-such-unit", reason, f"{field}.reference")
        if max(line.power_kw) > unit.installed_kw:
            reason = (
                f"{name} has {mw_text(unit.installed_kw)} MW, got {mw_text(max(line.power_kw))}"
            )
            raise error("over-capacity", reason, f"{field}.power_kw")
    elif line.kind is LineKind.EXCHANGE:
        if name == party or not (name in EXCHANGE_PARTIES or register.party_of(name, day) == name):
            reason = f"expected another balance responsible party on {day}, got {name!r}"
            raise error("no-such-counterparty", reason, f"{field}.reference")
    elif line.kind is not LineKind.CONSUMPTION and name in ("", rules.market.zone):
        reason = f"expected the zone across the border, got {name!r}"
        raise error("no-such-zone", reason, f"{field}.reference")


def check_final_intervals(
    notification: Notification, earlier: Notification | None, now: int, rules: Rules
) -> None:
    """Intervals that are final must come again as they were."""
    starts = rules.calendar.starts(notification.day)
    final = sum(final_at(start, rules) <= now for start in starts)
    if final == len(starts):
        reason = f"every interval of {notification.day} is final"
        raise rules.scheduling.error("interval-final", reason, "day")
    old = {
        (line.kind, line.reference): line.power_kw for line in (earlier.lines if earlier else ())
    }
    new = {(line.kind, line.reference): line.power_kw for line in notification.lines}
    nothing = (0,) * len(starts)
    for kind, reference in sorted(old.keys() | new.keys()):
        was, comes = old.get((kind, reference), nothing), new.get((kind, reference), nothing)
        for index in range(final):
            if was[index] != comes[index]:
                since = instant_text(final_at(starts[index], rules))
                reason = (
                    f"interval {index + 1} became final at {since} with {mw_text(was[index])} MW "
                    f"of {kind} {reference!r}, got {mw_text(comes[index])}"
                )
                raise rules.scheduling.error("interval-final", reason, "lines")
