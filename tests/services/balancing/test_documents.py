"""ReserveBid documents in, and Acknowledgement and Activation documents out."""

import pytest

from infra.invented import invented_eic
from schemas.files.iec62325.acknowledgement import ACKNOWLEDGEMENT
from schemas.files.iec62325.activation import ACTIVATION
from schemas.files.iec62325.periods import steps
from schemas.files.iec62325.reading import parse
from schemas.messages.balancing_offers import ReserveBidDocument
from schemas.messages.dispatch import SetInstructionFormat
from schemas.messages.documents import Document
from tests.documents import assert_valid, example
from tests.scene import kw
from tests.services.balancing.room import OWNER, Room

AREA = "10Y1001A1001A990"
SPAN = "<start>2025-06-17T07:00Z</start><end>2025-06-17T08:00Z</end>"
UP, DOWN, YES, NO = "A01", "A02", "A01", "A02"


def coded(name, code):
    return f'<{name}.mRID codingScheme="A01">{code}</{name}.mRID>'


def bid(direction, price, megawatts, divisible=YES, unit="G"):
    return f"""<Bid_TimeSeries><mRID>{price}</mRID><businessType>B74</businessType>
    {coded("acquiring_Domain", AREA)}{coded("connecting_Domain", AREA)}
    <quantity_Measurement_Unit.name>MAW</quantity_Measurement_Unit.name>
    <divisible>{divisible}</divisible>{coded("registeredResource", invented_eic("W", unit))}
    <flowDirection.direction>{direction}</flowDirection.direction>
    <Period><timeInterval>{SPAN}</timeInterval><resolution>PT60M</resolution>
    <Point><position>1</position><quantity.quantity>{megawatts}</quantity.quantity>
    <energy_Price.amount>{price}</energy_Price.amount></Point></Period></Bid_TimeSeries>"""


def document(*bids):
    parties = "".join(
        coded(f"{side}_MarketParticipant", invented_eic("X", code))
        + "<{0}>{1}</{0}>".format(f"{side}_MarketParticipant.marketRole.type", role)
        for side, code, role in (("sender", OWNER, "A46"), ("receiver", "TSO", "A04"))
    )
    return f"""<ReserveBid_MarketDocument
    xmlns="urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:4">
    <mRID>bids-1</mRID><revisionNumber>1</revisionNumber><type>A37</type>{parties}
    <createdDateTime>2025-06-16T08:00:00Z</createdDateTime>
    <reserveBid_Period.timeInterval>{SPAN}</reserveBid_Period.timeInterval>
    {coded("domain", AREA)}{"".join(bids)}</ReserveBid_MarketDocument>""".encode()


BIDS = (bid(UP, 300, 45), bid(DOWN, 200, 10), bid(UP, 200, 25), bid(DOWN, 100.5, 20, NO))
GOOD = document(*BIDS)


@pytest.fixture
def room():
    room = Room().plant("G", size=100, minimum_kw=kw(20), running=30)
    return room.plant("L", size=20, is_load=True, running=12).at("2025-06-16 12:00")


def send(room, content):
    """The answer, and the reason codes of its XML."""
    answer = room.submit(ReserveBidDocument, OWNER, content=content)
    root = parse(room.mail(OWNER, Document)[-1].content, ACKNOWLEDGEMENT)
    return answer, [each.one("code").text for each in root.all("Reason")]


def test_bids_become_pairs_in_the_directions_that_they_were_sent(room):
    answer, codes = send(
        room, document(*BIDS, bid(UP, 250, 7, NO, "L"), bid(DOWN, 260, 3, NO, "L"))
    )
    assert (answer.accepted, codes) == (True, ["A01"])
    room.open()
    assert room.need(99, direction="down") == [("G", 10, 200), ("G", 20, 100.5), ("L", 3, 260)]
    assert room.need(99) == [("L", 7, 250)]


def test_a_revision_that_was_overtaken_is_refused(room):
    second = GOOD.replace(b"<revisionNumber>1", b"<revisionNumber>2")
    assert send(room, second)[0].accepted
    assert "expected revision 2 of this document" in send(room, GOOD)[0].reason
    assert send(room, GOOD.replace(b"bids-1", b"bids-2"))[0].accepted


def test_an_activation_is_also_sent_as_xml_to_whoever_asks(room):
    send(room, GOOD)
    room.open().need(1)
    room.accept(SetInstructionFormat, OWNER, xml=True)
    assert room.need(12.5, "10:10", "10:31") == [("G", 12.5, 200)]
    answered, ordered = room.mail(OWNER, Document)
    series = parse(ordered.content, ACTIVATION).one("TimeSeries")
    [(start_ms, end_ms, point)] = steps(series)
    assert {"start_ms": start_ms, "end_ms": end_ms} == room.period("10:10", "10:31")
    assert (point.one("quantity").text, series.one("flowDirection.direction").text) == (
        "12.500",
        UP,
    )
    assert series.one("registeredResource.mRID").text == invented_eic("W", "G")
    assert_valid(GOOD, "reservebiddocument_v7_4")
    assert_valid(answered.content, "acknowledgement_v8_1")
    assert_valid(ordered.content, "activationdocument_v6_2")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"<a", "not well-formed"),
        (GOOD.replace(b"<Period>", b"<priority>1</priority><Period>"), "cannot express priority"),
        (GOOD.replace(b"MAW", b"KWT"), "value 'KWT': expected MAW"),
        (GOOD.replace(b"<Period>", b"<currency_Unit.name>EUR</currency_Unit.name><Period>"), "MDL"),
        (GOOD.replace(invented_eic("X", OWNER).encode(), b"10X"), "sender_MarketParticipant.mRID"),
        (document(*BIDS[:3]), "add up to the 30.000 MW notified, got 10.000"),
        (document(bid(UP, 300, 45, NO), *BIDS[1:]), "Bid_TimeSeries[1]/divisible, value 'A02'"),
        (document(bid(UP, 150, 5), *BIDS[1:]), "G on 2025-06-17: expected the prices"),
        (document(*BIDS, bid(UP, 1, 1, unit="Z")), "OWNER has no unit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_flawed_document_is_refused_whole(room, content, complaint):
    answer, codes = send(room, content)
    assert complaint in answer.reason
    assert codes[0] == "A02"
    assert room.open().need(1) == [("G", 1, 2000)]  # The default offer.


@pytest.mark.parametrize(
    ("name", "attribute"),
    [
        ("Simple", "minimum_Quantity.quantity"),
        ("Complex_Exclusive", "exclusiveBidsIdentification"),
        ("Complex_Inclusive", "inclusiveBidsIdentification"),
        ("Complex_Multipart", "multipartBidIdentification"),
    ],
)
def test_statnetts_examples_are_refused_by_the_attribute_that_these_rules_lack(
    room, name, attribute
):
    answer, codes = send(room, example(f"SN_{name}_ReserveBid_MarketDocument.xml"))
    assert attribute in answer.reason.partition("cannot express")[2]
    assert codes == ["A02", "A94"]
    assert_valid(room.mail(OWNER, Document)[-1].content, "acknowledgement_v8_1")
