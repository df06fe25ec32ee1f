"""A participant's trading and the books, taken between two events so that they agree."""

from collections.abc import Iterator

from schemas.messages.base import Message, Stamp
from schemas.messages.intraday import RequestSnapshot, TradingSnapshot
from services.intraday.depth import whole_book
from services.intraday.state import IntradayState

# The market stands still while it writes one, so nobody may poll it.
SNAPSHOTS_A_TICK = 30


def take_snapshot(state: IntradayState, request: RequestSnapshot) -> Iterator[Message]:
    owner, rules = request.participant, state.rules_at(request.received_ms).intraday
    if owner != request.sender:
        state.register.require_entry(owner, rules)
    given = state.snapshots_given.get(request.sender, Stamp(number=0)).number
    if given >= SNAPSHOTS_A_TICK:
        reason = (
            f"expected at most {SNAPSHOTS_A_TICK} snapshots a minute; follow the stream instead"
        )
        raise rules.error("too-many-snapshots", reason)
    state.snapshots_given[request.sender] = Stamp(number=given + 1)
    status, timer = state.status.get("status"), state.timers.get(owner)
    sessions = sorted(state.sessions.values(), key=lambda session: session.contract)
    yield TradingSnapshot(
        submission_id=request.submission_id,
        sender=request.sender,
        participant=owner,
        at_ms=max(request.received_ms, state.now),
        halted=bool(status and status.halted),
        orders=tuple(state.live_orders(owner)),
        positions=tuple(each for each in state.positions.values() if each.participant == owner),
        guarantee=state.standings.status(owner),
        timer_fires_ms=timer.fires_ms if timer else None,
        books=tuple(whole_book(state, session) for session in sessions),
    )
    yield request.accepted()
