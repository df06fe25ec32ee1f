"""Meter exports in the layouts that metering systems write. None is misread in silence."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from schemas.calendar import time_zone
from tests.schemas.files.sheets import kwh, parts, read, refusal, sheet
from tests.schemas.files.test_uploads import xlsx

QUARTERS = ["00:00", "00:15", "00:30", "00:45", "01:00"]
OWN = "point;day;interval;"


def quarters(row, first=0):
    return [row.format(t=QUARTERS[n + first], end=QUARTERS[n + 1]) for n in range(4)]


# In each, P1 draws 100 kWh in the first hour of 17 June.
SAME_HOUR = {
    "Wh in a heading": OWN + "Energy [Wh]\nP1;17.06.2025;1;-100000",
    "a row of units": OWN + "energy\n;;;[kWh]\nP1;17.06.2025;1;-100",
    "a column of units without a heading": OWN + "energy;\nP1;17.06.2025;1;-100;kWh",
    "the unit in the title": "Toate valorile în kWh\n\n" + OWN + "energy\nP1;17.06.2025;1;-100",
    "thousands of kWh": OWN + "Потребление, тыс. кВт·ч\nP1;17.06.2025;1;0,1",
    "a gap within the unit": OWN + "Import (K Wh)\nP1;17.06.2025;1;100",
    "the unit in the register's name": "MPRN,Read Value,Read Type,Read Date and End Time\n"
    + "".join(f'"=""P1""",100,Active Import (kW),17-06-2025 {t}\n' for t in ("01:00", "00:30")),
    "a zone under any heading": "point,start,Base,energy\nP1,2025-06-16 21:00,UTC,-0.1",
    "when it was recorded": OWN + "energy;Timestamp\nP1;17.06.2025;1;-0,1;19.06.2025 10:33:12",
    "snake case": "meter_id,date,hour,consumption_kwh\np1,20250617,1,100",
    "hours from zero": "POD,Date,Hour,Import (kWh)\nP1,17-Jun-2025,0,100",
    "hour ending": "POD,Date,HE,Load (MW)\nP1,2025-06-17,1,0.1",
    "both directions": OWN + "Import (kWh);Export (kWh)\nP1;17.06.2025;1;130;30",
    "both, and the net": OWN + "A+ (kWh);A- (kWh);Sold (kWh)\nP1;17.06.2025;1;130;30;-100",
    "an unused direction": OWN + "Bezug (kWh);Lieferung (kWh)\nP1;17.06.2025;1;100;",
    "reactive energy beside": OWN + "EA (kWh);ERI (kVArh)\nP1;17.06.2025;1;100;7",
    "a row for each register": OWN
    + "OBIS;Wert;Einheit\nP1;17.06.2025;1;1-1:1.29.0;130;kWh\nP1;17.06.2025;1;1-1:2.29.0;30;kWh\n"
    "P1;17.06.2025;1;1-1:3.29.0;9;kvarh",
    "a direction under any heading": OWN + "Foo;Energy (kWh)\nP1;17.06.2025;1;offtake;100",
    "sign and column agree": OWN + "Sens;Energie (kWh)\nP1;17.06.2025;1;consum;-100",
    "energy and power agree": OWN + "Energy (kWh);Power (kW)\nP1;17.06.2025;1;-100;-100",
    "a total and a remark": OWN + "energy\nP1;17.06.2025;1;-0,1\nTotal;;;-0,1\nGenerat de MDM",
    "UTC": "point,start,Energy (kWh)\nP1,2025-06-16T21:00:00.000Z,-100",
    "UTC in the heading": "point,Start (UTC),End (UTC),kWh\nP1,2025-06-16 21:00,22:00,-100",
    "a negative offset": "point,start,Energy (kWh)\nP1,2025-06-16T17:00:00-04:00,-100",
    "seconds since 1970": "point,start,Energy (kWh)\nP1,1750107600,-100",
    "a range with days": "point;MTU (CET/CEST);kWh\nP1;16.06.2025 23:00 - 17.06.2025 00:00;-100",
    "twelve-hour clock": "point,date,start time,end time,kWh\nP1,2025-06-17,12:00 AM,12:59 AM,-100",
    "German, in power": sheet(
        "Zählpunkt;Datum;Von;Bis;Bezug [kW];Status", quarters("P1;17.06.2025;{t};{end};100;W")
    ).encode("cp1252"),
    "Russian, in Windows-1251": sheet(
        "Точка учёта;Дата;Время окончания;Потребление, кВт·ч", quarters("P1;17.06.2025;{t};25", 1)
    ).encode("cp1251"),
    "the point in the title": sheet(
        "Loc de consum: P1\nUM;kWh\n\nData și ora;Energie activă consumată",
        quarters("17.06.2025 {t};25"),
    ),
    "bare stamps that end the hour": sheet(
        "POD,Timestamp,Usage (kWh)", quarters("P1,2025-06-17 {t}:00,25", 1)
    ),
    "newest first": sheet("POD,Timestamp,Usage (kWh)", quarters("P1,2025-06-17 {t},25")[::-1]),
    "hour and quarter": sheet(
        "POD,Data,Ora,Sfert,Consum (kWh)", [f"P1,2025-06-17,1,{n},25" for n in (1, 2, 3, 4)]
    ),
    "the length under Interval": sheet(
        "POD,Start,Interval,Import (kWh)", quarters("P1,2025-06-17 {t},15,25")
    ),
    "times across": "point;day;Sens;UM;00:15;00:30;00:45;01:00;Total\n"
    "P1;17.06.2025;consum;kWh;25;25;25;25;100",
    "hours across": "point,day,H1,H2,H3\nP1,2025-06-17,-0.1,,",
    "a workbook's own times": xlsx(
        [
            ["Punct", "Început", "Consum"],
            [None, None, "kWh"],
            *(["P1", datetime.fromisoformat(f"2025-06-17 {t}"), 25] for t in QUARTERS[:4]),
        ]
    ),
}


@pytest.mark.parametrize("layout", SAME_HOUR)
def test_each_layout_gives_the_same_hour(layout):
    assert kwh(SAME_HOUR[layout]) == {("06-17", 1): -100}


ROW = "\nP1;17.06.2025;1;"
REFUSED = {
    "no unit": (OWN + "Consumption" + ROW + "5", "nothing gives the unit"),
    "two units": (OWN + "Energy (kWh);UM" + ROW + "5;MWh", "Energy (kWh) ('5') and UM ('MWh')"),
    "an unknown unit": (OWN + "energy;UM" + ROW + "5;GJ", "expected one of the units"),
    "an unknown unit under Unit": (OWN + "energy;Unit" + ROW + "5;GJ", "one of the units"),
    "units in the cells": (OWN + "Import (kWh);Export (kWh)" + ROW + "5 kWh;1", "a number"),
    "a scaled unit": (OWN + "Import (x1000 kWh)" + ROW + "5", "not understood"),
    "a multiplier": (OWN + "Import (kWh);Constanta" + ROW + "5;40", "may not have been applied"),
    "estimates among other words": (
        OWN + f"energy;Source{ROW}5;AMR{ROW}5;manual{ROW}5;estimated",
        "ignore=Source",
    ),
    "no direction": ("POD;day;interval;kWh" + ROW + "5", "offtake or injection"),
    "consumption in the title": ("Raport de consum\n" + OWN + "energy" + ROW + "5", "offtake or"),
    "an unknown direction": (OWN + "energy;Sens" + ROW + "5;livrat", "expected one of offtake"),
    "negative production": (OWN + "Producție (kWh)" + ROW + "-5", "sign and the direction"),
    "two directions": (OWN + "Import (kWh);Sens" + ROW + "5;export", "disagree"),
    "a wrong net": (OWN + "A+ (kWh);A- (kWh);Net (kWh)" + ROW + "5;1;4", "injection less offtake"),
    "energy that is unknown": (OWN + "Import (kWh);Uitvoer (kWh)" + ROW + "5;1", "Uitvoer"),
    "an index": (OWN + "Zählerstand (kWh)" + ROW + "5", "index"),
    "an index by its values": (
        sheet(OWN + "1.8.0 (kWh)", [f"P1;17.06.2025;{n};{9000 + n}" for n in (1, 2, 3)]),
        "only ever rises",
    ),
    "an unknown quality": (OWN + "energy;Status" + ROW + "5;X7", "expected one of measured"),
    "less than a Wh": (OWN + "Energy (Wh)" + ROW + "0,5", "whole Wh"),
    "no point": ("day;interval;energy\n17.06.2025;1;5", "state it as point=..."),
    "start or end": (
        "point,time,energy\nP1,2025-06-17 05:00,1\nP1,2025-06-17 06:00,1",
        "stamps=end",
    ),
    "daily totals": (
        "point,start,energy\nP1,2025-06-17 00:00,1\nP1,2025-06-18 00:00,1",
        "1440 minutes",
    ),
    "off the hour": (
        "point,start,end,energy\nP1,2025-06-17 00:30,2025-06-17 01:30,1",
        "do not line up",
    ),
    "another day": ("point,day,start,energy\nP1,2025-06-19,2025-06-17 05:00,1", "disagree"),
    "a skipped time": ("point,start,energy\nP1,2025-03-30 03:00,1", "skip this time"),
    "a repeated time, once": ("point,start,energy\nP1,2025-10-26 03:00,1", "occurs twice"),
    "24 columns for 25 hours": (
        sheet(
            f"point,day,{','.join(f'H{n + 1}' for n in range(24))}", ["P,2025-10-26" + ",1" * 24]
        ),
        "has 25 intervals",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_cannot_be_read_exactly_is_refused_with_its_cause(case):
    content, words = REFUSED[case]
    assert words in refusal("readings", content)


def test_the_sender_states_what_the_file_leaves_out():
    bare = "Time,Value,Other (kWh)\n2025-06-17 05:00,7,1\n2025-06-17 06:00,8,1"
    stated = {"point": "p1", "measure": "kWh", "direction": "offtake", "ignore": "Other (kWh)"}
    assert kwh(bare, stamps="end", **stated) == {("06-17", 5): -7, ("06-17", 6): -8}
    assert kwh(bare, stamps="start", time_zone="UTC", **stated)["06-17", 9] == -7
    assert "disagree" in refusal("readings", OWN + "Energy (Wh)" + ROW + "5", measure="kWh")
    assert "expected one of day, point" in refusal("readings", bare, side="buy")


def test_hourly_power_is_repeated_and_hourly_energy_is_never_split():
    hourly = "point,day,Hour,{}\nP1,2025-10-14,2,-100"
    assert kwh(hourly.format("kW"), "romania") == {("10-14", n): -25 for n in (5, 6, 7, 8)}
    reason = refusal("readings", hourly.format("kWh"), "romania")
    assert "60 minutes" in reason and "15 minutes" in reason


def test_24_numbered_rows_are_not_taken_for_the_first_quarter_hours():
    rows = sheet(OWN + "energy", [f"P1;14.10.2025;{n + 1};1" for n in range(24)])
    assert "steps of 60 minutes" in refusal("readings", rows, "romania")
    assert len(kwh(rows, "romania", resolution="15")) == 24


def test_96_numbered_rows_in_an_hourly_market_are_quarter_hours():
    rows = sheet(OWN + "Energy (kWh)", [f"P1;17.06.2025;{n + 1};1" for n in range(96)])
    assert kwh(rows) == {("06-17", n + 1): 4 for n in range(24)}


def test_in_romania_a_time_without_an_offset_needs_its_zone():
    rows = sheet("point,start,kWh", quarters("P1,2025-10-14 {t},-1"))
    assert "time_zone=Europe/Bucharest" in refusal("readings", rows, "romania")
    assert min(kwh(rows, "romania", time_zone="Europe/Bucharest")) == ("10-13", 93)
    assert min(kwh(rows.replace("start", "Start (CET)"), "romania")) == ("10-14", 1)


def stamped(day, hours, minutes, style):
    """Each row's energy is its number. Chisinau's days begin at 21:00 or 22:00 UTC."""
    zone, step = time_zone("Europe/Chisinau"), timedelta(minutes=minutes)
    midnight = datetime.fromisoformat(day).replace(tzinfo=zone).astimezone(UTC)
    for n in range(hours * 60 // minutes):
        start, end = ((midnight + each * step).astimezone(zone) for each in (n, n + 1))
        old_end = start.replace(tzinfo=None) + step
        stamp = {
            "start": f"{start:%d.%m.%Y %H:%M}",
            "end": f"{end:%d.%m.%Y %H:%M}",
            "end by the old time": f"{old_end:%d.%m.%Y %H:%M}",
            "end under its own day": f"{start:%d.%m.%Y} {end:%H:%M}",
            "end with an offset": end.isoformat(),
            "interval as a range": f"{start:%d.%m.%Y %H:%M} - {end:%H:%M}",
            "timestamp at the end": f"{end:%Y-%m-%d %H:%M}",
            "timestamp at the start": f"{start:%Y-%m-%d %H:%M %Z}",
        }[style]
        yield f"P1;{stamp};{n + 1}"


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "style",
    [
        "start",
        "end",
        "end by the old time",
        "end under its own day",
        "end with an offset",
        "interval as a range",
        "timestamp at the end",
        "timestamp at the start",
    ],
)
def test_both_days_on_which_the_clocks_change(day, hours, minutes, style, order):
    rows, each = list(stamped(day, hours, minutes, style))[::order], 60 // minutes
    assert kwh(sheet(f"point;{style.split()[0]};Injection (kWh)", rows)) == {
        (day[5:], hour + 1): sum(range(hour * each + 1, (hour + 1) * each + 1))
        for hour in range(hours)
    }


def test_a_column_for_each_interval_on_days_of_every_length():
    header = "point,day,UM," + ",".join(f"Q{n + 1}" for n in range(100))
    days = {"2025-03-30": 92, "2025-06-17": 96, "2025-10-26": 100}
    rows = [f"P1,{day},kWh" + ",-1" * count for day, count in days.items()]
    assert list(kwh(sheet(header, rows), "romania").values()) == [-1] * 288


def test_gaps_skipped_rows_and_unread_columns_are_listed():
    rows = [*quarters("P1;17.06.2025 {t};1,5;measured;x"), "P1;17.06.2025 01:00;2;measured;x"]
    rows[1] = rows[1].replace("measured", "Ersatzwert")
    upload = read("readings", sheet("point;start;Offtake (kWh);Status;Feeder", rows))
    assert [(p.energy_wh, p.quality) for p in parts(upload)] == [((-6000,), "estimated")]
    found = upload.understood
    assert found["gaps"] == ["P1 has no reading on 2025-06-17 for interval 2-24"]
    assert found["skipped"] == [{"reason": "part of a gap", "rows": 1, "lines": "6"}]
    assert (found["unread_columns"], found["days"]) == (["Feeder"], ["2025-06-17"])
    assert Decimal(found["total_mwh"]) == Decimal("-0.006")


def test_a_refusal_lists_the_unread_columns_too():
    assert refusal("readings", OWN + "energy;Feeder" + ROW + "x;1").endswith("not read: Feeder")


def test_half_of_a_balance_is_a_gap():
    rows = ["P1;17.06.2025;1;5;1", "P1;17.06.2025;2;n/a;1"]
    assert kwh(sheet(OWN + "Import (kWh);Export (kWh)", rows)) == {("06-17", 1): -4}
