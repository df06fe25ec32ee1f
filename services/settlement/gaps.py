"""What a month's input lacks, in words."""

from collections.abc import Iterable, Iterator, Sequence

from schemas._responsibility import parties_by_interval
from schemas.messages.aggregation import MeteringValidation, ValidationStatus
from schemas.messages.metering import BorderSum, TrialSum
from schemas.messages.settlement import Basis
from schemas.messages.settlement_input import DayInput
from schemas.meter_layout import layout_of
from schemas.register import Register
from schemas.rulebooks.sections import Rules


def has_activity(day: DayInput) -> bool:
    return any((day.contracted, day.metered, day.balancing, day.reserves, day.trials))


def day_gaps(day: DayInput, register: Register, rules: Rules) -> Iterator[str]:
    if has_activity(day):
        is_dual = rules.settlement.method == "dual_price"
        if (is_dual or day.trials) and not day.day_ahead_price_cents:
            yield f"the day-ahead prices of {day.day}"
        if not is_dual and not (
            day.system.best_up_offer_cents and day.system.best_down_offer_cents
        ):
            yield f"the transmission operator's figures for {day.day}"
    yield from _meter_gaps(day, register, rules)
    for unit in day.balancing:
        if any(trade.awaits_report for trade in unit.trades):
            yield f"the controller's report on {unit.unit} for {day.day}"
        if any(trade.delivered_wh is None for trade in unit.trades):
            yield f"the metered output of the activated unit {unit.unit} on {day.day}"


def _meter_gaps(day: DayInput, register: Register, rules: Rules) -> Iterator[str]:
    layout = layout_of(register.points_on(day.day))
    expected = {
        party
        for code in layout.participants
        for party in parties_by_interval(register, code, day.day, rules)
    }
    known = {position.party: position.energy_wh for position in day.metered}
    for kind, words, sums in (
        (BorderSum, "the border with", day.borders),
        (TrialSum, "the plants under test of", day.trials),
    ):
        expected |= {f"{words} {code}" for each, code in layout.sizes if each is kind}
        known |= {f"{words} {each.code}": each.net_wh for each in sums}
    for name in sorted(expected | known.keys()):
        if name not in known:
            yield f"the readings of {name} on {day.day}"
        elif None in known[name]:
            yield f"readings of {name} on {day.day}, from interval {known[name].index(None) + 1}"


def unapproved(
    basis: Basis,
    days: Sequence[DayInput],
    validations: Iterable[MeteringValidation],
    month: str = "",
) -> Iterator[str]:
    """What still lacks the approval that the run needs.

    ANRE 283/2020, points 545¹ and 580; OPCOM imbalance procedure, 17 and 18.
    """
    for each in validations if basis is not Basis.MEASURED else ():
        if each.status is not ValidationStatus.VALIDATED:
            of = f" of {each.month}" if month and each.month != month else ""
            yield f"the validation of {each.participant}'s values{of}, which are {each.status}"
    if basis is Basis.FINAL:
        waiting = {each.party for day in days for each in day.metered if each.provisional}
        yield from (f"final quotas for the profile of {party}" for party in sorted(waiting))
