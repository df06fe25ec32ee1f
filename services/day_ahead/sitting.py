"""One turn of a day's session: its changes, and the notices that announce them."""

from collections.abc import Iterator, Sequence
from datetime import date, time
from typing import Any

from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages.base import Message
from schemas.messages.day_ahead_session import (
    AuctionNotice,
    Decoupling,
    NoticeKind,
    SessionAction,
    ZoneBorder,
)
from schemas.register import require_operator
from services.day_ahead.gates import on_eve
from services.day_ahead.state import DayAheadState

# OPCOM day-ahead procedure, 6.7 to 6.11 and annex 2; ANRE 283/2020, points 130 and 153.
_WORDING = {
    NoticeKind.CAPACITIES_DELAYED: ("", "Delay in the publication of cross-zonal capacities"),
    NoticeKind.CAPACITIES_UPDATED: ("", "Cross-zonal capacities have been updated"),
    NoticeKind.CAPACITY_RISK: (
        "UMM_02",
        "Risk of Partial Decoupling for one or more interconnectors",
    ),
    NoticeKind.CAPACITY_DECOUPLING: ("UMM_03", "One or more interconnectors decoupled"),
    NoticeKind.EARLY_PARTIAL_RISK: ("ExC_03a", "Risk of Partial Decoupling"),
    NoticeKind.EARLY_PARTIAL_DECOUPLING: ("ExC_05a", "Partial Decoupling known in advance"),
    NoticeKind.EARLY_FULL_RISK: ("ExC_03b", "Further delay of the Market Coupling Session"),
    NoticeKind.EARLY_FULL_DECOUPLING: ("ExC_05b", "Full Decoupling known in advance"),
    NoticeKind.SECOND_AUCTION: ("ExC_01", "Thresholds reached - Reopening of the order books"),
    NoticeKind.PARTIAL_RISK: ("ExC_03a", "Risk of Partial Decoupling"),
    NoticeKind.PARTIAL_DECOUPLING: ("ExC_04a", "Partial Decoupling - Reopening of the order books"),
    NoticeKind.RESULTS_DELAYED: ("ExC_02", "Delay in Market Coupling Results publication"),
    NoticeKind.FINAL_RESULTS_DELAYED: (
        "UMM_01a",
        "Delay in final Market Coupling Results publication",
    ),
    NoticeKind.FULL_RISK: ("ExC_03b", "Further delay of the Market Coupling Session"),
    NoticeKind.FULL_DECOUPLING: ("ExC_04b", "Full Decoupling"),
    NoticeKind.PRICES_DECLARED: ("", "Some prices are declared, because nothing could trade"),
    NoticeKind.NO_AUCTION: ("", "The market could not be cleared"),
    NoticeKind.GATE_EXTENDED: ("", "The gate has been extended because of an emergency"),
}


class Sitting:
    """Change the session as needed, and then call `finish` for all that must be published."""

    def __init__(self, state: DayAheadState, day: date, now: int) -> None:
        self.state = state
        self.day = day
        self.now = now
        self.rules = state.rulebook.on(day)
        self.timetable = self.rules.day_ahead.timetable
        self.session = self._before = state.session(day)
        self._notices: list[AuctionNotice] = []

    def instant_of(self, clock: time) -> int:
        """A time of the timetable. Those from the gate on move with it."""
        delay_minutes = self.session.delay_minutes if clock >= self.rules.day_ahead.gate else 0
        return on_eve(self.day, clock, self.rules) + delay_minutes * MINUTE

    def is_past(self, clock: time) -> bool:
        return self.now >= self.instant_of(clock)

    def change(self, **changes: Any) -> None:
        self.session = self.session.but(**changes)

    def announce(
        self, kind: NoticeKind, borders: Sequence[ZoneBorder] = (), notify_by: time | None = None
    ) -> None:
        code, text = _WORDING[kind]
        self.change(notices=tuple(dict.fromkeys((*self.session.notices, kind))))
        self._notices.append(
            AuctionNotice(
                day=self.day,
                at_ms=self.now,
                kind=kind,
                code=code,
                text=text,
                closes_ms=self.session.closes_ms,
                borders=tuple(borders),
                breaches=self.session.breaches,
                notify_by_ms=on_eve(self.day, notify_by, self.rules) if notify_by else None,
            )
        )

    def warn(
        self,
        clock: time,
        kind: NoticeKind,
        borders: Sequence[ZoneBorder] = (),
        notify_by: time | None = None,
    ) -> None:
        """Announce something once, when its time has come."""
        if self.is_past(clock) and kind not in self.session.notices:
            self.announce(kind, borders, notify_by)

    @property
    def can_reopen(self) -> bool:
        if not self.timetable:
            return False
        return self.now <= self.instant_of(self.timetable.last_reopening)

    def reopen(self) -> None:
        """Reopen the book (6.7.6, 6.10.21).

        The time counts from now, so that a late tick does not eat into the participants' time.
        """
        if self.timetable and self.can_reopen:
            until = self.now + self.timetable.reopening_minutes * MINUTE
            self.change(closes_ms=max(self.session.closes_ms, until))

    def cut(self, borders: Sequence[ZoneBorder]) -> None:
        self.change(decoupled_borders=(*self.session.decoupled_borders, *borders))

    def is_cut(self, zone: str, neighbour: str) -> bool:
        return self.session.decoupling is Decoupling.FULL or any(
            border.ends == {zone, neighbour} for border in self.session.decoupled_borders
        )

    def finish(self) -> Iterator[Message]:
        yield from self._notices
        if self.session != self._before:
            yield self.state.sessions.put(self.session)


def next_sitting(state: DayAheadState, request: SessionAction) -> Sitting:
    """The session on which the market operator acts, which must be the next to close."""
    sitting = Sitting(state, request.day, state.time_of(request))
    require_operator(request, sitting.rules.day_ahead)
    if request.day != (following := state.last_closed + ONE_DAY):
        reason = f"expected the day of the next auction, {following}, got {request.day}"
        raise sitting.rules.day_ahead.error("not-next-auction", reason, "day")
    return sitting
