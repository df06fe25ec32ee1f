"""Schedules in IEC 62325 XML, written here by hand as a participant's system would."""

import re
from datetime import date

import pytest
from lxml import etree

from infra.invented import invented_eic
from schemas.messages.documents import Document
from schemas.messages.scheduling import ScheduleDocument
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition
from tests.documents import assert_valid
from tests.scene import DAY, Scene, wh
from tests.services.scheduling.plans import notify, positions, sale

MD, RO = "10Y1001A1001A990", "10YRO-TEL------P"
A, B = invented_eic("X", "A"), invented_eic("X", "B")
JUNE_17 = "2025-06-16T21:00Z", "2025-06-17T21:00Z"


def interval(start, end):
    return f"<start>{start}</start><end>{end}</end>"


def period(points, span=JUNE_17, resolution="PT60M"):
    listed = "".join(
        f"<Point><position>{n}</position><quantity>{mw}</quantity></Point>"
        for n, mw in points.items()
    )
    return (
        f"<Period><timeInterval>{interval(*span)}</timeInterval>"
        f"<resolution>{resolution}</resolution>{listed}</Period>"
    )


def series(name, business, periods, curve="A03", **ends):
    named = "".join(f'<{e}.mRID codingScheme="A01">{eic}</{e}.mRID>' for e, eic in ends.items())
    return (
        f"<TimeSeries><mRID>{name}</mRID><version>1</version>"
        f"<businessType>{business}</businessType><product>8716867000016</product>"
        f"<objectAggregation>A03</objectAggregation>{named}"
        f"<measurement_Unit.name>MAW</measurement_Unit.name><curveType>{curve}</curveType>"
        f"{periods}</TimeSeries>"
    )


def to_b(periods, **fields):
    return series("to-B", "A02", periods, in_MarketParticipant=B, out_MarketParticipant=A, **fields)


def schedule(*content, revision=1, span=JUNE_17, version="5:2"):
    parties = "".join(
        f'<{end}_MarketParticipant.mRID codingScheme="A01">{eic}</{end}_MarketParticipant.mRID>'
        f"<{end}_MarketParticipant.marketRole.type>{role}</{end}_MarketParticipant.marketRole.type>"
        for end, eic, role in (("sender", A, "A08"), ("receiver", B, "A04"))
    )
    return (
        "<Schedule_MarketDocument "
        f'xmlns="urn:iec62325.351:tc57wg16:451-2:scheduledocument:{version}">'
        f"<mRID>plan</mRID><revisionNumber>{revision}</revisionNumber><type>A01</type>"
        "<process.processType>A17</process.processType>"
        f"<process.classificationType>A01</process.classificationType>{parties}"
        "<createdDateTime>2025-06-16T06:00:00Z</createdDateTime>"
        f"<schedule_Time_Period.timeInterval>{interval(*span)}</schedule_Time_Period.timeInterval>"
        f'<domain.mRID codingScheme="A01">{MD}</domain.mRID>{"".join(content)}'
        "</Schedule_MarketDocument>"
    )


def joined(scene):
    scene.at("2025-06-16 09:00").join("A", "B").unit("A-1", "A", 50)
    return scene


@pytest.fixture
def scene():
    return joined(Scene())


def send(scene, text):
    return scene.submit(ScheduleDocument, "A", content=text.encode())


def found(scene, kind, path):
    """The texts at a path in the latest document of a kind."""
    content = [each for each in scene.mail("A", Document) if kind in each.kind][-1].content
    steps = "/".join(f"{{*}}{step}" for step in path.split("/"))
    return [element.text for element in etree.fromstring(content).iterfind(steps)]


FULL = (
    series(
        "plant",
        "A01",
        period({1: 40}),
        in_Domain=MD,
        marketEvaluationPoint=invented_eic("W", "A-1"),
    ),
    series("load", "A04", period({1: 5}), out_Domain=MD),
    series("export", "A03", period({1: 0, 24: 3}), in_Domain=RO, out_Domain=MD),
    to_b(period({1: 10, 3: 12.5})),
)


@pytest.mark.parametrize("version", ["5:0", "5:1", "5:2"])
def test_a_schedule_becomes_a_position_and_omitted_positions_repeat(scene, version):
    notify(scene, "B", sale("A", -20))
    prefixed = re.sub(r"<(/?)(?=\w)", r"<\1s:", schedule(*FULL, version=version))
    assert send(scene, prefixed.replace("xmlns", "xmlns:s")).accepted
    assert positions(scene)["A"] == (wh(10),) * 2 + (wh(12.5),) * 22
    assert found(scene, "Acknowledgement", "Reason/code") == ["A01"]


def test_periods_of_different_resolutions_make_one_day_of_25_hours(scene):
    start, noon, end = "2025-10-25T21:00Z", "2025-10-26T10:00Z", "2025-10-26T22:00Z"
    periods = period(dict.fromkeys(range(1, 14), 1), (start, noon)) + period(
        dict.fromkeys(range(1, 49), 2), (noon, end), "PT15M"
    )
    notify(scene.at("2025-10-25 09:00"), "B", sale("A", -9, count=25), day=date(2025, 10, 26))
    assert send(scene, schedule(to_b(periods, curve="A01"), span=(start, end))).accepted
    assert positions(scene, date(2025, 10, 26))["A"] == (wh(1),) * 13 + (wh(2),) * 12


def test_a_mismatch_brings_an_anomaly_report_and_its_mending_a_clean_confirmation(scene):
    send(scene, schedule(to_b(period({1: 10}))))
    assert found(scene, "Anomaly", "Anomaly_MarketDocument/TimeSeries/Reason/code") == ["A28"]
    notify(scene, "B", sale("A", [-7] + [-10] * 23))
    assert found(scene, "Anomaly", "Anomaly_MarketDocument/TimeSeries/Reason/code") == ["A29"]
    counted = found(scene, "Confirmation", "Confirmed_TimeSeries/Period/Point/quantity")
    assert counted == ["7.000"] + ["10.000"] * 23
    assert found(scene, "Confirmation", "Reason/code") == ["A07"]
    notify(scene, "B", sale("A", -10))
    assert found(scene, "Confirmation", "Reason/code") == ["A06"]
    assert found(scene, "Confirmation", "type") == ["A07"]
    assert found(scene.at("2025-06-17 22:00"), "Confirmation", "type") == ["A08"]


def buy_on_the_exchange(scene):
    bought = ExchangePosition(
        market=Market.DAY_AHEAD, participant="A", day=DAY, energy_wh=(-wh(4),) * 24
    )
    scene.market.publish("day-ahead", [bought])


def test_trades_on_the_exchange_that_a_schedule_lacks_are_imposed(scene):
    send(scene, schedule())
    buy_on_the_exchange(scene)
    assert found(scene, "Confirmation", "Imposed_TimeSeries/in_MarketParticipant.mRID") == [A]
    assert (
        found(scene, "Confirmation", "Imposed_TimeSeries/Period/Point/quantity") == ["4.000"] * 24
    )


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("plain words", "A94", "not well-formed"),
        ('<!DOCTYPE x [<!ENTITY e "1">]>' + schedule(), "A94", "DOCTYPE"),
        (schedule(revision=1), "A51", "above 1"),
        (schedule(revision=2).replace(A, B), "A94", f"expected {A}"),
        (schedule(revision=2, version="4:1"), "A94", "version 5.0"),
        (schedule(revision=2, span=(JUNE_17[0], "2025-06-17T22:00Z")), "A94", "one whole day"),
        (schedule(to_b(period({1: 1}), curve="A01"), revision=2), "A94", "position 2"),
        (schedule(to_b(period({1: -1})), revision=2), "A94", "quantity, value '-1'"),
        (schedule(to_b(period({1: 1}, (JUNE_17[0], "2025-06-17T20:00Z")))), "A94", "all 24"),
        (schedule(*FULL, FULL[0], revision=2), "A94", "only once"),
        (schedule(*FULL, revision=2).replace(">40<", ">51<"), "A42", "has 50.000 MW"),
    ],
)
def test_a_bad_document_is_rejected_with_its_reason_and_the_one_before_stands(
    scene, text, code, words
):
    send(scene, schedule(to_b(period({1: 10}))))
    answer = send(scene, text)
    assert not answer.accepted and words in answer.reason
    assert found(scene, "Acknowledgement", "Reason/code") == ["A02", code]
    notify(scene, "B", sale("A", -10))
    assert positions(scene)["A"][0] == wh(10)


def test_every_document_validates_against_its_schema(scene):
    assert_valid(schedule(*FULL).encode(), "schedule_v5_2")
    schemas = {"Ack": "acknowledgement_v8_1", "Con": "confirmation_v5_3", "Ano": "anomaly_v5_3"}
    send(scene, schedule(*FULL))
    send(scene, "plain words")
    buy_on_the_exchange(scene)
    documents = scene.at("2025-06-17 22:00").mail("A", Document)
    assert len({each.kind for each in documents}) == 3
    for each in documents:
        assert_valid(each.content, schemas[each.kind[:3]])


def test_a_schedule_is_matched_and_answered_on_the_bus(on_bus):
    scene = joined(on_bus("scheduling")[0])
    notify(scene, "B", sale("A", -7))
    assert send(scene, schedule(to_b(period({1: 10})))).accepted
    assert found(scene, "Confirmation", "Confirmed_TimeSeries/Period/Point/quantity")[0] == "7.000"
    assert positions(scene)["B"][0] == -wh(7)
