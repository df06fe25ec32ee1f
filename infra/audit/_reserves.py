"""Reserve is paid only for the time that it was held (ANRE 283/2020, points 434 and 699)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import Any

from infra.audit._figures import MILLION, money, mwh, wh_of
from infra.audit._journals import Finding, Journals, Row
from infra.audit._register import Registers
from schemas.calendar import HOUR, MINUTE
from schemas.messages.balancing_offers import AvailabilityDeclaration
from schemas.messages.registrations import SuspendProvider
from schemas.messages.reserves import ReserveContract, ReserveDelivery
from schemas.rulebooks.sections import Rules


def held(journals: Journals) -> Iterator[Finding]:
    contracts, registers = (
        journals.latest("reserves.contracts", ReserveContract),
        Registers(journals),
    )
    declared: defaultdict[tuple[str, date], list[Row[AvailabilityDeclaration]]] = defaultdict(list)
    for sent in journals.taken("balancing", AvailabilityDeclaration):
        declared[sent.message.unit, sent.message.day].append(sent)
    suspensions = list(journals.taken("registry", SuspendProvider))
    for row in journals.latest("reserves.deliveries", ReserveDelivery).values():
        delivery, day, rules = row.message, row.message.day, journals.rulebook.on(row.message.day)
        signed = contracts[delivery.contract_id]
        contract, unit = signed.message, registers.units(day).get(delivery.unit)
        intervals = contract.terms.intervals(day, rules.calendar, rules.working_days)
        # Wind and sun may give what they notified, whatever they declare (point 302).
        limits = declared[delivery.unit, day] if unit and not unit.is_renewable else []
        bars = [each for each in suspensions if each.message.holder == contract.provider]
        most_wh = sum(_most_wh(contract, day, each, limits, bars, rules) for each in intervals)
        owed_wh = len(intervals) * wh_of(contract.power_kw, rules.market.minutes)
        rows: list[Any] = [row, signed, *limits, *bars]
        about = f"{delivery.contract_id} on {day}"
        if delivery.provided_wh > most_wh + len(intervals):
            text = (
                f"{about} has {mwh(delivery.provided_wh)} as held, of at most {mwh(int(most_wh))}"
            )
            yield Finding(day, text, rows)
        if delivery.provided_wh + delivery.missing_wh > owed_wh:
            yield Finding(day, f"{about} counts more than its {mwh(owed_wh)}", rows)
        for cents, price_cents, energy_wh in (
            (delivery.payment_cents, contract.price_cents, delivery.provided_wh),
            (delivery.penalty_cents, contract.terms.penalty_cents, delivery.missing_wh),
        ):
            # Each interval is rounded by itself.
            if 2 * abs(cents * MILLION - price_cents * energy_wh) > len(intervals) * MILLION:
                text = f"{about} has {money(cents)} for {mwh(energy_wh)} at {money(price_cents)}"
                yield Finding(day, text, rows)


def _most_wh(
    contract: ReserveContract,
    day: date,
    interval: int,
    declarations: Sequence[Row[AvailabilityDeclaration]],
    suspensions: Sequence[Row[SuspendProvider]],
    rules: Rules,
) -> Fraction:
    """The contract's power, up to what was declared at each instant, and none in suspension."""
    start = rules.calendar.start(day, interval)
    end = start + rules.market.minutes * MINUTE
    changes = {row.message.received_ms for row in (*declarations, *suspensions)}
    total = 0
    for begin, until in pairwise([start, *sorted(at for at in changes if start < at < end), end]):
        limits = [r.message.power_kw for r in declarations if r.message.received_ms <= begin]
        bars = [r.message.suspended for r in suspensions if r.message.received_ms <= begin]
        power_kw = min(contract.power_kw, limits[-1][interval - 1]) if limits else contract.power_kw
        total += 0 if bars and bars[-1] else power_kw * (until - begin)
    return Fraction(1000 * total, HOUR)
