"""Figures and notices go out at once, without their sender (ANRE 283/2020, points 726-733)."""

import re
from collections.abc import Iterator

from schemas.messages.base import Submission
from schemas.messages.publication import (
    DiscloseFigures,
    Disclosure,
    Figure,
    MarketNotice,
    Occasion,
    PostNotice,
    PublicNumber,
)
from schemas.messages.registry import Role
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Section
from streams.state import State

_GRID_OPERATORS = (Role.TRANSMISSION_OPERATOR, Role.DISTRIBUTION_OPERATOR)
_SHORTEST_NAME = 3  # Anything shorter is also a word, or a zone.


class PublicationState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.numbers = self.table("numbers", PublicNumber)

    def number_of(self, request: DiscloseFigures | PostNotice) -> int:
        key = f"{type(request).__name__}/{request.participant}/{request.reference}"
        return self.numbers.setdefault(key, PublicNumber(number=len(self.numbers) + 1)).number


def disclose(state: PublicationState, request: DiscloseFigures) -> Iterator[Disclosure]:
    rules = _admit(state, request, *_GRID_OPERATORS)
    _check_anonymous(state, request.label, "label", rules)
    unit = request.subject.unit
    for index, figure in enumerate(request.figures):
        _check_period(figure, f"figures.{index}.end_ms", rules)
        given = [name for name, value in figure if value is not None and not name.endswith("_ms")]
        if given != [unit]:
            reason = f"expected {request.subject} in {unit}, got {' and '.join(given) or 'nothing'}"
            raise rules.error("wrong-unit", reason, f"figures.{index}.{unit}")
    yield Disclosure(
        number=state.number_of(request),
        published_ms=request.received_ms,
        subject=request.subject,
        label=request.label,
        figures=request.figures,
    )


def post_notice(state: PublicationState, request: PostNotice) -> Iterator[MarketNotice]:
    producers = [Role.PRODUCER] if request.occasion is Occasion.GENERATION_OUTAGE else []
    rules = _admit(state, request, *_GRID_OPERATORS, *producers)
    _check_anonymous(state, request.text, "text", rules)
    _check_period(request, "end_ms", rules)
    said = request.model_dump(include=set(MarketNotice.model_fields))
    yield MarketNotice(number=state.number_of(request), published_ms=request.received_ms, **said)


def _admit(state: State, request: Submission, *roles: Role) -> Section:
    today, who = state.rulebook.day_of(request.received_ms), request.participant
    rules = state.rulebook.on(today).publication
    if who != MARKET_OPERATOR and not any(state.register.has_role(who, today, r) for r in roles):
        reason = f"expected the market operator or a {' or '.join(roles)}, got {who}"
        raise rules.error("wrong-role", reason, "participant")
    return rules


def _check_period(period: Figure | PostNotice, field: str, rules: Section) -> None:
    if period.end_ms <= period.start_ms:
        raise rules.error("bad-period", "expected an end after the start", field)


def _check_anonymous(state: State, text: str, field: str, rules: Section) -> None:
    for entry in state.register.participants.values():
        names = {entry.code, *(name for each in entry.versions for name in (each.name, each.eic))}
        for name in sorted(name for name in names if len(name) >= _SHORTEST_NAME):
            if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text, re.IGNORECASE):
                reason = f"what is published names no participant, and this names {name}"
                raise rules.error("names-participant", reason, field)
