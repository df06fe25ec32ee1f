"""A register that has gained more than its point's capacity allows is flagged, not refused."""

from collections.abc import Mapping
from datetime import date

from schemas.calendar import MINUTE
from schemas.messages.aggregation import RegisterReading
from schemas.messages.base import Message
from schemas.messages.metering import SuspectReadings
from schemas.messages.registry import MeteringPoint
from schemas.rulebooks.sections import Rules
from schemas.units import energy_of, mw_text, mwh_text


def suspect(
    point: MeteringPoint, index_wh: Mapping[date, int], day: date, rules: Rules
) -> SuspectReadings | None:
    capacity_kw = point.approved_kw or point.contracted_kw
    before = max((each for each in index_wh if each < day), default=None)
    if capacity_kw is None or before is None or day not in index_wh:
        return None
    minutes = (rules.calendar.at(day) - rules.calendar.at(before)) // MINUTE
    gained_wh = index_wh[day] - index_wh[before]
    if gained_wh <= energy_of(capacity_kw, minutes) * rules.metering.overload_factor:
        return None
    return SuspectReadings(
        point=point.code,
        grid_operator=point.grid_operator,
        day=day,
        capacity_kw=capacity_kw,
        intervals=(),
        energy_wh=(gained_wh,),
    )


def flag(
    reading: RegisterReading, found: SuspectReadings | None, earlier: SuspectReadings | None
) -> list[Message]:
    """The flag, or its end, and then the answer."""
    if found is None:
        return [*([earlier.but(energy_wh=())] if earlier else []), reading.accepted()]
    reason = (
        f"flagged, because {mwh_text(found.energy_wh[0])} MWh since the reading before cannot "
        f"pass {found.point}, whose capacity is {mw_text(found.capacity_kw)} MW"
    )
    return [found, reading.accepted().but(code="suspect-reading", reason=reason, field="index_wh")]
