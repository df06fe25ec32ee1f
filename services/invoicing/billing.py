"""Once a month each operator bills all that has accrued, corrections of earlier months included.

ANRE 283/2020, points 655-657 and 697¹.
"""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Sequence
from datetime import date
from itertools import groupby

from schemas.calendar import ONE_DAY, days_of, month_of
from schemas.messages.base import Message
from schemas.messages.charges import Charge, DailyAmounts, DayAmount
from schemas.messages.invoicing import REVERSE_CHARGE, Accrual, Billing, Invoice, InvoiceLine, Tax
from schemas.messages.payments import MonthlyNetting
from schemas.messages.priority import SupportAmount, SupportRun, SupportStatement
from schemas.messages.settlement import SettlementRun, Statement
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR, Market
from services.invoicing.deadlines import open_for_dispute
from services.invoicing.interest import interest_on_refund
from services.invoicing.invoices import issue, new_invoice
from services.invoicing.notes import noted_through
from services.invoicing.orders import order_for_exchange
from services.invoicing.state import InvoicingState


def take_daily_amounts(state: InvoicingState, daily: DailyAmounts) -> list[Message]:
    state.daily_amounts.put(daily)
    return []


def take_statement(state: InvoicingState, statement: Statement) -> list[Message]:
    today = state.rulebook.day_of(statement.issued_ms)
    whose = statement.participant, statement.month
    open_for_dispute(state, statement.number, SYSTEM_OPERATOR, *whose, today)
    if statement.invoiced:
        daily = state.daily_amounts.pop(statement.key, None)
        _accrue(state, SYSTEM_OPERATOR, statement, daily.amounts if daily else ())
    return []


def take_support(state: InvoicingState, statement: SupportStatement) -> list[Message]:
    operator, whose = statement.central_supplier, (statement.participant, statement.month)
    open_for_dispute(state, statement.key, operator, *whose, statement.issued_on)
    _accrue(state, operator, statement, statement.amounts)
    return []


def _accrue(
    state: InvoicingState,
    operator: str,
    statement: Statement | SupportStatement,
    amounts: Sequence[DayAmount | SupportAmount],
) -> None:
    """Apart for each tax. What belongs to no day is taxed as the month's last day is."""
    participant, month = statement.participant, statement.month
    last = days_of(month)[-1]
    for line in statement.lines:
        days_wh, days_cents = Counter[date](), Counter[date]()
        for each in amounts:
            if each.charge is line.charge and each.day:
                days_wh[each.day] += each.energy_wh
                days_cents[each.day] += each.amount_cents
        days_wh[last] += line.energy_wh - days_wh.total()
        days_cents[last] += line.amount_cents - days_cents.total()
        by_tax: defaultdict[Tax, list[date]] = defaultdict(list)
        for day in days_wh:
            if days_wh[day] or days_cents[day]:
                by_tax[state.tax_on(operator, participant, line.charge, day)].append(day)
        for tax, days in by_tax.items():
            state.accruals.put(
                state.accrual(operator, participant, line.charge, month, tax).but(
                    run=statement.run,
                    energy_wh=sum(days_wh[day] for day in days),
                    amount_cents=sum(days_cents[day] for day in days),
                )
            )


def take_run(state: InvoicingState, run: SettlementRun) -> Iterator[Message]:
    if run.invoiced:
        yield from _bill_run(state, SYSTEM_OPERATOR, run, state.rulebook.day_of(run.issued_ms))


def take_support_run(state: InvoicingState, run: SupportRun) -> Iterator[Message]:
    return _bill_run(state, run.central_supplier, run, run.issued_on)


def _bill_run(
    state: InvoicingState, operator: str, run: SettlementRun | SupportRun, today: date
) -> Iterator[Message]:
    """Invoice a settlement run.

    A month is billed after its first run. What later runs change waits for the next month.
    """
    for accrual in state.accruals.under(operator):
        if accrual.month == run.month and accrual.run != run.run:  # It has left the statement.
            state.accruals.put(accrual.but(run=run.run, energy_wh=0, amount_cents=0))
    if f"{run.month}/{operator}" not in state.billings:
        invoices = yield from _bill(state, operator, run.month, today)
        yield _billed(state, operator, run.month, today, invoices)


def bill_exchange(state: InvoicingState) -> Iterator[Message]:
    """Issue the exchange's invoices for each month that has all its daily notes."""
    noted = min(noted_through(state, market) for market in Market)
    for month in sorted({_next_to_bill(state, each.month) for each in state.nettings.values()}):
        if days_of(month)[-1] <= noted:
            invoices = yield from _bill(state, MARKET_OPERATOR, month, state.today)
            yield from _net(state, month, invoices)
            yield _billed(state, MARKET_OPERATOR, month, state.today, invoices)


def _next_to_bill(state: InvoicingState, month: str) -> str:
    """A note that is revised after its month was billed goes into the next month's invoices."""
    while f"{month}/{MARKET_OPERATOR}" in state.billings:
        month = month_of(days_of(month)[-1] + ONE_DAY)
    return month


def forget_billed(state: InvoicingState) -> None:
    """Drop the accruals that can no longer change.

    The exchange's accruals go with the month's last note, after which nothing can move them.

    The others stay, since a month can be settled again and only the difference may be billed.
    """
    noted = set(map(month_of, state.notes.days()))
    state.accruals.discard(
        lambda each: (
            each.operator == MARKET_OPERATOR
            and each.month not in noted
            and each.amount_cents == each.billed_cents
        )
    )


def _billed(
    state: InvoicingState, operator: str, month: str, today: date, invoices: list[Invoice]
) -> Billing:
    return state.billings.put(
        Billing(operator=operator, month=month, issued_on=today, invoices=len(invoices))
    )


def _bill(
    state: InvoicingState, operator: str, month: str, today: date
) -> Generator[Message, None, list[Invoice]]:
    unbilled = [
        each
        for each in state.accruals.under(operator)
        if each.month <= month and each.amount_cents != each.billed_cents
    ]
    unbilled.sort(key=_document)
    invoices = []
    for (participant, charge, credit), found in groupby(unbilled, _document):
        accruals = sorted(found, key=lambda each: each.month, reverse=True)
        lines = [_line(state, each, month) for each in accruals]
        whose = operator, participant, charge, month
        invoices.append(new_invoice(state, *whose, lines, today, credit_note=bool(credit)))
        yield from issue(state, invoices[-1])
        for each in accruals:
            yield from interest_on_refund(state, each, invoices[-1])
            state.accruals.put(
                each.but(
                    billed_run=each.run,
                    billed_wh=each.energy_wh,
                    billed_cents=each.amount_cents,
                    first_invoice=_original(each) or invoices[-1].number,
                    invoice=invoices[-1].number,
                    paid_on=None,
                    upheld=False,
                )
            )
    return invoices


def _document(accrual: Accrual) -> tuple[str, Charge, int]:
    """Accruals that share this go on one document.

    A correction that takes back some of what was billed goes on a credit note: the last item is
    then +1 if the participant is repaid and -1 if it repays. For an invoice it is 0.
    """
    change = accrual.amount_cents - accrual.billed_cents
    takes_back = change * accrual.billed_cents < 0
    sign = 1 if change > 0 else -1
    return accrual.participant, accrual.charge, sign if takes_back else 0


def _original(accrual: Accrual) -> str:
    """Accruals stored by 0.3.0 and before know only their last invoice."""
    return accrual.first_invoice or accrual.invoice


def _line(state: InvoicingState, accrual: Accrual, month: str) -> InvoiceLine:
    """An invoice line. A correction is taxed as the days were that it corrects."""
    tax = accrual.tax or state.month_end_tax(accrual.month)
    net_cents = accrual.amount_cents - accrual.billed_cents
    description = f"{accrual.charge.words}, {accrual.month}"
    original = _original(accrual)
    if accrual.month != month:
        description += f": correction of {original}" if original else ": correction"
    if tax.reverse_charge:
        description += f". {REVERSE_CHARGE}"
    return InvoiceLine(
        month=accrual.month,
        description=description,
        energy_wh=accrual.energy_wh - accrual.billed_wh,
        net_cents=net_cents,
        tax_rate_ppm=tax.rate_ppm,
        tax_cents=tax.on(net_cents),
        reverse_charge=tax.reverse_charge,
        run=accrual.run,
        earlier_run=accrual.billed_run,
        corrects=original,
    )


def _net(state: InvoicingState, month: str, invoices: list[Invoice]) -> Iterator[Message]:
    """Notes tax each line and invoices each total, so a few cents are left (point 657)."""
    waiting = [each for each in state.nettings.values() if each.month <= month]
    for each in waiting:
        del state.nettings[each.key]
    for participant in sorted({each.participant for each in waiting}):
        netting = MonthlyNetting(
            participant=participant,
            month=month,
            invoiced_cents=sum(
                i.sign * i.total_cents for i in invoices if i.participant == participant
            ),
            ordered_cents=sum(n.ordered_cents for n in waiting if n.participant == participant),
        )
        yield netting
        left_cents = netting.invoiced_cents - netting.ordered_cents
        yield from order_for_exchange(state, netting.key, participant, left_cents, state.today)
