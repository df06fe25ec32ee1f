"""Notifications that were made before a change of party (ANRE 283/2020, points 246 and 486)."""

from schemas.messages.scheduling import Notification, NotificationLine
from services.scheduling._references import AT_UNITS, answers_for, is_notifiable
from services.scheduling.state import SchedulingState, final_at
from services.scheduling.validation import unit_schedules


def standing_lines(
    state: SchedulingState, new: Notification, earlier: Notification | None, now: int
) -> list[NotificationLine]:
    """What a new version must agree with in its final intervals.

    A line that would now be refused binds nobody any more, and a unit's line goes with the unit
    to the party that has taken it over.
    """
    party, day, rules = new.participant, new.day, state.rulebook.on(new.day)
    if now < final_at(rules.calendar.at(day), rules):
        return []
    lines = earlier.lines if earlier else ()
    standing = [line for line in lines if is_notifiable(line, party, day, state.register, rules)]
    taken_over = {
        code
        for code in unit_schedules(new).keys() - unit_schedules(earlier).keys()
        if (unit := state.register.unit(code, day))
        and state.parties_of(unit.owner, day)[0] == party
    }
    if taken_over:
        for other in (*state.notifications.under(day), *state.handed_over.under(day)):
            units = taken_over & unit_schedules(other).keys()
            standing += _lines_of(other, units)
            taken_over -= units
    return standing


def hand_over(state: SchedulingState, replaced: Notification | None) -> None:
    """The lines of units that have left the party are kept for the one that took them over."""
    if replaced:
        party, day, rules = replaced.participant, replaced.day, state.rulebook.on(replaced.day)
        for code in unit_schedules(replaced):
            if not answers_for(party, code, day, state.register, rules):
                state.handed_over[f"{day}/{code}"] = replaced.but(lines=_lines_of(replaced, {code}))


def _lines_of(notification: Notification, units: set[str]) -> tuple[NotificationLine, ...]:
    lines = notification.lines
    return tuple(line for line in lines if line.kind in AT_UNITS and line.reference in units)
