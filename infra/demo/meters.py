"""What the grid operators report after a day: meters, and the flow that nobody scheduled."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from infra.demo import cast
from schemas.messages.base import Submission
from schemas.messages.metering import MeterReadings
from schemas.messages.settlement_input import ReportSystemDay, SystemFigures
from schemas.rulebooks.sections import Rules
from schemas.series import Series, negated, summed
from schemas.units import energy_of, value_of

# What the neighbour charges for holding the frequency. With small imbalances no single price
# can cover it, which is when Romania turns to two.
FREQUENCY_CENTS_A_MINUTE = 5_000


def meter_reports(
    day: date,
    power_kw: Mapping[str, Sequence[int]],
    scheduled_import_kw: Series,
    prices: Series,
    rules: Rules,
) -> Iterator[Submission]:
    """A day's meter readings, and the transmission operator's report on it.

    The border makes up what the assets leave over, and the neighbour settles it at day-ahead.
    """
    count, minutes = len(prices), rules.market.minutes
    energy = {a: tuple(energy_of(kw, minutes) for kw in power_kw[a.code]) for a in cast.ASSETS}
    export_wh = summed(energy.values(), count)
    town = (wh for asset, wh in energy.items() if asset.grid_operator == cast.DISTRIBUTION)
    points = [(a.code, a.grid_operator, wh) for a, wh in energy.items() if not a.is_losses]
    points.append((cast.BORDER, cast.TRANSMISSION, negated(export_wh)))
    points.append((cast.SUBSTATION, cast.DISTRIBUTION, negated(summed(town, count))))
    for code, operator, energy_wh in points:
        yield MeterReadings(
            submission_id=f"{day}-{code}", sender=operator, point=code, day=day, energy_wh=energy_wh
        )
    scheduled_wh = tuple(energy_of(kw, minutes) for kw in scheduled_import_kw)
    unintended_wh = summed([export_wh, scheduled_wh], count)
    fee_cents = FREQUENCY_CENTS_A_MINUTE * minutes
    figures = SystemFigures(
        other_export_wh=unintended_wh,
        unintended_export_wh=unintended_wh,
        frequency_export_wh=(0,) * len(unintended_wh),
        other_cost_cents=tuple(fee_cents - cents for cents in map(value_of, prices, unintended_wh)),
        best_up_offer_cents=tuple(price * 11 // 10 for price in prices),
        best_down_offer_cents=tuple(price * 8 // 10 for price in prices),
    )
    yield ReportSystemDay(
        submission_id=f"{day}-system", sender=cast.TRANSMISSION, day=day, figures=figures
    )
