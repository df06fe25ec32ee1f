"""Changing the market's rulebook: the stages that it bears on agree, and then all adopt it."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.errors import InputError, RuleError, some_of
from schemas.messages.base import Answer, Message
from schemas.messages.rule_changes import (
    ChangeRulebook,
    MarketRulebook,
    RulebookCheck,
    RulebookProposal,
)
from schemas.register import require_operator
from schemas.rulebooks._versions import (
    changed_parameters,
    days_of_change,
    from_given,
    rulebook_of,
    spliced,
)
from services.gateway._contradictions import contradictions
from services.gateway._state import GatewayState

_FIXED = ("market.zone", "market.time_zone", "market.national_time_zone", "market.currency")
# Settling a month again carries a correction of these into the next invoices.
_MAY_BE_DATED_BACK = "settlement."
_CHECKED_BY = {
    "market.minutes": ("day-ahead", "intraday", "bilateral", "scheduling", "balancing", "reserves"),
    "day_ahead.": ("day-ahead",),
    "intraday.": ("intraday",),
    "balancing.": ("balancing",),
    "invoicing.": ("day-ahead", "intraday"),
}


def propose(state: GatewayState, request: ChangeRulebook) -> RulebookProposal:
    """Raises if the change could not be made whatever is open."""
    require_operator(request, state.rules_at(request.received_ms).market)
    try:
        wanted = from_given(request.source, request.text)
        stored = MarketRulebook(
            version=state.rulebook_version + 1,
            source=request.source,
            given=request.text,
            text=spliced(state.rulebook, wanted, request.since),
            since=request.since,
            changed=changed_parameters(state.rulebook, wanted, request.since),
            reason=request.reason,
        )
        is_same = rulebook_of(stored).to_toml() == state.rulebook.to_toml()
    except InputError as error:
        raise RuleError("bad-rulebook", str(error)[:2000], field="text") from None
    if is_same:
        reason = f"from {request.since} on, {request.source} is what the market already runs on"
        raise RuleError("no-change", reason, field="text")
    if fixed := [name for name in stored.changed if name in _FIXED]:
        raise RuleError("fixed-parameter", f"a market keeps its {fixed[0]}", field="text")
    days = days_of_change(wanted, request.since)
    found = (each for day in days for each in contradictions(wanted.on(day), stored.changed))
    if expected := next(found, None):
        raise RuleError("bad-rulebook", f"{request.source}: expected {expected}", field="text")
    _check_day(state, stored.changed, request.since, request.received_ms)
    stages = {
        stage
        for start, checkers in _CHECKED_BY.items()
        for stage in checkers
        if any(name.startswith(start) for name in stored.changed)
    }
    return RulebookProposal(request=request, rulebook=stored, stages=tuple(sorted(stages)))


def _check_day(state: GatewayState, changed: tuple[str, ...], since: date, now: int) -> None:
    tomorrow = state.rulebook.day_of(now) + ONE_DAY
    in_use = [name for name in changed if not name.startswith(_MAY_BE_DATED_BACK)]
    if in_use and since < tomorrow:
        reason = f"expected a day from {tomorrow} on for {some_of(in_use)}, got {since}"
        raise RuleError("effective-date", reason, field="since")
    if since.day != 1 and (monthly := {"market.minutes", "settlement.method"} & set(changed)):
        reason = f"a month is settled as a whole, so {min(monthly)} changes on its first day"
        raise RuleError("effective-date", reason, field="since")


def ask(state: GatewayState, proposal: RulebookProposal) -> Iterator[Message]:
    """A change that still waits, as for a stage that is down, gives way to the new one."""
    for earlier in list(state.pending_change.values()):
        reason = f"{proposal.request.submission_id} took its place before every stage had agreed"
        yield from _withdraw(
            state, earlier, earlier.request.rejected(RuleError("replaced", reason))
        )
    if proposal.stages:
        yield state.pending_change.put(proposal)
    else:
        yield from _decide(state, proposal)


def take_check(state: GatewayState, check: RulebookCheck) -> Iterator[Message]:
    for proposal in list(state.pending_change.values()):
        if proposal.request.key != check.request:
            continue
        if check.objections:
            reason = f"{check.stage} holds what would not stand: {some_of(check.objections)}"
            error = RuleError("open-orders", reason, field="since")
            yield from _withdraw(state, proposal, proposal.request.rejected(error))
        elif waiting := tuple(stage for stage in proposal.stages if stage != check.stage):
            state.pending_change.put(proposal.but(stages=waiting))
        else:
            yield from _decide(state, proposal)


def _decide(state: GatewayState, proposal: RulebookProposal) -> Iterator[Message]:
    request, now = proposal.request, max(state.now, proposal.request.received_ms)
    try:
        _check_day(state, proposal.rulebook.changed, request.since, now)
    except RuleError as error:
        yield from _withdraw(state, proposal, request.rejected(error))
        return
    state.pending_change.clear()
    if not request.trial:
        state.adopt(stored := proposal.rulebook.but(decided_ms=now))
        yield stored
    yield from _answer(state, request.accepted())


def _withdraw(state: GatewayState, proposal: RulebookProposal, answer: Answer) -> Iterator[Message]:
    state.pending_change.clear()
    yield proposal.but(stages=())
    yield from _answer(state, answer)


def _answer(state: GatewayState, answer: Answer) -> list[Answer]:
    return [answer, *state.keep_answer(answer)]
