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
    TrialSum,
    UnitSum,
)
from schemas.messages.registry import MeteringPointEntry
from streams.catalogue.entry import OPERATORS, StageTopics, compacted

_SUM = "day/kind/code"

METER_SUMS = compacted("metering.sums", (OwnerSum, UnitSum, GridSum), _SUM, "metering", OPERATORS)
SYSTEM_SUMS = compacted(
    "metering.system", (BorderSum, TrialSum), _SUM, "metering", "estimator, settlement"
)
METER_GAPS = compacted("metering.gaps", (MeterGaps,), "day/grid operator", "metering", OPERATORS)

TOPICS = StageTopics(
    "metering",
    reads=(MeterReadings, DayOfReadings, NewDay, Barrier, MeteringPointEntry),
    sources=("gateway", "registry", "settlement"),
    results=(METER_SUMS, SYSTEM_SUMS, METER_GAPS),
    private=(PointSeries, OwnerSum, GridSum, TrialSum, MeterGaps),
    # One a weekday, so that each has at hand the earlier days from which it estimates gaps.
    partitions=7,
)
