"""A request to settle waits for the stages upstream, then becomes a numbered run."""

from collections.abc import Iterator

from schemas.calendar import days_of, instant_text
from schemas.messages.base import Barrier, Complete, Message, Offset
from schemas.messages.settlement import RunRequest, SettlementRun, SettleMonth, StartRun
from schemas.messages.settlement_input import RunInput
from schemas.rulebooks.rulebook import Rulebook
from services.settlement.inputs import month_input
from services.settlement.month import settle_month
from services.settlement.results import results
from streams.state import State

UPSTREAM = ("day-ahead", "intraday", "scheduling", "balancing", "reserves")
# A reading can come at any time, so the stages behind metering must pass on a barrier instead.
BEHIND_METERING = ("aggregation", "balancing")


class PinnedRun(StartRun):
    """A run together with all that the compacted topics held before these offsets."""

    offsets: tuple[Offset, ...]
    messages: tuple[Message, ...]


class SettlementState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.waiting = self.table("waiting", SettleMonth)
        self.barriers = self.table("barriers", Barrier)
        self.last_runs = self.table("last-runs", SettlementRun)


def take_request(state: SettlementState, request: SettleMonth) -> Iterator[Message]:
    last = days_of(request.month)[-1]
    rules = state.rulebook.on(last)
    state.register.require_system_operator(request.participant, last, rules.settlement)
    if request.received_ms < (end := rules.calendar.end_of(last)):
        reason = f"{request.month} ends only at {instant_text(end)}"
        raise rules.settlement.error("month-not-over", reason, "month")
    state.waiting.put(request)
    yield Barrier(request=request.key, stage="settlement")
    yield from release(state, None)


def take_barrier(state: SettlementState, barrier: Barrier) -> Iterator[StartRun]:
    if barrier.stage in BEHIND_METERING:
        state.barriers.put(barrier)
        yield from release(state, None)


def release(state: SettlementState, _: Complete | None) -> Iterator[StartRun]:
    for request in list(state.waiting.values()):
        finished = days_of(request.month)[-1] <= state.complete_through(*UPSTREAM)
        if finished and all(_has_passed(state, stage, request) for stage in BEHIND_METERING):
            del state.waiting[request.key]
            for key in [key for key, each in state.barriers.items() if each.request == request.key]:
                del state.barriers[key]
            yield StartRun(**request.model_dump())


def _has_passed(state: SettlementState, stage: str, request: RunRequest) -> bool:
    parts = [each for each in state.barriers.under(stage) if each.request == request.key]
    return bool(parts) and len(parts) == parts[0].parts


def run_month(state: SettlementState, run: PinnedRun) -> Iterator[Message]:
    days = month_input(run.month, run.basis, run.messages, state.rulebook)
    settled = settle_month(run.month, days, state.rulebook)
    last = state.last_runs.get(run.month)
    record = SettlementRun(
        month=run.month,
        run=last.run + 1 if last else 1,
        issued_ms=run.received_ms,
        basis=run.basis,
        invoiced=run.invoiced,
        residual_cents=settled.residual_cents,
        retained_cents=settled.retained_cents,
        rulebook=state.rulebook.to_toml(),
        offsets=run.offsets,
    )
    state.last_runs[run.month] = record.but(rulebook="", offsets=())  # Only its number is needed.
    yield from (RunInput(month=record.month, run=record.run, input=day) for day in days)
    yield from results(days, settled, record, state.rulebook)
    yield record
