from datetime import date

import pytest

from schemas.calendar import Calendar, WorkingDays, days_of, instant_text, time_zone

CHISINAU = Calendar("Europe/Chisinau", 60)


@pytest.mark.parametrize(
    ("day", "hours"), [(date(2025, 3, 30), 23), (date(2025, 6, 1), 24), (date(2025, 10, 26), 25)]
)
def test_a_day_has_23_24_or_25_hours(day, hours):
    assert CHISINAU.count(day) == hours
    assert Calendar("Europe/Brussels", 15).count(day) == 4 * hours


def test_moldova_repeats_the_hour_from_three_to_four():
    """ANRE 283/2020, point 62."""
    day = date(2025, 10, 26)
    starts = [instant_text(CHISINAU.start(day, interval)) for interval in (4, 5)]
    assert starts == ["2025-10-26T00:00:00Z", "2025-10-26T01:00:00Z"]
    assert CHISINAU.locate(CHISINAU.start(day, 5) + 1) == (day, 5)


def test_months_know_leap_years_and_december():
    assert [len(days_of(month)) for month in ("2024-02", "2025-02", "2025-12")] == [29, 28, 31]


def test_working_days_skip_weekends_and_holidays():
    """Wednesday 27 August is Independence Day."""
    assert WorkingDays("MD").shift(date(2025, 8, 25), 4) == date(2025, 9, 1)
    assert WorkingDays("MD").shift(date(2025, 8, 28), -1) == date(2025, 8, 26)


@pytest.mark.parametrize("name", ["Europe/Atlantis", "../../etc/passwd", "Europe"])
def test_an_unknown_time_zone_is_named(name):
    with pytest.raises(ValueError, match="expected a time zone"):
        time_zone(name)
