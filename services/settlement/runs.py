"""A request to settle waits for the stages upstream, then becomes a numbered run."""

from collections.abc import Iterator
from operator import attrgetter

from schemas.calendar import days_of, instant_text
from schemas.errors import RuleError, some_of
from schemas.messages.base import Answer, Barrier, Complete, Message, Offset
from schemas.messages.parking import ParkedMessage, ParkingStatus
from schemas.messages.settlement import RunRequest, SettlementRun, SettleMonth, StartRun
from schemas.messages.settlement_input import RunInput
from schemas.rulebooks._settlement_days import settlement_rulebook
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
    unreadable: tuple[str, ...] = ()


class SettlementState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.waiting = self.table("waiting", SettleMonth)
        self.barriers = self.table("barriers", Barrier)
        self.last_runs = self.table("last-runs", SettlementRun)
        self.parked = self.table("parked-elsewhere", ParkedMessage)


def take_request(state: SettlementState, request: SettleMonth) -> Iterator[Message]:
    last = days_of(request.month)[-1]
    rules = state.rulebook.on(last)
    state.register.require_system_operator(request.participant, last, rules.settlement)
    if request.received_ms < (end := rules.calendar.end_of(last)):
        reason = f"{request.month} ends only at {instant_text(end)}"
        raise rules.settlement.error("month-not-over", reason, "month")
    _require_nothing_parked(state, request.month)
    state.waiting.put(request)
    yield Barrier(request=request.key, stage="settlement")
    yield from release(state, None)


def take_parked(state: SettlementState, notice: ParkedMessage) -> Iterator[Answer]:
    """A request that waits is refused too, as the marker that it waits for may be parked."""
    if notice.stage == "settlement":
        return
    if notice.status is not ParkingStatus.FAILED:
        state.parked.pop(notice.key, None)
        return
    state.parked.put(notice)
    for request in list(state.waiting.values()):
        try:
            _require_nothing_parked(state, request.month)
        except RuleError as error:
            _end_wait(state, request)
            yield request.rejected(error)


def _require_nothing_parked(state: SettlementState, month: str) -> None:
    last = days_of(month)[-1]
    parked = (*state.parked.values(), *(each.notice for each in state.failed.values()))
    if found := [str(each) for each in parked if each.day is None or each.day <= last]:
        reason = (
            f"{month} may lack what is parked: {some_of(found)}; "
            "the market operator must retry or discard it first"
        )
        raise state.rulebook.on(last).settlement.error("parked-message", reason, "month")


def take_barrier(state: SettlementState, barrier: Barrier) -> Iterator[StartRun]:
    if barrier.stage in BEHIND_METERING:
        state.barriers.put(barrier)
        yield from release(state, None)


def release(state: SettlementState, _: Complete | None) -> Iterator[StartRun]:
    for request in sorted(state.waiting.values(), key=attrgetter("received_ms", "month", "key")):
        finished = days_of(request.month)[-1] <= state.complete_through(*UPSTREAM)
        if finished and all(_has_passed(state, stage, request) for stage in BEHIND_METERING):
            _end_wait(state, request)
            yield StartRun(**request.model_dump())


def _end_wait(state: SettlementState, request: SettleMonth) -> None:
    del state.waiting[request.key]
    state.barriers.discard(lambda barrier: barrier.request == request.key)


def _has_passed(state: SettlementState, stage: str, request: RunRequest) -> bool:
    parts = [each for each in state.barriers.under(stage) if each.request == request.key]
    return bool(parts) and len(parts) == parts[0].parts


def run_month(state: SettlementState, run: PinnedRun) -> Iterator[Message]:
    _require_nothing_parked(state, run.month)
    if run.unreadable and not run.skip_unreadable:
        reason = (
            f"{run.month} may lack what cannot be read: {some_of(run.unreadable)}; have it "
            "published again, or settle with skip_unreadable"
        )
        rules = state.rulebook.on(days_of(run.month)[-1]).settlement
        raise rules.error("unreadable-input", reason, "month")
    days = month_input(run.month, run.basis, run.messages, state.rulebook)
    rulebook = settlement_rulebook(state.rulebook, run.month)
    settled = settle_month(run.month, days, rulebook)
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
    yield from results(days, settled, record, rulebook)
    yield record
