"""Offers, schedules and readings as spreadsheets save them."""

import io
import zipfile
from datetime import date, datetime

import pytest
from openpyxl import Workbook

from schemas.errors import InputError
from schemas.files import workbook
from schemas.files.order_events import read_order_events
from schemas.files.sheets import as_csv
from schemas.files.table import Table
from schemas.files.uploads import FORMS
from schemas.messages.batches import DayOfReadings
from schemas.messages.day_ahead import StandingOffer
from schemas.messages.scheduling import ContractedPosition
from tests.scene import DAY, Scene, rules

RULES = rules()
CLEAN = """day,side,interval,price,quantity,kind,order_id
2025-06-17,sell,1,1250.5,10.125,step,
2025-06-17,sell,1,900,5,step,
2025-06-17,buy,2,30,1,block,Țară
2025-06-17,buy,3,30,2,block,Țară
"""
ROMANIAN = """Ziua de livrare;Sens;Interval;Preț (MDL/MWh);Cantitate (MW);Tip;ID ofertă
17.06.2025;Vânzare;1;1.250,50;10,125;treaptă;
17.06.2025;vanzare;1;900;5;;
17.6.2025;CUMPĂRARE;2;30;1;bloc;Țară
17.06.2025;cumpărare;3;30;2;bloc;Țară
"""
CELLS = [
    ["day", "side", "interval", "price", "quantity", "kind", "order_id"],
    [datetime.fromisoformat("2025-06-17"), "sell", 1.0, 1250.5, 10.125],
    [DAY, "sell", 1, "900,00", 0.1 * 3 / 0.06],
    ["17.06.2025", "buy", 2, 30, 1, "block", "Țară"],
    [DAY, "buy", 3, 30, 2, "block", "Țară"],
]


def xlsx(*sheets):
    book, content = Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def read(content, kind="day-ahead-offers"):
    return FORMS[kind].read("f", content.encode() if isinstance(content, str) else content, RULES)


def refusal(content, kind="day-ahead-offers"):
    with pytest.raises(InputError) as caught:
        read(content, kind)
    return str(caught.value)


def test_the_clean_file():
    [[buy, sell]] = [batch.parts for batch in read(CLEAN).batches]
    assert [(s.price_cents, s.power_kw) for s in sell.steps] == [(90_000, 5_000), (125_050, 10_125)]
    assert [(leg.interval, leg.power_kw) for leg in buy.blocks[0].legs] == [(2, 1_000), (3, 2_000)]
    assert (buy.day, buy.side, buy.blocks[0].order_id) == (DAY, "buy", "Țară")


SAVED = {
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "a title and empty rows": "Offers for June\n\n" + CLEAN.replace("\n", "\r\n,,,,,,\r\n"),
    "capitals": CLEAN.upper().replace("ȚARĂ", "Țară"),
    "day first with points": CLEAN.replace("2025-06-17", "17.06.2025"),
    "day first with slashes": CLEAN.replace("2025-06-17", "17/06/2025 00:00"),
    "Romanian": ROMANIAN,
    "a workbook": xlsx(CELLS),
    "a workbook with a title and notes": xlsx(
        [["Notes"]], [["Offers"], [], *CELLS[:2], [], *CELLS[2:]]
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_form_gives_what_the_clean_file_gives(form):
    assert read(SAVED[form]).batches == read(CLEAN).batches


@pytest.mark.parametrize("letter", ["ţ", "?"], ids=["with a cedilla", "lost in saving"])
def test_romanian_headings_in_windows_1250(letter):
    saved = ROMANIAN.replace("Țară", "k").replace("ț", letter).encode("cp1250")
    assert read(saved).batches == read(CLEAN.replace("Țară", "k")).batches


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("2025-06-17", "05/06/2025"), "the day or the month may come first"),
        (CLEAN.replace("2025-06-17", "06/17/2025"), "the month seems to come first"),
        (CLEAN.replace("2025-06-17", "31.06.2025"), "expected a day"),
        (CLEAN.replace("2025-06-17", "17.06.25"), "expected a day"),
        (CLEAN.replace("quantity", "quantity (GJ)"), "no column quantity"),
        (CLEAN.replace("kind", "Preț"), "column price is repeated"),
        (CLEAN.partition("\n")[0], "at least one row"),
        (xlsx(CELLS, CELLS), "all have the header"),
        (xlsx([CELLS[0], [DAY, "sell", 1, "=1+1", 5]]), "line 2, column price"),
        (xlsx(CELLS)[:900], "damaged workbook"),
        (xlsx([[None] * 1000 + [1]]), "1,000 columns"),
    ],
    ids=range(11),
)
def test_what_is_ambiguous_or_wrong_is_named(content, words):
    assert words in refusal(content)


def test_another_date_in_the_file_settles_the_order():
    table = Table("f", "day\n05/06/2025\n17/06/2025", ["day"])
    assert table.parse(lambda row: row.day("day")) == [date(2025, 6, 5), DAY]


def test_an_instant_may_begin_with_the_day():
    table = Table("f", "Început\n01.10.2025 00:00+03:00", ["start"])
    assert table.parse(lambda row: row.instant("start")) == [1_759_266_000_000]


def test_a_workbook_that_unpacks_past_the_limit_is_not_opened(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 10**6)
    content = io.BytesIO(xlsx(CELLS))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    assert "unpacks to more than" in refusal(content.getvalue())


def test_the_replay_commands_have_the_same_reader(tmp_path):
    header = ["Acțiune", "Ordin", "Participant", "Interval", "Sens", "Preț", "Cantitate"]
    (path := tmp_path / "o.xlsx").write_bytes(xlsx([header, ["nou", 7, "A", 3, "vânzare", 1.5, 2]]))
    [(_, _, order)] = read_order_events(path, DAY)
    assert (order.order_id, order.side, order.price_cents, order.power_kw) == (
        "7",
        "sell",
        150,
        2000,
    )


def test_every_bad_row_is_listed_by_its_line():
    rows = "".join(f"{DAY},sell,25,1,1,,\n" for _ in range(200))
    lines = refusal(CLEAN + rows).splitlines()
    assert [line.split(",")[1] for line in lines] == [f" line {n}" for n in range(6, 206)]


def test_a_rule_that_one_part_breaks_undoes_the_others_and_is_traced_to_its_line():
    scene = Scene().at("2025-06-16 09:00").join("A")
    upload = read(CLEAN.replace("1250.5", "10001"))
    answers = scene.market.submit([upload.batches[0].but(sender="A")])
    [fault] = upload.faults(answers)
    assert (fault.startswith("f, line 2: "), fault.endswith("point 104)")) == (True, True)

    trial = read(CLEAN).batches[0].but(sender="A", submission_id="t", trial=True)
    assert scene.market.submit([trial])[0].accepted
    assert scene.mail("A", StandingOffer) == []
    scene.market.submit([trial.but(submission_id="u", trial=False)])
    assert [(o.side, o.version) for o in scene.mail("A", StandingOffer)] == [
        ("buy", 1),
        ("sell", 1),
    ]


def test_a_part_cannot_name_another_participant():
    scene, [batch] = Scene().at("2025-06-16 09:00").join("A", "B"), read(CLEAN).batches
    forged = tuple(part.but(participant="B", sender="MARKET-OPERATOR") for part in batch.parts)
    scene.market.submit([batch.but(sender="A", parts=forged)])
    assert (len(scene.mail("A", StandingOffer)), scene.mail("B", StandingOffer)) == (2, [])


def test_a_filled_in_notification_template_is_accepted_and_a_gap_named():
    header, *rows = FORMS["notifications"].blank(DAY, RULES.on(DAY))
    rows = [[*row[:4], "2.5", *row[5:]] for row in rows]
    scene = Scene().at("2025-06-16 09:00").join("A", role="supplier")
    [batch] = read(as_csv([header, *rows]), "notifications").batches
    assert scene.market.submit([batch.but(sender="A")])[0].accepted
    assert scene.mail("A", ContractedPosition)[-1].planned_wh == (-2_500_000,) * 24
    assert refusal(as_csv([header, *rows[:-1]]), "notifications").endswith("for interval 24")


def test_balancing_pairs_are_put_in_order_of_price():
    text = f"Unitate,Zi,Interval,Preț,Cantitate\ng1,{DAY},1,200,3\nG1,{DAY},1,100,0"
    [offer] = read(text, "balancing-offers").batches[0].parts
    assert (offer.unit, [(p.price_cents, p.power_kw) for p in offer.pairs]) == (
        "G1",
        [(10_000, 0), (20_000, 3000)],
    )


def test_readings_become_unbroken_runs_and_a_batch_for_each_day():
    rows = [
        (17, 2, "-0.5", ""),
        (17, 1, 1, ""),
        (17, 3, 3, "estimat"),
        (17, 5, 5, ""),
        (18, 1, 0, ""),
    ]
    text = "point,day,interval,energy,quality\n" + "".join(
        "P,2025-06-{},{},{},{}\n".format(*r) for r in rows
    )
    first, second = read(text, "readings").batches
    assert [(p.first_interval, p.energy_wh, p.quality) for p in first.parts] == [
        (1, (1_000_000, -500_000), "measured"),
        (3, (3_000_000,), "estimated"),
        (5, (5_000_000,), "measured"),
    ]
    with pytest.raises(ValueError, match="only readings of 2025-06-17"):
        DayOfReadings(submission_id="x", day=DAY, parts=second.parts)
    assert "line 2 gives this interval too" in refusal(text + "P,2025-06-17,2,1,", "readings")
