"""Capacity that stands idle while the day-ahead price spikes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import ceil
from statistics import median_low

from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.registry import UnitEntry, in_force
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.watch import AlertKind, MarketAlert
from schemas.rulebooks.sections import Rules
from schemas.units import money_text, mw_text
from services.watch._records import Seen, evidence_of


def withheld_capacity(
    scope: str,
    auction: Seen[DayAheadPrices],
    units: Iterable[Seen[UnitEntry]],
    schedules: Mapping[str, Seen[UnitSchedule]],
    rules: Rules,
) -> Iterator[MarketAlert]:
    """Raise an alert for each owner who leaves capacity idle while prices spike.

    Only its generators count that have a schedule and do not depend on the weather.

    A declared outage is no excuse here, since a false one is a way to withhold.
    """
    day, prices = auction.message.day, auction.message.by_interval(rules.market.minutes)
    usual = median_low(prices)
    spikes = [
        i for i, e in enumerate(prices) if usual > 0 and e >= rules.watch.spike_factor * usual
    ]
    fleets: defaultdict[str, list[tuple[int, Seen[UnitEntry]]]] = defaultdict(list)
    for entry in units if spikes else ():
        unit = in_force(entry.message.versions, day)
        if unit and unit.code in schedules and not (unit.is_load or unit.is_renewable):
            fleets[unit.owner].append((unit.installed_kw, entry))
    for owner, fleet in sorted(fleets.items()):
        installed_kw = sum(power_kw for power_kw, _ in fleet)
        plans = [schedules[entry.message.code] for _, entry in fleet]
        least_kw = max(
            ceil(rules.watch.withheld_share * installed_kw), rules.watch.withheld_least_kw
        )
        idle_kw = {i: installed_kw - sum(p.message.power_kw[i] for p in plans) for i in spikes}
        if withheld := [index for index in spikes if idle_kw[index] >= least_kw]:
            text = (
                f"{owner} left at least {mw_text(min(idle_kw[i] for i in withheld))} of its "
                f"{mw_text(installed_kw)} MW idle in the intervals "
                f"{', '.join(str(index + 1) for index in withheld)}, at prices up to "
                f"{money_text(max(prices[i] for i in withheld))}; the day's median is "
                f"{money_text(usual)}"
            )
            yield MarketAlert(
                alert_id=f"{scope}/{owner}",
                kind=AlertKind.WITHHELD_CAPACITY,
                day=day,
                participants=(owner,),
                text=text,
                evidence=evidence_of([auction, *plans, *(entry for _, entry in fleet)]),
            )
