"""The topics of the monthly accounting."""

from schemas.messages import accounting
from schemas.messages.accounting import (
    ConfirmationRequest,
    GridLosses,
    MonthlyBalance,
    MonthlyStatement,
    YearlyBalance,
)
from schemas.messages.base import NewDay
from schemas.messages.registry import ParticipantEntry
from streams.catalogue.entry import OPERATORS, PUBLIC, StageTopics, compacted, journal

_STAGE = "accounting"

YEARLY_BALANCES = compacted("accounting.years", (YearlyBalance,), "year", _STAGE, PUBLIC)
GRID_LOSSES = compacted("accounting.losses", (GridLosses,), "month", _STAGE, PUBLIC)
MONTHLY_BALANCES = compacted(
    "accounting.balances", (MonthlyBalance,), "month/buyer", _STAGE, OPERATORS
)
MONTHLY_STATEMENTS = journal(
    "accounting.statements", (MonthlyStatement,), "month/revision/party", _STAGE, OPERATORS
)

TOPICS = StageTopics(
    _STAGE,
    reads=(
        accounting.ForecastYear,
        accounting.PlanMonth,
        accounting.PlanRegulated,
        accounting.ConfirmSupply,
        accounting.SetRegulatedShares,
        accounting.AccountMonth,
        NewDay,
        ParticipantEntry,
    ),
    sources=("gateway", "registry"),
    results=(YEARLY_BALANCES, GRID_LOSSES, MONTHLY_BALANCES, MONTHLY_STATEMENTS),
    private=(MonthlyBalance, ConfirmationRequest, MonthlyStatement),
)
