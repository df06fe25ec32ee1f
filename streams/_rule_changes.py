"""A stage's part in a change of the rulebook: it checks what is open, and keeps that so."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import islice
from typing import Any

from schemas.errors import RuleError
from schemas.messages.base import Message
from schemas.messages.rule_changes import RulebookCheck, RulebookProposal
from schemas.rulebooks._versions import rulebook_of
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State

Objections = Callable[[Any, Rulebook, date], Iterable[str]]
"""What in a stage's state would not stand under a rulebook that applies from a day on."""

_LISTED = 20


def check(
    stage: str, state: State, proposal: RulebookProposal, objections: Objections | None
) -> list[Message]:
    state.proposal.clear()
    if stage not in proposal.stages:
        return []
    found = tuple(islice(_obstacles(state, proposal, objections), _LISTED))
    if not found and not proposal.request.trial:
        state.proposal.put(proposal)
    return [RulebookCheck(request=proposal.request.key, stage=stage, objections=found)]


def require_no_obstacle(state: State, objections: Objections | None) -> None:
    """Between a stage's consent and the decision, a submission must fit both rulebooks."""
    for proposal in state.proposal.values():
        for obstacle in _obstacles(state, proposal, objections):
            reason = f"the rules are about to change from {proposal.request.since}: {obstacle}"
            raise RuleError("rules-changing", reason)


def _obstacles(
    state: State, proposal: RulebookProposal, objections: Objections | None
) -> Iterator[str]:
    proposed, since = rulebook_of(proposal.rulebook), proposal.request.since
    if "market.minutes" in proposal.rulebook.changed:
        for table, key, row in state.rows():
            day = _last_day(row)
            if day and day >= since and _minutes(proposed, day) != _minutes(state.rulebook, day):
                yield f"{table} {key} has intervals of {_minutes(state.rulebook, day)} minutes"
    if objections:
        yield from objections(state, proposed, since)


def _minutes(rulebook: Rulebook, day: date) -> int:
    return rulebook.on(day).market.minutes


def _last_day(row: Message) -> date | None:
    """Of a day's offer or schedule, or of a contract's terms."""
    terms = getattr(row, "terms", row)
    return getattr(row, "day", None) or getattr(terms, "last_day", None)
