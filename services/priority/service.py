"""Binds the rules of priority production to the messages of their topic."""

from schemas.messages import priority
from schemas.messages.base import NewDay
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.metering import UnitSum
from schemas.messages.registry import MeteringPointEntry, UnitEntry
from schemas.messages.scheduling import UnitSchedule
from services.priority import quotas, support, units
from services.priority.state import PriorityState, pass_day
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "priority",
    PriorityState,
    {
        priority.SignSupport: units.sign,
        priority.DeclareCogeneration: units.declare_cogeneration,
        priority.ReportDeliveries: quotas.take_deliveries,
        priority.ReportSupplierChange: quotas.take_change,
        priority.ReportUnbought: quotas.take_unbought,
        priority.PublishQuotas: quotas.publish_quotas,
        priority.SettleSupport: support.settle,
        UnitEntry: units.take_unit,
        MeteringPointEntry: units.take_point,
        UnitSchedule: units.take_schedule,
        UnitSum: units.take_sum,
        DayAheadPrices: units.take_prices,
        NewDay: pass_day,
    },
)
serve = service(STAGE)
