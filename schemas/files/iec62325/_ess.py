"""The ETSO Scheduling System's messages, versions 2.3 and 3.3, which IEC 62325-451-2 succeeded.

They say the same in other names, with each value in an attribute `v`. So a schedule is turned
into its successor and read as that, and the answers are turned back.
"""

import re
from collections.abc import Mapping

from lxml import etree

from schemas.files.iec62325.reading import ESS_SCHEDULE, NAMESPACE, DocumentError, Node

VERSIONS = ("2.3", "3.3")

_SERIES = {
    "SendersTimeSeriesIdentification": "mRID",
    "SendersTimeSeriesVersion": "version",
    "BusinessType": "businessType",
    "Product": "product",
    "ObjectAggregation": "objectAggregation",
    "InArea": "in_Domain.mRID",
    "OutArea": "out_Domain.mRID",
    "MeteringPointIdentification": "marketEvaluationPoint.mRID",
    "InParty": "in_MarketParticipant.mRID",
    "OutParty": "out_MarketParticipant.mRID",
    "MeasurementUnit": "measurement_Unit.name",
    "Period": "Period",
    "TimeInterval": "timeInterval",
    "Resolution": "resolution",
    "Interval": "Point",
    "Pos": "position",
    "Qty": "quantity",
}
_HEADER = {
    "MessageIdentification": "mRID",
    "MessageVersion": "revisionNumber",
    "MessageType": "type",
    "MessageDateTime": "createdDateTime",
    "SenderIdentification": "sender_MarketParticipant.mRID",
    "SenderRole": "sender_MarketParticipant.marketRole.type",
    "ReceiverIdentification": "receiver_MarketParticipant.mRID",
    "ReceiverRole": "receiver_MarketParticipant.marketRole.type",
    "ScheduleTimeInterval": "schedule_Time_Period.timeInterval",
    "Domain": "domain.mRID",
    "SubjectParty": "subject_MarketParticipant.mRID",
    "ScheduleTimeSeries": "TimeSeries",
}
_REASON = {"Reason": "Reason", "code": "ReasonCode", "text": "ReasonText"}
_OLD_IN_SERIES = {new: old for old, new in _SERIES.items()} | _REASON
_OLD_IN_HEADER = {new: old for old, new in _HEADER.items()} | {
    "Reason": "Reason",
    "received_MarketDocument.mRID": "ReceivingMessageIdentification",
    "received_MarketDocument.revisionNumber": "ReceivingMessageVersion",
    "schedule_Period.timeInterval": "ScheduleTimeInterval",
    "confirmed_MarketDocument.mRID": "ConfirmedMessageIdentification",
    "confirmed_MarketDocument.revisionNumber": "ConfirmedMessageVersion",
    "Confirmed_TimeSeries": "TimeSeriesConfirmation",
    "Imposed_TimeSeries": "ImposedTimeSeries",
    "Anomaly_MarketDocument": "TimeSeriesAnomaly",
}
_OLD_IN_ANOMALY = {
    "marketParticipant.mRID": "MessageSenderIdentification",
    "mRID": "SendersMessageIdentification",
    "revisionNumber": "SendersMessageVersion",
}
_OLD_IN_IMPOSED = _OLD_IN_SERIES | {
    "mRID": "ImposedTimeSeriesIdentification",
    "version": "ImposedTimeSeriesVersion",
}
_OLD_ROOTS = {
    "Acknowledgement_MarketDocument": "AcknowledgementMessage",
    "Confirmation_MarketDocument": "ConfirmationReport",
    "AnomalyReport_MarketDocument": "AnomalyReport",
}
_NEW = f"{{{NAMESPACE}451-2:scheduledocument:5:2}}"


def version_of(root: Node) -> str:
    """An ESS message's version, or an empty string for a document of IEC 62325."""
    if root.name != ESS_SCHEDULE:
        return ""
    version = f"{root.element.get('DtdVersion', '')}.{root.element.get('DtdRelease', '')}"
    if version not in VERSIONS:
        raise root.error(f"expected ESS version {' or '.join(VERSIONS)}, got {version[:20]!r}")
    return version


def as_successor(root: Node, area_eic: str) -> Node:
    """Convert an ESS schedule to the IEC 62325 document that succeeded it.

    Version 2.3 has no domain. It is the market's, unless the series name only other areas.
    """
    new = etree.Element(f"{_NEW}Schedule_MarketDocument")
    new.sourceline = root.element.sourceline
    _copy_to_successor(root, new, _HEADER)
    if not root.all("Domain"):
        areas = list(root.element.iter("{*}InArea", "{*}OutArea"))
        domain = etree.SubElement(new, f"{_NEW}domain.mRID")
        domain.text, domain.sourceline = area_eic, new.sourceline
        if areas and all(each.get("v") != area_eic for each in areas):
            domain.text, domain.sourceline = areas[0].get("v", ""), areas[0].sourceline
    return Node(new)


def _copy_to_successor(old: Node, parent: etree._Element, names: Mapping[str, str]) -> None:
    for child in (each for each in old if each.name in names):
        element = etree.SubElement(parent, _NEW + names[child.name])
        element.sourceline, value = child.element.sourceline, child.element.get("v", "")
        if child.name.endswith("TimeInterval"):
            for name, text in zip(("start", "end"), value.split("/", 1), strict=False):
                end = etree.SubElement(element, _NEW + name)
                end.text, end.sourceline = text, element.sourceline
        else:
            element.text = value
            _copy_to_successor(child, element, _SERIES)


def in_old_names(error: DocumentError) -> DocumentError:
    """The same fault, with the elements named as the sender wrote them."""

    def old(step: str, depth: int) -> str:
        name, bracket, place = step.partition("[")
        return (_OLD_IN_SERIES if depth else _OLD_IN_HEADER).get(name, name) + bracket + place

    steps = error.field.split("/") if error.field else []
    field = "/".join(old(step, depth) for depth, step in enumerate(steps))
    reason = str(error).replace(error.field or "Schedule_MarketDocument", field or ESS_SCHEDULE, 1)
    return DocumentError(
        re.sub(r"(?<=expected an element )\S+$", lambda name: old(name[0], len(steps)), reason),
        field,
    )


def answer_in(version: str, kind: str, content: bytes) -> tuple[str, bytes]:
    """The name and content of one of our documents in a version of ESS; as it is without one."""
    if not version:
        return kind, content
    major, release = version.split(".")
    root = etree.Element(_OLD_ROOTS[kind], DtdVersion=major, DtdRelease=release)
    names = dict(_OLD_IN_HEADER)
    if version == "2.3" or kind != "Confirmation_MarketDocument":
        del names["domain.mRID"]
    _copy_to_old(Node(etree.fromstring(content)), root, names)
    return root.tag, etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _copy_to_old(new: Node, parent: etree._Element, names: Mapping[str, str]) -> None:
    children = [each for each in new if each.name in names]
    if new.name.endswith("TimeSeries"):  # ESS gives a series' reasons before its period.
        children.sort(key=lambda child: child.name == "Period")
    for child in children:
        element = etree.SubElement(parent, names[child.name])
        if child.name.endswith("timeInterval"):
            element.set("v", f"{child.one('start').text}/{child.one('end').text}")
        elif child.name == "Anomaly_MarketDocument":
            _copy_to_old(child, element, _OLD_IN_ANOMALY)
            _copy_to_old(child.one("TimeSeries"), element, _OLD_IN_SERIES)
        elif len(child.element):
            is_imposed = child.name == "Imposed_TimeSeries"
            _copy_to_old(child, element, _OLD_IN_IMPOSED if is_imposed else _OLD_IN_SERIES)
        else:
            element.set("v", child.text)
            if scheme := child.element.get("codingScheme"):
                element.set("codingScheme", scheme)
