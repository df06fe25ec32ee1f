"""A party that notified in XML learns in XML how each of its series was matched."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from schemas.files.iec62325._ess import answer_in
from schemas.files.iec62325.confirmation import (
    ANOMALY,
    CONFIRMATION,
    MatchedLine,
    Matching,
    anomaly_report,
    confirmation,
)
from schemas.files.iec62325.schedule import codes_on
from schemas.messages.documents import Document
from schemas.messages.scheduling import (
    LineKind,
    MatchRule,
    Mismatch,
    Notification,
    NotificationLine,
)
from schemas.units import divide, energy_of
from services.scheduling.borders import allowed_flows
from services.scheduling.state import SchedulingState


def reports(
    state: SchedulingState, party: str, day: date, *, final: bool = False
) -> Iterator[Document]:
    notification = state.notifications.get(f"{day}/{party}")
    if not notification or not notification.document_id:
        return
    rules = state.rulebook.on(day)
    matching = Matching(
        party,
        day,
        notification.document_id,
        notification.version or 1,
        max(state.now, notification.received_ms),
        list(_matched_lines(state, notification)),
        codes_on(day, state.register, rules),
        rules,
    )
    contents = {CONFIRMATION: confirmation(matching, final=final)}
    if not final and any(each.rules for each in matching.lines):
        contents[ANOMALY] = anomaly_report(matching)
    for kind, content in (answer_in(notification.ess_version, *each) for each in contents.items()):
        yield Document(
            participant=party, kind=kind, about=notification.submission_id, content=content
        )


def _matched_lines(state: SchedulingState, notification: Notification) -> Iterator[MatchedLine]:
    party, day = notification.participant, notification.day
    calendar = state.rulebook.on(day).calendar
    count, wh_per_kw = calendar.count(day), energy_of(1, calendar.minutes)
    for kind in (LineKind.PRODUCTION, LineKind.CONSUMPTION):
        for line in state.lines(party, day, kind):
            yield MatchedLine(line, line.power_kw, {})
    for line, _, allowed_wh in allowed_flows(state, party, day, count):
        allowed = tuple(wh // wh_per_kw for wh in allowed_wh)
        cut = (index for index, kw in enumerate(allowed) if kw < line.power_kw[index])
        yield MatchedLine(line, allowed, dict.fromkeys(cut, MatchRule.CAPACITY_RIGHT))
    differing: defaultdict[str, dict[int, Mismatch]] = defaultdict(dict)
    for mismatch in state.checks[f"{day}/{party}"].mismatches:
        if mismatch.rule is not MatchRule.CAPACITY_RIGHT:
            differing[mismatch.counterparty][mismatch.interval - 1] = mismatch
    exchanges = state.lines(party, day, LineKind.EXCHANGE)
    for other in sorted(differing.keys() | {line.reference for line in exchanges}):
        own = [line for line in exchanges if line.reference == other]
        yield from _exchange_lines(own, other, differing[other], count, wh_per_kw)


def _exchange_lines(
    lines: list[NotificationLine],
    other: str,
    mismatches: dict[int, Mismatch],
    count: int,
    wh_per_kw: int,
) -> Iterator[MatchedLine]:
    """What counts goes to the lines of its direction in turn, and the rest is imposed."""
    rules = {index: mismatch.rule for index, mismatch in mismatches.items()}
    left = {index: divide(each.validated_wh, wh_per_kw) for index, each in mismatches.items()}
    for line in lines:
        counted = list(line.power_kw)
        for index, kw in left.items():
            counted[index] = min(kw, counted[index], key=abs) if kw * counted[index] > 0 else 0
            left[index] -= counted[index]
        yield MatchedLine(line, tuple(counted), rules, is_purchase=line.is_purchase)
    for sign, name in ((1, "sale"), (-1, "purchase")):
        rest = tuple(kw if sign * (kw := left.get(index, 0)) > 0 else 0 for index in range(count))
        # Where the party has no series at all, an empty one carries the anomaly.
        unseen = {i: m.rule for i, m in mismatches.items() if not lines and sign * m.theirs_wh > 0}
        if any(rest) or unseen:
            line = NotificationLine(
                kind=LineKind.EXCHANGE,
                reference=other,
                power_kw=(0,) * count,
                label=f"{other}-{name}",
            )
            yield MatchedLine(line, rest, unseen, imposed=True, is_purchase=sign < 0)
