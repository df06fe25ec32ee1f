import re
from datetime import date

import pytest

from schemas.calendar import Calendar
from schemas.errors import RuleError
from schemas.files.iec62325.acknowledgement import ACKNOWLEDGEMENT, acknowledgement
from schemas.files.iec62325.periods import by_interval
from schemas.files.iec62325.reading import MAX_BYTES, DocumentError, parse
from schemas.files.iec62325.writing import Party
from schemas.messages.base import Submission
from tests.documents import assert_valid, example

URN = "urn:iec62325.351:tc57wg16:451-0:test:1:0"
DAY = date(2025, 6, 17)


def xml(body):
    return f'<Test xmlns="{URN}">{body}</Test>'


def period(start, end, resolution, *points):
    listed = "".join(f"<Point><position>{n}</position><q>{q}</q></Point>" for n, q in points)
    return (
        f"<Period><timeInterval><start>{DAY}T{start}Z</start><end>{DAY}T{end}Z</end>"
        f"</timeInterval><resolution>{resolution}</resolution>{listed}</Period>"
    )


def read(content, minutes=60):
    series = parse(content.encode() if isinstance(content, str) else content, "Test")
    found = by_interval(series, Calendar("UTC", minutes), lambda p: p.one("q").scaled(3, 0, 10**6))
    return {interval: value for (_, interval), value in found.items()}


TWO_HOURS = xml(period("00:00", "02:00", "PT1H", (2, "+.5"), (1, "<!-- MW --> 7.25000 ")))


@pytest.mark.parametrize(
    "content",
    [
        TWO_HOURS,
        re.sub(r"<(/?)(?=\w)", r"<\1ns2:", TWO_HOURS).replace("xmlns", "xmlns:ns2"),
        TWO_HOURS.encode("utf-16"),
        TWO_HOURS.encode("utf-8-sig"),
        f'\n <?xml version="1.0"?>{TWO_HOURS}',
    ],
)
def test_prefixes_encodings_and_comments_change_nothing(content):
    assert read(content) == {1: 7250, 2: 500}


def test_under_a03_a_point_holds_until_the_next():
    body = "<curveType>A03</curveType>" + period("00:00", "04:00", "PT15M", (1, 1), (13, 2))
    assert read(xml(body)) == {1: 1000, 2: 1000, 3: 1000, 4: 2000}


def test_periods_of_different_resolutions_make_one_series():
    body = period("01:00", "01:30", "PT15M", (1, 2), (2, 3)) + period(
        "00:00", "01:00", "PT60M", (1, 1)
    )
    assert read(xml(body), 15) == {1: 1000, 2: 1000, 3: 1000, 4: 1000, 5: 2000, 6: 3000}


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        (period("00:00", "02:00", "PT1H", (1, 1)), "Period: expected a Point at position 2"),
        (period("00:00", "01:00", "PT1H", (1, 1), (1, 2)), r"Point\[2\]/position.*only once"),
        (period("00:00", "01:00", "PT1H", (2, 1)), "value '2': expected a number from 1 to 1"),
        (period("00:00", "01:00", "PT1H", (1, "1,5")), "q, value '1,5': expected a number"),
        (period("00:00", "01:00", "PT1H", (1, "0.0001")), "at most 3 decimals"),
        (period("00:00", "01:00", "PT25M", (1, 1)), "divides the period"),
        (period("01:00", "00:00", "PT1H", (1, 1)), "an end after the start"),
        (period("00:00", "01:00", "PT30M", (1, 1), (2, 2)), "one value for the 60 minutes"),
        (period("00:00", "00:30", "PT30M", (1, 1)), "got part of the one from"),
        (period("00:00", "01:00", "PT1H", (1, 1)) * 2, "another period also covers"),
        (period("00:00", "01:00", "PT1H", (1, 1)).replace("Z<", "<"), "expected a time"),
        ("<curveType>A05</curveType>", "expected A01 or A03"),
        ("", "expected an element Period"),
        ("<a>" * 20 + "</a>" * 20, "at most 20 deep"),
        ("<a>", "not well-formed"),
        pytest.param(" " * MAX_BYTES, "at most 4,000,000 bytes", id="too long"),
    ],
)
def test_a_flaw_is_named(body, complaint):
    with pytest.raises(DocumentError, match=complaint):
        read(xml(body))


def test_a_document_with_entities_is_refused(tmp_path):
    (tmp_path / "other").write_text("<unclosed>")
    doctype = f'<!DOCTYPE Test [<!ENTITY other SYSTEM "{(tmp_path / "other").as_uri()}">]>'
    with pytest.raises(DocumentError, match="expected no DOCTYPE"):
        read(doctype + xml("&other;"))


def test_published_prices_fill_their_days():
    root = parse(example("BE_60M_15M_mix.xml"), "Publication_MarketDocument")
    prices = by_interval(
        root.all("TimeSeries")[0],
        Calendar("Europe/Brussels", 15),
        lambda point: point.one("price.amount").scaled(2, -(10**6), 10**6),
    )
    assert len(prices) == 3 * 96
    assert [prices[date(2024, 10, 6), n] for n in (1, 4, 5)] == [5535, 5535, 4422]


@pytest.mark.parametrize("received", [None, "<mRID>7</mRID><revisionNumber>x</revisionNumber>"])
def test_a_rejection_is_a_valid_acknowledgement_whatever_it_quotes(received):
    submission = Submission(submission_id="<a>\0", sender="A", received_ms=1_750_000_000_123)
    answer = submission.rejected(RuleError("gate-closed", "late & " * 200))
    parties = Party("10X1001A1001A38Y", "A04"), Party("10X1001A1001A450", "A46")
    content = acknowledgement(answer, received and parse(xml(received).encode(), "Test"), *parties)
    root = parse(content, ACKNOWLEDGEMENT)
    assert [each.one("code").text for each in root.all("Reason")] == ["A02", "A57"]
    assert [each.text for each in root.all("received_MarketDocument.mRID")] == ["7"] * bool(
        received
    )
    assert_valid(content, "acknowledgement_v8_1")
