"""An invoice is issued by whoever is owed, and never changes.

ANRE 283/2020, points 655, 656, 676-678, 695-697¹ and 708-711.
"""

from collections.abc import Iterator, Sequence
from datetime import date

from schemas.messages.base import Message
from schemas.messages.charges import Charge
from schemas.messages.invoicing import Company, Invoice, InvoiceCounter, InvoiceLine
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR
from services.invoicing.ledger import book_invoice
from services.invoicing.orders import order_for_invoice
from services.invoicing.state import InvoicingState


def new_invoice(
    state: InvoicingState,
    operator: str,
    participant: str,
    charge: Charge,
    month: str,
    lines: Sequence[InvoiceLine],
    today: date,
    *,
    credit_note: bool = False,
) -> Invoice:
    """Number and issue an invoice.

    The lines come as the participant sees them: positive when it receives.
    """
    issuer, payer = participant, operator
    if sum(line.net_cents + line.tax_cents for line in lines) < 0:
        issuer, payer = operator, participant
        lines = [line.but(net_cents=-line.net_cents, tax_cents=-line.tax_cents) for line in lines]
    last = state.counters.get(issuer)
    state.counters[issuer] = counter = InvoiceCounter(sequence=last.sequence + 1 if last else 1)
    rules = state.rulebook.on(today)
    return Invoice(
        issuer=_company(state, issuer, today),
        sequence=counter.sequence,
        payer=_company(state, payer, today),
        operator=operator,
        month=month,
        charge=charge,
        currency=rules.market.currency,
        lines=tuple(lines),
        net_cents=sum(line.net_cents for line in lines),
        tax_cents=sum(line.tax_cents for line in lines),
        total_cents=sum(line.net_cents + line.tax_cents for line in lines),
        issued_on=today,
        due_on=rules.working_days.shift(today, rules.invoicing.due_working_days),
        prepaid=operator == MARKET_OPERATOR and charge is not Charge.INTEREST,
        credit_note=credit_note,
        profile=rules.invoicing.profile,
    )


def issue(state: InvoicingState, invoice: Invoice) -> Iterator[Message]:
    yield invoice
    yield book_invoice(invoice)
    yield from order_for_invoice(state, invoice)


def _company(state: InvoicingState, code: str, today: date) -> Company:
    rules = state.rulebook.on(today)
    if code in (MARKET_OPERATOR, SYSTEM_OPERATOR):
        invoicing = rules.invoicing
        own = invoicing.market_operator if code == MARKET_OPERATOR else invoicing.system_operator
        eic = rules.market.operator_eics[code]
        return Company(code=code, eic=eic, **own.model_dump(exclude={"articles"}))
    entry = state.register.participants.get(code)
    known = state.register.participant(code, today) or (entry.versions[-1] if entry else None)
    if known is None:
        return Company(code=code, name=code, eic="")
    return Company(**known.model_dump(include=set(Company.model_fields)))
