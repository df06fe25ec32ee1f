"""The Confirmation and AnomalyReport documents of IEC 62325-451-2: how a schedule was matched."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from schemas.files.iec62325.schedule import (
    ACTIVE_POWER,
    CONSUMPTION,
    EXTERNAL_TRADE,
    INTERNAL_TRADE,
    MEGAWATT,
    PRODUCTION,
    Codes,
)
from schemas.files.iec62325.writing import (
    BALANCE_RESPONSIBLE_ROLE,
    SYSTEM_OPERATOR_ROLE,
    Eic,
    Field,
    Party,
    document,
    mrid,
    party,
    period,
    reason,
    span,
    timestamp,
)
from schemas.messages.scheduling import LineKind, MatchRule, NotificationLine
from schemas.messages.terms import SYSTEM_OPERATOR
from schemas.rulebooks.sections import Rules
from schemas.series import Series
from schemas.units import mw_text

CONFIRMATION, ANOMALY = "Confirmation_MarketDocument", "AnomalyReport_MarketDocument"

_INTERMEDIATE, _FINAL = "A07", "A08"
_ACCEPTED, _PARTLY_ACCEPTED, _MATCHED, _MODIFIED, _DECREASED = "A06", "A07", "A88", "A63", "A44"
_IMPOSED = "A30"
_CAUSES = {
    MatchRule.SMALLER_VALUE: "A29",
    MatchRule.OPPOSITE_DIRECTIONS: "A09",
    MatchRule.NOT_NOTIFIED: "A28",
    MatchRule.EXCHANGE_PREVAILS: "A29",
    MatchRule.CAPACITY_RIGHT: "A27",
}


@dataclass(frozen=True)
class MatchedLine:
    """A line, what counts of it, and the rule behind any mismatch, by the interval's index.

    An `imposed` line is one that the party did not notify.
    """

    line: NotificationLine
    validated_kw: Series
    rules: dict[int, MatchRule]
    imposed: bool = False
    is_purchase: bool = False


@dataclass(frozen=True)
class Matching:
    """One revision of a party's schedule as it stands at an instant."""

    party: str
    day: date
    document_id: str
    revision: int
    now: int
    lines: Sequence[MatchedLine]
    codes: Codes
    rules: Rules


def confirmation(matching: Matching, *, final: bool) -> bytes:
    """What counts of each series. Final once no interval of the day can change."""
    changed = any(
        each.imposed or each.validated_kw != each.line.power_kw for each in matching.lines
    )
    fields: list[Field] = [
        ("mRID", mrid(CONFIRMATION, matching.lines, matching.day, matching.party, matching.now)),
        ("type", _FINAL if final else _INTERMEDIATE),
        *_heading(matching, "schedule_Period.timeInterval"),
        ("confirmed_MarketDocument.mRID", matching.document_id),
        ("confirmed_MarketDocument.revisionNumber", matching.revision),
        ("domain.mRID", Eic(matching.rules.market.area_eic)),
        reason(_PARTLY_ACCEPTED if changed else _ACCEPTED),
    ]
    for each in sorted(matching.lines, key=lambda each: not each.imposed):
        notified, counted = each.line.power_kw, each.validated_kw
        if each.imposed:
            content = _series(matching, each, counted, {})
            fields.append(("Imposed_TimeSeries", [*content, reason(_IMPOSED, each.line.reference)]))
        else:
            cut = {i: _DECREASED for i, kw in enumerate(counted) if kw != notified[i]}
            content = _series(matching, each, counted, cut)
            fields.append(
                ("Confirmed_TimeSeries", [*content, reason(_MODIFIED if cut else _MATCHED)])
            )
    return document(CONFIRMATION, "451-2:confirmationdocument:5:3", fields)


def anomaly_report(matching: Matching) -> bytes:
    """The series that do not match, as they were notified, with the cause at each point."""
    fields: list[Field] = [
        ("mRID", mrid(ANOMALY, matching.lines, matching.day, matching.party, matching.now)),
        *_heading(matching, "schedule_Time_Period.timeInterval"),
        ("domain.mRID", Eic(matching.rules.market.area_eic)),
    ]
    for each in matching.lines:
        if causes := {index: _CAUSES[rule] for index, rule in each.rules.items()}:
            content = _series(matching, each, each.line.power_kw, causes)
            original: list[Field] = [
                ("marketParticipant.mRID", Eic(matching.codes.parties[matching.party])),
                ("mRID", matching.document_id),
                ("revisionNumber", matching.revision),
                ("TimeSeries", [*content, *map(reason, sorted(set(causes.values())))]),
            ]
            fields.append(("Anomaly_MarketDocument", original))
    return document(ANOMALY, "451-2:anomalydocument:5:3", fields)


def _heading(matching: Matching, period_name: str) -> Iterator[Field]:
    market, calendar = matching.rules.market, matching.rules.calendar
    yield "createdDateTime", timestamp(matching.now)
    yield from party("sender", Party(market.operator_eics[SYSTEM_OPERATOR], SYSTEM_OPERATOR_ROLE))
    receiver = Party(matching.codes.parties[matching.party], BALANCE_RESPONSIBLE_ROLE)
    yield from party("receiver", receiver)
    yield period_name, span(calendar.at(matching.day), calendar.end_of(matching.day))


def _series(
    matching: Matching, matched: MatchedLine, power_kw: Series, reasons: dict[int, str]
) -> list[Field]:
    line, calendar = matched.line, matching.rules.calendar
    business, ends = _ends(line, matched.is_purchase, matching)
    points: list[list[Field]] = [
        [("quantity", mw_text(abs(kw))), *([reason(reasons[i])] if i in reasons else [])]
        for i, kw in enumerate(power_kw)
    ]
    return [
        ("mRID", line.label),
        ("version", matching.revision),
        ("businessType", business),
        ("product", ACTIVE_POWER),
        ("objectAggregation", "A02" if "marketEvaluationPoint" in ends else "A03"),
        *((f"{name}.mRID", Eic(eic)) for name, eic in ends.items()),
        ("measurement_Unit.name", MEGAWATT),
        ("curveType", "A01"),
        period(calendar.at(matching.day), calendar.minutes, points),
    ]


def _ends(
    line: NotificationLine, is_purchase: bool, matching: Matching
) -> tuple[str, dict[str, str]]:
    """The business type, and from where to where the energy goes, in the order of the XSD."""
    codes, home = matching.codes, matching.rules.market.area_eic
    own = codes.parties[matching.party]
    unit = (
        {"marketEvaluationPoint": codes.units[line.reference]}
        if line.reference in codes.units
        else {}
    )
    match line.kind:
        case LineKind.PRODUCTION:
            return PRODUCTION, {"in_Domain": home, **unit, "in_MarketParticipant": own}
        case LineKind.CONSUMPTION:
            return CONSUMPTION, {"out_Domain": home, **unit, "out_MarketParticipant": own}
        case LineKind.EXCHANGE:
            other = codes.parties[line.reference]
            buyer, seller = (own, other) if is_purchase else (other, own)
            parties = {"in_MarketParticipant": buyer, "out_MarketParticipant": seller}
            return INTERNAL_TRADE, {"in_Domain": home, "out_Domain": home, **parties}
    abroad, onward = codes.zones[line.reference], codes.zones.get(line.to_zone, home)
    sink, source = (abroad, home) if line.kind is LineKind.EXPORT else (onward, abroad)
    return EXTERNAL_TRADE, {"in_Domain": sink, "out_Domain": source}
