"""A month's statements (ANRE 75/2002, 6.3.2 and 8.3-8.5)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from schemas.calendar import days_of
from schemas.messages.accounting import AccountMonth, FlowKind, GridLosses, MonthlyStatement, Supply
from schemas.messages.base import Message
from schemas.rulebooks.sections import AccountingRules
from schemas.units import mwh_text, share_out
from services.accounting.losses import share_losses
from services.accounting.state import AccountingState

Flows = Mapping[FlowKind, Counter[str]]


def account(state: AccountingState, request: AccountMonth) -> Iterator[Message]:
    month, rules = request.month, state.rulebook.on(days_of(request.month)[0]).accounting
    flows = _flows(state, request, rules)
    entered = flows[FlowKind.ENTERED] + flows[FlowKind.REGULATED]
    delivered, transited = flows[FlowKind.DELIVERED], flows[FlowKind.TRANSIT]
    losses_wh = _losses(request, entered.total(), delivered.total(), transited.total(), rules)
    constant_wh, without_wh = request.constant_losses_wh or 0, request.variable_without_transit_wh
    shares = share_losses(losses_wh, constant_wh, without_wh or 0, delivered, transited)
    by_entry, variable = (share_out(wh, entered) for wh in (losses_wh, losses_wh - constant_wh))
    regulated = Counter(share_out(flows[FlowKind.REGULATED].total(), state.weights(month)))
    supplies: defaultdict[str, list[Supply]] = defaultdict(list)
    for supply in supplied(_contracts(state, request), flows[FlowKind.ENTERED]):
        for party in {supply.seller, supply.buyer}:
            supplies[party].append(supply)
    revision = state.losses[month].revision + 1 if month in state.losses else 1
    for party in sorted({*entered, *delivered, *transited, *+regulated, *supplies}):
        taken_wh = delivered[party] + transited[party]
        taken_wh += shares.constant_wh[party] + shares.variable_wh[party]
        bought_wh = sum(
            s.energy_wh * ((s.buyer == party) - (s.seller == party)) for s in supplies[party]
        )
        yield MonthlyStatement(
            month=month,
            revision=revision,
            party=party,
            binding=rules.binding,
            entered_wh=entered[party],
            delivered_wh=delivered[party],
            transit_wh=transited[party],
            constant_losses_wh=shares.constant_wh[party],
            variable_losses_wh=shares.variable_wh[party],
            supplier_losses_wh=by_entry.get(party, 0),
            supplier_variable_wh=variable.get(party, 0),
            regulated_wh=regulated[party],
            supplies=tuple(supplies[party]),
            balancing_wh=taken_wh - bought_wh - regulated[party] - flows[FlowKind.ENTERED][party],
        )
    yield state.losses.put(
        GridLosses(
            month=month,
            revision=revision,
            entered_wh=entered.total(),
            losses_wh=losses_wh,
            constant_wh=constant_wh,
            transit_adds=shares.transit_adds,
        )
    )


def _flows(state: AccountingState, request: AccountMonth, rules: AccountingRules) -> Flows:
    today, month = state.rulebook.day_of(request.received_ms), request.month
    state.register.require_system_operator(request.participant, today, rules)
    if today <= days_of(month)[-1]:
        raise rules.error("month-not-over", f"expected a month that is over, got {month}", "month")
    named = {flow.party for flow in request.flows}
    named.update(code for each in request.supplies or () for code in (each.seller, each.buyer))
    if unknown := sorted(named - state.register.participants.keys()):
        raise rules.error("not-registered", f"there is no participant {unknown[0]}", "flows")
    flows = {kind: Counter[str]() for kind in FlowKind}
    for flow in request.flows:
        flows[flow.kind][flow.party] += flow.energy_wh
    if flows[FlowKind.REGULATED].total() and not state.weights(month):
        reason = f"regulated production needs the distributors' shares for {month[:4]}"
        raise rules.error("no-shares", reason, "flows")
    return flows


def _losses(
    request: AccountMonth,
    entered_wh: int,
    delivered_wh: int,
    transit_wh: int,
    rules: AccountingRules,
) -> int:
    """What entered less what left (8.3.3; annex 1, 1)."""
    if not 0 < (left_wh := delivered_wh + transit_wh) <= entered_wh:
        reason = (
            f"expected some of the {mwh_text(entered_wh)} MWh that entered to leave the grid, "
            f"and no more; got {mwh_text(left_wh)}"
        )
        raise rules.error("negative-losses", reason, "flows")
    for field in ("constant_losses_wh", "variable_without_transit_wh") if transit_wh else ():
        if getattr(request, field) is None:
            reason = "a transit needs the constant losses, and the variable ones without it"
            raise rules.error("loss-parts", reason, field)
    if (constant_wh := request.constant_losses_wh or 0) > (losses_wh := entered_wh - left_wh):
        reason = f"expected at most all {mwh_text(losses_wh)} MWh lost, got {mwh_text(constant_wh)}"
        raise rules.error("loss-parts", reason, "constant_losses_wh")
    return losses_wh


def _contracts(state: AccountingState, request: AccountMonth) -> Sequence[Supply]:
    if request.supplies is not None:
        return request.supplies
    plans = state.plans.under(request.month)
    return [state.confirmed(request.month, each) for plan in plans for each in plan.supplies]


def supplied(contracts: Sequence[Supply], entered: Counter[str]) -> Iterator[Supply]:
    """A seller that put in less than it had contracted supplies all in proportion (8.5.1)."""
    promised: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for each in contracts:
        promised[each.seller][each.buyer] += each.energy_wh
    for seller, buyers in sorted(promised.items()):
        parts = share_out(min(entered[seller], buyers.total()), buyers)
        yield from (
            Supply.model_construct(seller=seller, buyer=b, energy_wh=wh)
            for b, wh in sorted(parts.items())
        )
