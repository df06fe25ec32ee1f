"""Settlement's topics."""

from schemas.messages.base import Complete
from schemas.messages.registry import ParticipantEntry
from schemas.messages.settlement import (
    ImbalancePrices,
    RunInput,
    SettlementRun,
    SettleMonth,
    StartRun,
    Statement,
)
from streams.catalogue.entry import ANY_STAGE, OPERATORS, PUBLIC, StageTopics, compacted, journal

IMBALANCE_PRICES = compacted("settlement.prices", (ImbalancePrices,), "day", "settlement", PUBLIC)
RUNS = journal("settlement.runs", (RunInput, SettlementRun), "month/run", "settlement", OPERATORS)
STATEMENTS = journal("statements", (Statement,), "month/run/participant", "settlement", OPERATORS)

TOPICS = StageTopics(
    "settlement",
    reads=(SettleMonth, StartRun, Complete, ParticipantEntry),
    sources=(ANY_STAGE, "settlement"),
    results=(IMBALANCE_PRICES, RUNS, STATEMENTS),
    private=(Statement,),
    internal=(StartRun,),
)
