"""The topics of priority production and the central supplier."""

from schemas.messages import priority
from schemas.messages.base import NewDay
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.metering import UnitSum
from schemas.messages.scheduling import UnitSchedule
from streams.catalogue.entry import ENTRIES, OPERATORS, StageTopics, compacted, journal

_STAGE = "priority"
_RUNS = (priority.SupportStatement, priority.SupportRun)

PRIORITY_UNITS = compacted("priority.units", (priority.PriorityUnit,), "unit", _STAGE, OPERATORS)
SUPPLIER_QUOTAS = compacted(
    "priority.quotas", (priority.SupplierQuota,), "month/supplier", _STAGE, OPERATORS
)
SUPPORT = journal("priority.statements", _RUNS, "month/run[/participant]", _STAGE, OPERATORS)

TOPICS = StageTopics(
    _STAGE,
    reads=(
        priority.SignSupport,
        priority.DeclareCogeneration,
        priority.ReportDeliveries,
        priority.ReportSupplierChange,
        priority.ReportUnbought,
        priority.PublishQuotas,
        priority.SettleSupport,
        DayAheadPrices,
        UnitSchedule,
        UnitSum,
        NewDay,
        *ENTRIES,
    ),
    sources=("gateway", "registry", "day-ahead", "scheduling", "metering"),
    results=(PRIORITY_UNITS, SUPPLIER_QUOTAS, SUPPORT),
    private=(priority.PriorityUnit, priority.PrioritySchedule, priority.SupplierQuota, *_RUNS),
)
