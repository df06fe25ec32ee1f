"""A stage is a function from its state and one message to changes and messages."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, NoReturn, TypeVar, cast

from schemas._uses import BINDING_RESULTS, new_uses
from schemas.errors import RuleError
from schemas.messages.base import (
    Answer,
    Barrier,
    Batch,
    Complete,
    Fault,
    Message,
    NewDay,
    Submission,
    Tick,
)
from schemas.messages.parking import RetryParked
from schemas.messages.registry import Entry, EntryUse
from schemas.messages.rule_changes import MarketRulebook, RulebookProposal
from schemas.rulebooks.rulebook import Rulebook
from streams._rule_changes import Objections, check, require_no_obstacle
from streams.state import State

S = TypeVar("S", bound=State)


@dataclass(frozen=True)
class Stage(Generic[S]):
    """A stage's state, and its handler for each kind of message.

    Handlers read no clock and do no I/O. One rejects a submission by raising `RuleError`.

    A submission that is not rejected is accepted, unless its type is in `answered_later`: then a
    handler gives the answer, as its last message or on some later input. `objections` names what is
    open and would not stand under a changed rulebook. What follows from `unhurried` messages alone
    is committed at most once a second, and less often if that is slow. Under steady load, what
    follows from `answered_first` submissions reaches the outboxes at once and the other topics a
    moment later. A stage that `commits_often` takes two producers in turn.
    """

    name: str
    new_state: Callable[[Rulebook], S]
    handlers: Mapping[type[Message], Callable[[S, Any], Iterable[Message]]]
    answered_later: tuple[type[Submission], ...] = ()
    objections: Objections | None = None
    unhurried: tuple[type[Message], ...] = ()
    answered_first: tuple[type[Submission], ...] = ()
    commits_often: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "handlers", {RetryParked: _refuse_retry, **self.handlers})

    def step(self, state: S, message: Message) -> list[Message]:
        """The messages that follow from this one. The state records its own changes."""
        kind = type(message)
        family = _family_of(kind)
        if family is Batch:
            return self._step_batch(state, cast(Batch, message))
        if family is Submission:
            return self._step_submission(state, cast(Submission, message))
        if family is RulebookProposal:
            return check(self.name, state, cast(RulebookProposal, message), self.objections)
        if family is not Message:
            _REMEMBERED[family](state, message)
        handler = self.handlers.get(kind)
        return self._with_uses(state, list(handler(state, message))) if handler else []

    def _step_submission(self, state: S, message: Submission) -> list[Message]:
        checkpoint = state.checkpoint()
        try:
            results = list(self.handlers[type(message)](state, message))
            if state.proposal.rows:
                require_no_obstacle(state, self.objections)
        except RuleError as error:
            state.undo(checkpoint)
            return [message.rejected(error)]
        results = self._with_uses(state, results, message)
        if not isinstance(message, self.answered_later):
            # Last, so that whoever has read the answer has read what it caused.
            results.append(message.accepted())
        return results

    def _with_uses(self, state: S, results: list[Message], *taken: Submission) -> list[Message]:
        """Tell the registry which of its entries something has come to rest on."""
        binding: list[Message] = [*taken]
        if not BINDING_RESULTS.isdisjoint(map(type, results)):
            binding += [each for each in results if type(each) in BINDING_RESULTS]
        if not binding or self.name == "registry":
            return results
        if results and type(last := results[-1]) is Answer and not last.accepted:
            return results
        told, today = state.table("uses", EntryUse), state.rulebook.day_of(state.now)
        return [*new_uses(binding, state.register, told, today), *results]

    def _step_batch(self, state: S, batch: Batch) -> list[Message]:
        stamp = {name: getattr(batch, name) for name in Submission.model_fields}
        stamp["received_ms"] = batch.judged_ms
        checkpoint, faults = state.checkpoint(), []
        results: list[Message] = []
        for number, part in enumerate(batch.parts):
            *caused, answer = self.step(state, part.but(**stamp))
            assert isinstance(answer, Answer)
            results += caused
            if not answer.accepted:
                where = f"parts.{number}.{answer.field}".rstrip(".")
                faults.append(
                    Fault(
                        field=where, code=answer.code, reason=answer.reason, article=answer.article
                    )
                )
        if faults or batch.trial:
            state.undo(checkpoint)
            results = []
        if faults:
            first = faults[0].model_dump()
            return [batch.accepted().but(accepted=False, faults=tuple(faults), **first)]
        return [*results, batch.accepted()]


def relay(stage: str) -> Callable[[State, Barrier], list[Barrier]]:
    """The handler that sends a barrier on, behind all that the stage has published so far."""

    def pass_on(state: State, barrier: Barrier) -> list[Barrier]:
        part = barrier.part * state.partitions + state.partition
        return [barrier.but(stage=stage, part=part, parts=barrier.parts * state.partitions)]

    return pass_on


def _refuse_retry(_: State, request: RetryParked) -> NoReturn:
    """Reject a retry, as nothing is parked.

    The runner takes the request itself while anything is parked.
    """
    raise RuleError("nothing-parked", f"{request.stage} has no parked message", field="stage")


_REMEMBERED: dict[type[Message], Callable[[State, Any], object]] = {
    Tick: lambda state, tick: state.clock.put(tick),
    NewDay: lambda state, day: state.clock.put(Tick(at_ms=day.at_ms)),
    Complete: lambda state, marker: state.markers.put(marker),
    MarketRulebook: lambda state, rulebook: state.adopt(rulebook),
    Entry: lambda state, entry: state.register.add(entry),
}
"""What every stage keeps, whether or not it has a handler for it."""


@cache
def _family_of(kind: type[Message]) -> type[Message]:
    """How a stage treats a kind of message. Pydantic's classes make `isinstance` slow."""
    families: list[type[Message]] = [Batch, Submission, RulebookProposal, *_REMEMBERED, Message]
    return next(family for family in families if issubclass(kind, family))
