"""What must be notified unit by unit, and what may come as one sum (ANRE 283/2020, point 237)."""

from collections.abc import Iterator

from schemas.messages.registry import Unit
from schemas.messages.scheduling import LineKind, Notification
from schemas.register import Register
from schemas.rulebooks.sections import Rules
from schemas.series import Series
from schemas.units import mw_text, share_out
from services.scheduling.state import by_reference, final_at


def check_by_unit(notification: Notification, register: Register, rules: Rules) -> None:
    """A unit's output that hid in a sum would later pass for balancing energy."""
    error, units = rules.scheduling.error, _own_units(notification, register)
    made, used = (
        _lines(notification, LineKind.PRODUCTION),
        _lines(notification, LineKind.CONSUMPTION),
    )
    for code, unit in units.items():
        kind, wrong = ("a load", made) if unit.is_load else ("a generator", used)
        for interval, power_kw in _open_values(wrong.get(code, ()), notification, rules):
            reason = (
                f"{code} is {kind}, got {mw_text(power_kw)} MW the other way in interval {interval}"
            )
            raise error("not-by-unit", reason, "lines")
    if any(not unit.is_load for unit in units.values()):
        most_kw = sum(unit.installed_kw for unit in _small_units(units, made, rules))
        for interval, power_kw in _open_values(made.get("", ()), notification, rules):
            if power_kw > most_kw:
                reason = (
                    f"expected production by unit, but for the {mw_text(most_kw)} MW of units "
                    f"below {mw_text(rules.scheduling.small_unit)} MW; "
                    f"got {mw_text(power_kw)} without a unit in interval {interval}"
                )
                raise error("not-by-unit", reason, "lines")
    if any(_open_values(used.get("", ()), notification, rules)):
        for code, unit in units.items():
            if unit.is_load and unit.products and code not in used:
                reason = (
                    f"expected the dispatchable load {code} on its own line, even if it is zero"
                )
                raise error("not-by-unit", reason, "lines")


def shared_schedules(
    notification: Notification | None, register: Register, rules: Rules
) -> dict[str, Series]:
    """Small units that were notified together (point 237.2) share the sum by installed power.

    Only those that deliver balancing energy, alone or in a group, need a schedule.
    """
    if notification is None:
        return {}
    made = _lines(notification, LineKind.PRODUCTION)
    small = _small_units(_own_units(notification, register), made, rules) if "" in made else []
    if not (providers := [unit.code for unit in small if unit.products or unit.group]):
        return {}
    sizes = {unit.code: unit.installed_kw for unit in small}
    shares = [share_out(min(power_kw, sum(sizes.values())), sizes) for power_kw in made[""]]
    return {code: tuple(share[code] for share in shares) for code in providers}


def _lines(notification: Notification, kind: LineKind) -> dict[str, Series]:
    return by_reference(line for line in notification.lines if line.kind is kind)


def _own_units(notification: Notification, register: Register) -> dict[str, Unit]:
    party, day = notification.participant, notification.day
    own = (unit for unit in register.units_on(day) if register.party_of(unit.owner, day) == party)
    return {unit.code: unit for unit in sorted(own, key=lambda unit: unit.code)}


def _small_units(units: dict[str, Unit], named: dict[str, Series], rules: Rules) -> list[Unit]:
    """Those without a line of their own."""
    return [
        unit
        for code, unit in units.items()
        if not unit.is_load
        and unit.installed_kw < rules.scheduling.small_unit
        and code not in named
    ]


def _open_values(
    power_kw: Series, notification: Notification, rules: Rules
) -> Iterator[tuple[int, int]]:
    """Each interval with power that can still be changed. A final one must come as it was."""
    for interval, value in enumerate(power_kw, 1):
        start = rules.calendar.start(notification.day, interval)
        if value and notification.received_ms < final_at(start, rules):
            yield interval, value
