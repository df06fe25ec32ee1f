"""Incidents, and the timetable that leads to decoupling (OPCOM day-ahead procedure, 6.9, 6.10)."""

from collections.abc import Iterator, Sequence

from schemas.calendar import ONE_DAY, instant_text
from schemas.messages.base import Message
from schemas.messages.day_ahead_session import (
    AbandonAuction,
    CouplingIncident,
    Decouple,
    Decoupling,
    NoticeKind,
    ReportIncident,
    ResolveIncident,
    ZoneBorder,
)
from schemas.rulebooks.sections.day_ahead import Timetable
from services.day_ahead.gates import check_border
from services.day_ahead.sitting import Sitting, next_sitting
from services.day_ahead.state import DayAheadState

_EXPLAIN_A_DELAY = {NoticeKind.SECOND_AUCTION, NoticeKind.PARTIAL_DECOUPLING}


def report_incident(state: DayAheadState, request: ReportIncident) -> Iterator[Message]:
    """Record an incident in the coupling.

    It leads to early decoupling only after a session that ended decoupled (6.10.12, 6.10.25).
    """
    sitting, timetable = _coupled_sitting(state, request)
    lingers = state.session(request.day - ONE_DAY).decoupling is not Decoupling.NONE
    early = lingers and not sitting.is_past(timetable.early_deadline)
    sitting.change(incident=CouplingIncident(borders=request.borders, early=early))
    return sitting.finish()


def resolve_incident(state: DayAheadState, request: ResolveIncident) -> Iterator[Message]:
    sitting = next_sitting(state, request)
    if not (sitting.session.incident or sitting.session.abandoned):
        reason = f"no incident stands for {request.day}"
        raise sitting.rules.day_ahead.error("no-incident", reason, "day")
    sitting.change(incident=None, abandoned=False)
    return sitting.finish()


def decouple_now(state: DayAheadState, request: Decouple) -> Iterator[Message]:
    sitting, timetable = _coupled_sitting(state, request)
    early = not sitting.is_past(timetable.early_deadline)
    _decouple(sitting, timetable, request.borders, early=early)
    return sitting.finish()


def abandon_auction(state: DayAheadState, request: AbandonAuction) -> Iterator[Message]:
    """Give up a day's auction (ANRE 283/2020, point 129(1); OPCOM day-ahead procedure, 6.10.43)."""
    sitting = next_sitting(state, request)
    sitting.change(abandoned=True)
    return sitting.finish()


def watch_incident(sitting: Sitting, timetable: Timetable) -> None:
    """The notices of annex 2 in their order, and decoupling when a deadline passes."""
    incident = sitting.session.incident
    if incident and incident.early:
        risk = NoticeKind.EARLY_PARTIAL_RISK if incident.borders else NoticeKind.EARLY_FULL_RISK
        sitting.warn(timetable.early_risk, risk, incident.borders)
        if sitting.is_past(timetable.early_deadline):
            _decouple(sitting, timetable, incident.borders, early=True)
    elif incident and incident.borders:
        sitting.warn(timetable.partial_risk, NoticeKind.PARTIAL_RISK, incident.borders)
        if sitting.is_past(timetable.partial_deadline):
            _decouple(sitting, timetable, incident.borders, early=False)
    elif incident:
        if _EXPLAIN_A_DELAY.isdisjoint(sitting.session.notices):
            sitting.warn(timetable.preliminary_results, NoticeKind.RESULTS_DELAYED)
        sitting.warn(timetable.results_late, NoticeKind.FINAL_RESULTS_DELAYED)
        sitting.warn(timetable.full_risk, NoticeKind.FULL_RISK, (), timetable.notify_after_risk)
        if sitting.is_past(timetable.full_deadline):
            _decouple(sitting, timetable, (), early=False)
    elif sitting.now < sitting.session.closes_ms:
        sitting.warn(timetable.results_late, NoticeKind.FINAL_RESULTS_DELAYED)


def _decouple(
    sitting: Sitting, timetable: Timetable, borders: Sequence[ZoneBorder], *, early: bool
) -> None:
    """Early, the gate stays where it is. Later the book reopens, with no limit on changes."""
    extent = Decoupling.PARTIAL if borders else Decoupling.FULL
    sitting.change(decoupling=extent, incident=None, breaches=())
    sitting.cut(borders)
    if early:
        kind = NoticeKind.EARLY_PARTIAL_DECOUPLING if borders else NoticeKind.EARLY_FULL_DECOUPLING
        sitting.announce(kind, borders)
        return
    sitting.reopen()
    if borders:
        sitting.announce(NoticeKind.PARTIAL_DECOUPLING, borders)
    else:
        sitting.announce(NoticeKind.FULL_DECOUPLING, (), timetable.notify_after_decoupling)


def _coupled_sitting(
    state: DayAheadState, request: ReportIncident | Decouple
) -> tuple[Sitting, Timetable]:
    sitting = next_sitting(state, request)
    section = sitting.rules.day_ahead
    if not (timetable := sitting.timetable):
        raise section.error("no-timetable", "this rulebook has no procedure for decoupling")
    if sitting.session.decoupling is Decoupling.FULL:
        raise section.error("already-decoupled", f"{request.day} is fully decoupled", "day")
    for index, border in enumerate(request.borders):
        check_border({f"borders.{index}.{name}": zone for name, zone in border}, sitting.rules)
    if request.borders and sitting.is_past(timetable.partial_deadline):
        until = instant_text(sitting.instant_of(timetable.partial_deadline))
        reason = f"single borders could be decoupled until {until}"
        raise section.error("too-late-to-decouple", reason, "borders")
    return sitting, timetable
