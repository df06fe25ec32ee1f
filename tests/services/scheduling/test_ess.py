"""Schedules in the legacy ESS, versions 2.3 and 3.3, and documents that are not taken."""

import pytest
from lxml import etree

from schemas.messages.documents import Document
from schemas.messages.scheduling import ContractedPosition
from tests.scene import Scene
from tests.services.scheduling.plans import notify, sale
from tests.services.scheduling.test_documents import JUNE_17, MD, A, B, joined, send

DOCTYPE = '<!DOCTYPE ScheduleMessage SYSTEM "schedule-xml.dtd">'


def elements(**values):
    return "".join(f'<{name} v="{value}"/>' for name, value in values.items())


def message(version="2.3", prologue=DOCTYPE):
    """A sells 12.5 MW to B all day."""
    major, release = version.split(".")
    day = "/".join(JUNE_17)
    points = "".join(f"\n<Interval>{elements(Pos=n + 1, Qty=12.5)}</Interval>" for n in range(24))
    return (
        f'{prologue}<ScheduleMessage DtdVersion="{major}" DtdRelease="{release}">'
        + elements(MessageIdentification="plan", MessageVersion=2, MessageType="A01")
        + elements(SenderIdentification=A, SenderRole="A08", ScheduleTimeInterval=day)
        + "<ScheduleTimeSeries>"
        + elements(SendersTimeSeriesIdentification="to-B", BusinessType="A02")
        + elements(Product="8716867000016", InArea=MD, OutArea=MD, InParty=B, OutParty=A)
        + f"{elements(MeasurementUnit='MAW')}<Period>"
        + f"{elements(TimeInterval=day, Resolution='PT60M')}{points}"
        + "</Period></ScheduleTimeSeries></ScheduleMessage>"
    )


@pytest.fixture
def scene():
    return joined(Scene())


def latest(scene):
    return {each.kind: etree.fromstring(each.content) for each in scene.mail("A", Document)}


def values(root, path):
    return [each.get("v") for each in root.iterfind(path)]


@pytest.mark.parametrize("version", ["2.3", "3.3"])
def test_it_is_taken_and_answered_in_the_version_that_came(scene, version):
    assert send(scene, message(version)).accepted
    notify(scene, "B", sale("A", -10))
    assert scene.mail("A", ContractedPosition)[-1].energy_wh == (10_000_000,) * 24
    found = latest(scene)
    assert found.keys() == {"AcknowledgementMessage", "ConfirmationReport", "AnomalyReport"}
    assert {f"{e.get('DtdVersion')}.{e.get('DtdRelease')}" for e in found.values()} == {version}
    receipt, report = found["AcknowledgementMessage"], found["ConfirmationReport"]
    assert values(receipt, "ReceivingMessageIdentification") == ["plan"]
    assert values(receipt, "Reason/ReasonCode") == ["A01"]
    assert values(report, "ConfirmedMessageVersion") == ["2"]
    assert values(report, "TimeSeriesConfirmation/Period/Interval/Qty") == ["10.000"] * 24
    assert values(found["AnomalyReport"], "TimeSeriesAnomaly/Reason/ReasonCode") == ["A29"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('Qty v="12.5"', 'Qty v="x"', "line 2, ScheduleTimeSeries/Period/Interval[1]/Qty, value"),
        ('<MeasurementUnit v="MAW"/>', "", "expected an element MeasurementUnit"),
        ('<MessageType v="A01"/>', "", "ScheduleMessage: expected an element MessageType"),
        (MD, "10YRO-TEL------P", f"expected {MD}"),
        (f'<InArea v="{MD}"/><OutArea v="{MD}"/>', '\n\n<InArea v="X"/>', "line 3, Domain"),
        ("T21:00Z", "T00:00Z", "such as 2025-06-16 from 2025-06-15T21:00:00Z to 2025-06-16T21:00"),
    ],
)
def test_a_fault_is_named_in_the_senders_own_terms(scene, old, new, words):
    assert words in send(scene, message().replace(old, new)).reason
    assert values(latest(scene)["AcknowledgementMessage"], "Reason/ReasonCode") == ["A02", "A94"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (message(prologue='<!DOCTYPE ScheduleMessage [<!ENTITY a "1">]>'), "no DOCTYPE"),
        (message().replace('"12.5"', '"1&lost;2"'), "no DOCTYPE"),
        (message("4.0"), "expected ESS version 2.3 or 3.3"),
        ('<!DOCTYPE BidDocument SYSTEM "b.dtd"><BidDocument/>', "bid for cross-border capacity"),
        ("<ReserveBidDocument/>", "send a ReserveBid_MarketDocument"),
    ],
    ids=range(5),
)
def test_what_is_not_taken_is_named(scene, content, words):
    assert words in send(scene, content).reason
