"""The anonymous view of a book: numbered changes, and snapshots to start from."""

from collections.abc import Iterator, Mapping

from schemas._unchecked import unchecked
from schemas.messages.intraday import DepthChange, DepthLevel, DepthSnapshot, Session
from services.intraday.state import IntradayState, Level

# The most changes that a late subscriber must read on top of a snapshot.
CHANGES_BETWEEN_SNAPSHOTS = 1000

_new_change, _new_level = unchecked(DepthChange), unchecked(DepthLevel)


def publish_change(
    state: IntradayState, session: Session, moved_kw: Mapping[Level, int], **counters: int
) -> Iterator[DepthChange | DepthSnapshot]:
    """Apply what an event moved, and store its session with any new `counters`."""
    day, interval, length = contract = session.contract
    depth, levels = state.depth[contract], []
    for level, power_kw in moved_kw.items():
        if power_kw:
            depth[level] = open_kw = depth.get(level, 0) + power_kw
            levels.append(_new_level(side=level[0], price_cents=level[1], power_kw=open_kw))
            if not open_kw:
                del depth[level]
    session = state.sessions.put(session.but(changes=session.changes + bool(levels), **counters))
    if levels:
        yield _new_change(
            day=day,
            interval=interval,
            length=length,
            sequence=session.changes,
            levels=tuple(levels),
        )
    if session.changes - session.snapshot >= CHANGES_BETWEEN_SNAPSHOTS:
        yield snapshot(state, session)


def snapshot(state: IntradayState, session: Session) -> DepthSnapshot:
    state.sessions.put(session.but(snapshot=session.changes))
    return whole_book(state, session)


def whole_book(state: IntradayState, session: Session) -> DepthSnapshot:
    depth = state.depth[session.contract]
    best_first = sorted(depth, key=lambda level: (level[0], level[0].sign * level[1]))
    return DepthSnapshot(
        day=session.day,
        interval=session.interval,
        length=session.length,
        sequence=session.changes,
        levels=tuple(
            DepthLevel(side=side, price_cents=price, power_kw=depth[side, price])
            for side, price in best_first
        ),
    )
