"""One invoice for each line of a statement, issued by whoever is owed.

ANRE 283/2020, points 655, 656, 676-678, 695-697 and 708-711.
"""

from collections.abc import Iterator

from schemas.calendar import days_of
from schemas.messages.settlement import Invoice, Statement
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import rounded
from streams.state import State


class InvoicingState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.last_invoices = self.table("last-invoices", Invoice)


def issue_invoices(state: InvoicingState, statement: Statement) -> Iterator[Invoice]:
    today = state.rulebook.day_of(statement.issued_ms)
    rules = state.rulebook.on(days_of(statement.month)[-1])
    for line in statement.lines:
        if not line.amount_cents:
            continue
        sides = statement.participant, line.charge.operator
        issuer, payer = sides if line.amount_cents > 0 else sides[::-1]
        last = state.last_invoices.get(issuer)
        state.last_invoices[issuer] = invoice = Invoice(
            issuer=issuer,
            sequence=last.sequence + 1 if last else 1,
            payer=payer,
            month=statement.month,
            run=statement.run,
            charge=line.charge,
            energy_wh=line.energy_wh,
            currency=rules.market.currency,
            net_cents=abs(line.amount_cents),
            tax_cents=rounded(abs(line.amount_cents) * rules.invoicing.tax_rate),
            issued_on=today,
            due_on=rules.working_days.shift(today, rules.invoicing.due_working_days),
        )
        yield invoice
