"""A month with the central supplier (ANRE 283/2020, points 609-614 and 617-621)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from schemas.calendar import days_of
from schemas.errors import some_of
from schemas.messages.base import Message
from schemas.messages.charges import Charge, StatementLine
from schemas.messages.priority import (
    SettleSupport,
    SupportAmount,
    SupportPeriod,
    SupportRun,
    SupportStatement,
)
from schemas.messages.registry import Role
from schemas.rulebooks.sections import PriorityRules
from schemas.units import energy_of, mwh_text, share_out, value_of
from services.priority.quotas import Weights, daily_weights, quotas_of
from services.priority.state import PriorityState
from services.priority.units import period_on

Owed = tuple[str, SupportAmount]
"""A participant, and an amount of its own."""


def settle(state: PriorityState, request: SettleSupport) -> Iterator[Message]:
    today, month = state.require_central(request), request.month
    rules, days = state.rules(month), days_of(month)
    if not state.oldest_day(today) <= days[-1] < today:
        reason = f"expected a month that is over, from {state.oldest_day(today)} on, got {month}"
        raise rules.error("incomplete-input", reason, "month")
    daily = daily_weights(state, month)
    gaps = list[str]()
    owed = list[Owed]()
    sold_cents = 0
    for day in days:
        produced = list(_produced(state, day, rules, gaps))
        amounts = [amount for _, amount in produced]
        sold_cents += sum(map(_sold_cents, amounts))
        owed += [*produced, *pass_on(day, amounts, daily[day], rules)]
    if gaps:
        raise rules.error("incomplete-input", f"{month} lacks {some_of(gaps)}", "month")
    owed += list(_unbought(state, month, owed, daily[days[0]]))
    run = SupportRun(
        month=month,
        run=state.runs[month].run + 1 if month in state.runs else 1,
        central_supplier=request.participant,
        issued_on=today,
        energy_wh=sum(amount.energy_wh for _, amount in owed if amount.unit),
        margin_cents=sold_cents - sum(amount.amount_cents for _, amount in owed),
        day_ahead_cents=sold_cents,
    )
    state.runs[month] = run
    yield from quotas_of(month, daily)
    yield from _statements(run, owed)
    yield run


def _produced(
    state: PriorityState, day: date, rules: PriorityRules, gaps: list[str]
) -> Iterator[Owed]:
    """Each supported unit's intervals. What is not known yet is added to `gaps`."""
    calendar, prices = state.rulebook.on(day).calendar, state.prices.get(str(day))
    for code, listed in sorted(state.units.items()):
        unit, period = state.register.unit(code, day), period_on(listed, day)
        if not (unit and unit.priority and period):
            continue
        metered, heat = state.sums.get(f"{day}/{code}"), state.cogeneration.get(f"{day}/{code}")
        if metered is None or None in metered.injected_wh:
            gaps.append(f"the meters of {code} on {day}")
            continue
        day_ahead = (0,) * calendar.count(day)
        if rules.method == "contract_for_difference":
            if prices is None:
                gaps.append(f"the prices of {day}")
                return
            day_ahead = prices.by_interval(calendar.minutes)
        for index, start_ms in enumerate(calendar.starts(day)):
            energy_wh = metered.injected_wh[index] or 0
            if heat:
                energy_wh = min(energy_wh, energy_of(heat.power_kw[index], calendar.minutes))
            if energy_wh:
                amount = for_producer(period, energy_wh, day_ahead[index], rules)
                yield unit.owner, amount.but(unit=code, day=day, start_ms=start_ms)


def for_producer(
    period: SupportPeriod, energy_wh: int, day_ahead_cents: int, rules: PriorityRules
) -> SupportAmount:
    """The fixed price (points 609 and 617), or its difference from the day-ahead price (620)."""
    is_bought = period.represented or rules.method == "regulated_price"
    price_cents = period.price_cents - (0 if is_bought else day_ahead_cents)
    return SupportAmount(
        charge=Charge.PRIORITY_ENERGY if is_bought else Charge.PRICE_DIFFERENCE,
        energy_wh=energy_wh,
        amount_cents=value_of(price_cents, energy_wh),
        price_cents=period.price_cents,
        day_ahead_cents=day_ahead_cents,
    )


def _sold_cents(amount: SupportAmount) -> int:
    """What the central supplier gets in the auction for energy that it has bought."""
    is_bought = amount.charge is Charge.PRIORITY_ENERGY
    return value_of(amount.day_ahead_cents, amount.energy_wh) if is_bought else 0


def pass_on(
    day: date, produced: list[SupportAmount], weights: Weights, rules: PriorityRules
) -> Iterator[Owed]:
    """The day's energy at the regulated price (point 610), or its differences (point 621)."""
    energy_wh = sum(amount.energy_wh for amount in produced)
    cost_cents = sum(amount.amount_cents - _sold_cents(amount) for amount in produced)
    costs = share_out(-cost_cents, weights)
    for supplier, part_wh in share_out(energy_wh, weights).items() if energy_wh else ():
        share = SupportAmount(
            charge=Charge.SHARE_OF_DIFFERENCES,
            energy_wh=part_wh,
            amount_cents=costs[supplier],
            pool=-cost_cents,
        )
        if rules.method == "regulated_price":
            share = _at_regulated_price(part_wh, energy_wh, rules)
        whole_wh = sum(weights.values())
        yield supplier, share.but(day=day, weight_wh=weights[supplier], whole_wh=whole_wh)


def _at_regulated_price(energy_wh: int, pool_wh: int, rules: PriorityRules) -> SupportAmount:
    return SupportAmount(
        charge=Charge.QUOTA_ENERGY,
        energy_wh=energy_wh,
        amount_cents=-value_of(rules.regulated_price_cents, energy_wh),
        price_cents=rules.regulated_price_cents,
        pool=pool_wh,
    )


def _unbought(
    state: PriorityState, month: str, owed: list[Owed], weights: Weights
) -> Iterator[Owed]:
    """The regulated suppliers buy what the others cannot, in proportion (point 614)."""
    rules, allotted, left_wh = state.rules(month), Counter[str](), 0
    for code, amount in owed:
        allotted[code] += amount.energy_wh * (amount.charge is Charge.QUOTA_ENERGY)
    for report in state.unbought.under(month):
        if energy_wh := min(report.energy_wh, allotted[report.supplier]):
            left_wh += energy_wh
            yield report.supplier, _at_regulated_price(-energy_wh, 0, rules)
    regulated = state.register.with_role(Role.REGULATED_SUPPLIER, days_of(month)[0])
    takers = {code: weights[code] for code in regulated if code in weights}
    if left_wh and not takers:
        reason = f"no regulated supplier has a quota, to buy the {mwh_text(left_wh)} MWh left"
        raise rules.error("unbought", reason, "month")
    for code, part_wh in share_out(left_wh, takers).items() if left_wh else ():
        share = _at_regulated_price(part_wh, left_wh, rules)
        yield code, share.but(weight_wh=takers[code], whole_wh=sum(takers.values()))


def _statements(run: SupportRun, owed: list[Owed]) -> Iterator[SupportStatement]:
    by_participant: defaultdict[str, list[SupportAmount]] = defaultdict(list)
    for code, amount in owed:
        by_participant[code].append(amount)
    for code, amounts in sorted(by_participant.items()):
        lines = (
            StatementLine(
                charge=charge,
                energy_wh=sum(each.energy_wh for each in amounts if each.charge is charge),
                amount_cents=sum(each.amount_cents for each in amounts if each.charge is charge),
            )
            for charge in sorted({each.charge for each in amounts})
        )
        yield SupportStatement(
            participant=code,
            lines=tuple(lines),
            amounts=tuple(amounts),
            **run.model_dump(include=set(SupportStatement.model_fields)),
        )
