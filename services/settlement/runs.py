"""A request to settle waits for the stages upstream, then becomes a run."""

from collections.abc import Iterator

from schemas.calendar import days_of, instant_text
from schemas.messages.base import Complete, Message, Offset
from schemas.messages.registry import Role
from schemas.messages.settlement import RunInput, SettlementRun, SettleMonth, StartRun, Statement
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.rulebook import Rulebook
from services.settlement.inputs import month_input
from services.settlement.month import SettledMonth, settle_month
from streams.state import State

UPSTREAM = ("day-ahead", "intraday", "scheduling", "balancing", "reserves")


class PinnedRun(StartRun):
    """A run together with all that the compacted topics held before these offsets."""

    offsets: tuple[Offset, ...]
    messages: tuple[Message, ...]


class SettlementState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.waiting = self.table("waiting", SettleMonth)
        self.runs = self.table("runs", SettlementRun)


def take_request(state: SettlementState, request: SettleMonth) -> Iterator[StartRun]:
    last = days_of(request.month)[-1]
    rules = state.rulebook.on(last)
    if request.participant != MARKET_OPERATOR:
        state.register.require_role(
            request.participant, last, Role.TRANSMISSION_OPERATOR, rules.settlement
        )
    if rules.settlement.method != "dual_price":
        reason = f"the method {rules.settlement.method} is not available"
        raise rules.settlement.error("unknown-method", reason, "month")
    if request.received_ms < (end := rules.calendar.end_of(last)):
        reason = f"{request.month} ends only at {instant_text(end)}"
        raise rules.settlement.error("month-not-over", reason, "month")
    state.waiting.put(request)
    return release(state, None)


def release(state: SettlementState, _: Complete | None) -> Iterator[StartRun]:
    for request in list(state.waiting.values()):
        if days_of(request.month)[-1] <= state.complete_through(*UPSTREAM):
            del state.waiting[request.key]
            yield StartRun(**request.model_dump())


def run_month(state: SettlementState, run: PinnedRun) -> Iterator[Message]:
    if state.runs.under(run.month):
        rules = state.rulebook.on(days_of(run.month)[-1]).settlement
        raise rules.error("already-settled", f"{run.month} has been invoiced", "month")
    days = month_input(run.month, run.messages, state.rulebook)
    settled = settle_month(run.month, days, state.rulebook)
    record = SettlementRun(
        month=run.month,
        run=1,
        issued_ms=run.received_ms,
        residual_cents=settled.residual_cents,
        retained_cents=settled.retained_cents,
        offsets=run.offsets,
    )
    yield from (RunInput(month=record.month, run=record.run, input=day) for day in days)
    yield from settled.prices
    yield from statements(settled, record)
    yield state.runs.put(record)


def statements(settled: SettledMonth, run: SettlementRun) -> Iterator[Statement]:
    """ANRE 283/2020, points 674 and 694."""
    for participant, account in sorted(settled.accounts.items()):
        intervals = range(settled.intervals if account.imbalance_wh else 0)
        yield Statement(
            month=run.month,
            run=run.run,
            participant=participant,
            issued_ms=run.issued_ms,
            lines=account.lines,
            imbalance_wh=tuple(account.imbalance_wh.get(index, 0) for index in intervals),
            imbalance_cents=tuple(account.imbalance_cents.get(index, 0) for index in intervals),
        )
