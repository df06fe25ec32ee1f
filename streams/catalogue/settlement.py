"""Settlement's topics."""

from schemas.messages.base import Barrier, Complete
from schemas.messages.parking import ParkedMessage
from schemas.messages.registry import ParticipantEntry
from schemas.messages.settlement import (
    ImbalancePrices,
    MemberShare,
    ResidualNote,
    SettlementRun,
    SettleMonth,
    StartRun,
    Statement,
    SystemResult,
)
from schemas.messages.settlement_input import ReportSystemDay, RunInput, SystemDay
from streams.catalogue.entry import ANY_STAGE, OPERATORS, PUBLIC, StageTopics, compacted, journal

_STAGE = "settlement"

SYSTEM_DAYS = compacted("system.days", (SystemDay,), "day", _STAGE, "estimator, settlement")
IMBALANCE_PRICES = journal("settlement.prices", (ImbalancePrices,), "day/run", _STAGE, PUBLIC)
SYSTEM_RESULTS = journal(
    "settlement.system", (SystemResult, ResidualNote), "day/run, or month/run", _STAGE, PUBLIC
)
RUNS = journal("settlement.runs", (RunInput, SettlementRun), "month/run", _STAGE, OPERATORS)
STATEMENTS = journal(
    "statements", (Statement, MemberShare), "month/run/participant", _STAGE, OPERATORS
)

TOPICS = StageTopics(
    _STAGE,
    reads=(
        SettleMonth,
        ReportSystemDay,
        StartRun,
        Complete,
        Barrier,
        ParticipantEntry,
        ParkedMessage,
    ),
    sources=(ANY_STAGE, _STAGE),
    results=(SYSTEM_DAYS, IMBALANCE_PRICES, SYSTEM_RESULTS, RUNS, STATEMENTS),
    private=(Statement, MemberShare),
    internal=(StartRun,),
)
