"""The tax of an amount's delivery day, and the interest on a late payment."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from infra.audit._figures import MILLION, differences, money, nearest
from infra.audit._journals import Finding, Journals, Row
from infra.audit._register import Registers, version_on
from schemas.calendar import days_between
from schemas.messages.base import Complete
from schemas.messages.charges import Charge
from schemas.messages.invoicing import DailyNote, Invoice, NoteLine
from schemas.messages.payments import LedgerEntry, PaymentOrder
from schemas.messages.registry import Participant, ParticipantEntry
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR, Market

# The last word of each charge for electricity, by who buys it.
_SOLD_TO_PARTICIPANT = ("purchases", "balancing_down", "deficit", "quota_energy")
_SOLD_TO_OPERATOR = ("sales", "balancing_up", "surplus", "trial_energy", "priority_energy")
_LATE = " paid late on "


class Taxed(NamedTuple):
    """A charge and how it is taxed. Under a reverse charge the rate is zero."""

    charge: Charge
    rate_ppm: int
    is_reversed: bool

    def __str__(self) -> str:
        tax = "reverse charge" if self.is_reversed else f"{money(self.rate_ppm // 100)} % tax"
        return f"{self.charge} at {tax}"

    def tax_cents(self, net_cents: int) -> int:
        return nearest(Fraction(net_cents * self.rate_ppm, MILLION))


class Taxes:
    """Romania's fiscal code, art. 331(2)(e); Moldova's fiscal code, art. 101⁷."""

    def __init__(self, journals: Journals) -> None:
        self._rulebook, self._registers = journals.rulebook, Registers(journals)
        self._at_auction: dict[date, dict[str, ParticipantEntry]] = {}
        entries: dict[str, ParticipantEntry] = {}
        for news in (e.message for e in journals.taken("invoicing", ParticipantEntry, Complete)):
            if isinstance(news, ParticipantEntry):
                entries = entries | {news.code: news}
            elif news.key == "day-ahead":
                self._at_auction.setdefault(news.through, entries)

    def of_note(self, note: DailyNote, line: NoteLine) -> Taxed:
        """How a line of a daily note should be taxed.

        A day-ahead note comes before its day, and goes by the register as it stood then.

        A revision on that eve may have come before a change of status, or after it.
        """
        what = line.corrects or line.charge, MARKET_OPERATOR, note.participant, note.day
        taxed = self.on(*what)
        if note.market is Market.DAY_AHEAD and (
            entry := self._at_auction.get(note.day, {}).get(note.participant)
        ):
            then = self.on(*what, version_on(entry.versions, note.day))
            fits = line.tax_cents == then.tax_cents(line.value_cents)
            if note.revision == 1 or (note.issued_on < note.day and fits):
                taxed = then
        return taxed._replace(charge=line.charge)

    def on(
        self,
        charge: Charge,
        operator: str,
        participant: str,
        day: date,
        registered: Participant | None = None,
    ) -> Taxed:
        rules = self._rulebook.on(day).invoicing
        buyer = participant if charge.endswith(_SOLD_TO_PARTICIPANT) else operator
        registered = registered or self._registers.participant(buyer, day)
        is_trader = {
            MARKET_OPERATOR: rules.market_operator_reverse_charge,
            SYSTEM_OPERATOR: rules.system_operator_reverse_charge,
        }.get(buyer, registered is not None and registered.reverse_charge)
        is_electricity = charge.endswith(_SOLD_TO_PARTICIPANT + _SOLD_TO_OPERATOR)
        if rules.reverse_charge and is_electricity and is_trader:
            return Taxed(charge, 0, True)
        return Taxed(charge, nearest(rules.tax_rate * MILLION), False)


def interest(journals: Journals) -> Iterator[Finding]:
    """Each day of delay at that day's rate (ANRE 283/2020, point 714)."""
    orders = journals.latest("payments", PaymentOrder)
    due: Counter[str] = Counter()
    charged: Counter[str] = Counter()
    rows: defaultdict[str, list[Row[Any]]] = defaultdict(list)
    for entry in journals.of("ledger", LedgerEntry):
        reference = entry.message.reference
        order = orders.get(reference)
        paid = [abs(p.amount_cents) for p in entry.message.postings if p.account.endswith("/bank")]
        if order and paid and order.message.bears_interest:
            due_on = order.message.due_on
            first = journals.rulebook.on(due_on).working_days.shift(due_on, 1)
            days = days_between(first, entry.message.booked_on)
            rates = sum(
                (journals.rulebook.on(d).invoicing.yearly_interest for d in days), Fraction()
            )
            due[reference] += nearest(paid[0] * rates / 365)
            rows[reference] += [order, entry]
    for row in journals.of("invoices", Invoice):
        for line in row.message.lines if row.message.charge is Charge.INTEREST else ():
            if reference := line.description.partition(_LATE)[2].rpartition(": ")[0]:
                charged[reference] += line.net_cents
                rows[reference].append(row)
    for reference, found, expected in differences(charged, due):
        text = f"{reference} bore {money(found)} of interest; its delay gives {money(expected)}"
        yield Finding(orders[reference].message.due_on, text, rows[reference])
