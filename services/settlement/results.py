"""A settled month as messages.

ANRE 283/2020, points 674, 694 and 705; OPCOM imbalance procedure, annexes 1 to 16.
"""

from collections.abc import Iterator, Sequence

from schemas.messages.base import Message
from schemas.messages.charges import DailyAmounts, DayAmount
from schemas.messages.settlement import (
    ImbalancePrices,
    ResidualNote,
    ResidualPart,
    SettlementRun,
    Statement,
)
from schemas.messages.settlement_input import DayInput
from schemas.rulebooks.rulebook import Rulebook
from services.settlement.groups import member_shares
from services.settlement.month import Account, SettledMonth
from services.settlement.system import system_result


def results(
    days: Sequence[DayInput], settled: SettledMonth, run: SettlementRun, rulebook: Rulebook
) -> Iterator[Message]:
    for day in days:
        priced, rules = settled.days[day.day], rulebook.on(day.day)
        yield ImbalancePrices(
            month=run.month,
            run=run.run,
            day=day.day,
            minutes=rules.market.minutes,
            deficit_price_cents=tuple(each.deficit_cents for each in priced.prices),
            surplus_price_cents=tuple(each.surplus_cents for each in priced.prices),
            start_ms=rules.calendar.at(day.day),
        )
        yield system_result(day, priced, run, rules)
    yield ResidualNote(
        month=run.month,
        run=run.run,
        parts=tuple(ResidualPart(name=n, amount_cents=c) for n, c in settled.parts.items()),
        residual_cents=settled.residual_cents,
        retained_cents=settled.retained_cents,
    )
    yield from member_shares(days, settled, run, rulebook)
    for participant, account in sorted(settled.accounts.items()):
        if run.invoiced:
            yield _daily_amounts(participant, account, run)
        yield Statement(
            month=run.month,
            run=run.run,
            participant=participant,
            issued_ms=run.issued_ms,
            basis=run.basis,
            invoiced=run.invoiced,
            lines=account.lines,
            imbalance_wh=account.imbalance_wh,
            imbalance_cents=account.imbalance_cents,
            deficit_weight_wh=account.deficit_weight_wh,
            surplus_weight_wh=account.surplus_weight_wh,
        )


def _daily_amounts(participant: str, account: Account, run: SettlementRun) -> DailyAmounts:
    amounts = (
        DayAmount(
            charge=charge, day=day, energy_wh=wh, amount_cents=account.daily_cents[charge, day]
        )
        for (charge, day), wh in sorted(account.daily_wh.items())
    )
    return DailyAmounts(
        participant=participant, month=run.month, run=run.run, amounts=tuple(amounts)
    )
