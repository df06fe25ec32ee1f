"""Binds the monthly accounting to the messages of its topic."""

from schemas.messages import accounting
from schemas.messages.base import NewDay
from services.accounting import balances
from services.accounting.state import AccountingState
from services.accounting.statements import account
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "accounting",
    AccountingState,
    {
        accounting.ForecastYear: balances.take_forecast,
        accounting.PlanMonth: balances.take_plan,
        accounting.PlanRegulated: balances.take_regulated,
        accounting.ConfirmSupply: balances.confirm,
        accounting.SetRegulatedShares: balances.set_shares,
        accounting.AccountMonth: account,
        NewDay: balances.pass_day,
    },
)
serve = service(STAGE)
