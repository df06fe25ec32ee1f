"""What the corrections of an upheld contest must look like."""

from collections import Counter
from datetime import date

from schemas.messages.day_ahead_results import ConfirmedTrade, CorrectedTrade, DecideContest
from schemas.rulebooks.sections import Rules
from schemas.units import mw_text
from services.day_ahead.gates import check_zone
from services.day_ahead.limits import uncovered_intervals
from services.day_ahead.state import DayAheadState
from services.day_ahead.trades import Place
from services.day_ahead.validation import check_quantity


def confirmed_lines(
    state: DayAheadState, participant: str, day: date
) -> dict[Place, ConfirmedTrade]:
    confirmation = state.confirmed.get(f"{day}/{participant}")
    lines = confirmation.trades if confirmation else ()
    return {Place(participant, line.zone, line.side, line.interval): line for line in lines}


def checked_changes(state: DayAheadState, request: DecideContest) -> dict[Place, int]:
    """The kW by which each trade grows or shrinks."""
    day, rules = request.day, state.rulebook.on(request.day)
    error = rules.day_ahead.error
    if not request.upheld:
        raise error("bad-correction", "a dismissed contest corrects nothing", "upheld")
    named = {correction.participant for correction in request.corrections}
    confirmed = {p: g for code in named for p, g in confirmed_lines(state, code, day).items()}
    changes: dict[Place, int] = {}
    for index, correction in enumerate(request.corrections):
        field, zone = f"corrections.{index}", correction.zone or rules.market.zone
        place = Place(correction.participant, zone, correction.side, correction.interval)
        _check_form(correction.but(zone=zone), day, field, rules)
        if place in changes:
            reason = f"expected one correction of {_words(place)}, got two"
            raise error("bad-correction", reason, field)
        changes[place] = correction.power_kw - (
            confirmed[place].power_kw if place in confirmed else 0
        )
        if changes[place] > 0:
            _check_right_to_trade(state, place, day, field)
    changes = {place: change_kw for place, change_kw in changes.items() if change_kw}
    if all(place.participant != request.participant for place in changes):
        reason = f"expected a change to a trade of {request.participant}, who contested"
        raise error("bad-correction", reason, "corrections")
    _check_balance(changes, rules)
    return changes


def _words(place: Place) -> str:
    return f"{place.participant}'s trade to {place.side} in interval {place.interval}"


def _check_form(correction: CorrectedTrade, day: date, field: str, rules: Rules) -> None:
    section = rules.day_ahead
    check_zone(correction.zone, f"{field}.zone", rules)
    section.require_interval(
        rules.day_ahead_calendar, day, correction.interval, f"{field}.interval"
    )
    check_quantity(correction.power_kw, f"{field}.power_kw", section)
    if correction.participant == section.transfer_agent:
        reason = f"{correction.participant} is the transfer agent, and the flows are firm"
        raise section.error("transfer-agent", reason, f"{field}.participant")


def _check_right_to_trade(state: DayAheadState, place: Place, day: date, field: str) -> None:
    rules = state.rulebook.on(day)
    if place.interval in uncovered_intervals(state.register, place.participant, day, rules):
        reason = f"no party answers for {_words(place)}"
        raise rules.day_ahead.error("not-registered", reason, f"{field}.participant")
    state.standings.require_not_suspended(place.participant, rules.day_ahead)


def _check_balance(changes: dict[Place, int], rules: Rules) -> None:
    """Refuse corrections that do not cancel out.

    The exchange has no position of its own (ANRE 283/2020, point 127.3).
    """
    surplus_kw: Counter[tuple[str, int]] = Counter()
    for place, change_kw in changes.items():
        surplus_kw[place.zone, place.interval] += place.side.sign * change_kw
    for (zone, interval), power_kw in sorted(surplus_kw.items()):
        if power_kw:
            reason = (
                f"expected sales and purchases to change alike in {zone} in interval {interval}, "
                f"got {mw_text(abs(power_kw))} MW more {'sold' if power_kw > 0 else 'bought'}"
            )
            raise rules.day_ahead.error("unbalanced-correction", reason, "corrections")
