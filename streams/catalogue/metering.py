"""Metering's topics."""

from schemas.messages.metering import MeteredPosition, MeterReadings
from streams.catalogue.entry import ENTRIES, StageTopics, compacted

METERED_POSITIONS = compacted(
    "positions.metered", (MeteredPosition,), "day/party", "metering", "estimator, settlement"
)

TOPICS = StageTopics(
    "metering",
    reads=(MeterReadings, *ENTRIES),
    sources=("gateway", "registry"),
    results=(METERED_POSITIONS,),
    private=(MeteredPosition,),
    partitions=4,
)
