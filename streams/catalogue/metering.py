"""Metering's topics."""

from schemas.messages.base import Barrier, NewDay
from schemas.messages.batches import DayOfReadings
from schemas.messages.metering import (
    BorderSum,
    GridSum,
    MeterGaps,
    MeterReadings,
    OwnerSum,
    PointSeries,
    SuspectReadings,
    TrialSum,
    UnitSum,
)
from schemas.messages.registry import MeteringPointEntry, UnitEntry
from streams.catalogue.entry import OPERATORS, StageTopics, compacted

_SUM = "day/kind/code"

METER_SUMS = compacted("metering.sums", (OwnerSum, UnitSum, GridSum), _SUM, "metering", OPERATORS)
SYSTEM_SUMS = compacted(
    "metering.system", (BorderSum, TrialSum), _SUM, "metering", "estimator, settlement"
)
METER_GAPS = compacted("metering.gaps", (MeterGaps,), "day/grid operator", "metering", OPERATORS)
SUSPECT_READINGS = compacted(
    "metering.suspect", (SuspectReadings,), "day/point", "metering, aggregation", OPERATORS
)

TOPICS = StageTopics(
    "metering",
    reads=(MeterReadings, DayOfReadings, NewDay, Barrier, MeteringPointEntry, UnitEntry),
    sources=("gateway", "registry", "settlement"),
    results=(METER_SUMS, SYSTEM_SUMS, METER_GAPS, SUSPECT_READINGS),
    private=(PointSeries, OwnerSum, GridSum, TrialSum, MeterGaps, SuspectReadings),
    # One a weekday, so that each has at hand the earlier days from which it estimates gaps.
    partitions=7,
)
