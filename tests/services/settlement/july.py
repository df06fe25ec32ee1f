"""A market that opens for July's last day, on which nobody trades: the price is 2,000."""

from datetime import date

from schemas.calendar import days_of
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import Role
from schemas.messages.settlement import SettleMonth
from tests.scene import wh

LAST = date(2025, 7, 31)


def opened_early(scene):
    scene.at("2025-07-30 09:00").join("A", "B").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    scene.point("PA", "A", "TSO", valid_from=LAST)
    scene.point("PB", "B", "TSO", valid_from=LAST)
    return scene


def opened(scene):
    return opened_early(scene).at("2025-08-01 09:00")


def meter(scene, point, *megawatt_hours, day=LAST, **fields):
    """One value holds for the whole day."""
    series = megawatt_hours * 24 if len(megawatt_hours) == 1 else megawatt_hours
    scene.accept(
        MeterReadings, "TSO", point=point, day=day, energy_wh=tuple(map(wh, series)), **fields
    )


def run(scene, month="2025-07", **fields):
    return scene.submit(SettleMonth, "TSO", month=month, **fields)


def settled(scene):
    """A is short 24 MWh at 2,300. B, with no contract, is long 48 MWh at the corrected 200."""
    meter(scene, "PA", -1)
    meter(scene, "PB", 2)
    assert run(scene).accepted
    return scene


def settle_august(scene):
    """A is short 1 MWh on each day's first hour, and B is level."""
    scene.at("2025-09-01 09:00")
    for day in days_of("2025-08"):
        meter(scene, "PA", -1, *[0] * 23, day=day)
        meter(scene, "PB", 0, day=day)
    assert (answer := run(scene, "2025-08")).accepted, answer
