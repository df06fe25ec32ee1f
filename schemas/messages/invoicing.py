"""The exchange's daily notes, and invoices."""

from datetime import date
from enum import StrEnum

from schemas.messages.base import Message, Record
from schemas.messages.charges import Charge
from schemas.messages.contacts import PostalAddress
from schemas.messages.terms import Market
from schemas.units import divide

# The words that an invoice must bear when the buyer accounts for the tax.
REVERSE_CHARGE = "Taxare inversă"


class Tax(Record):
    """How an amount is taxed. The rate is in millionths, and zero under a `reverse_charge`."""

    rate_ppm: int
    reverse_charge: bool = False

    def on(self, net_cents: int) -> int:
        return divide(net_cents * self.rate_ppm, 1_000_000)


class NoteLine(Message):
    """Trades of one kind for one delivery period, or a tariff or correction for the whole day.

    Amounts are positive when the participant receives. `value_cents` is before tax.
    `secured_cents` is how much of the guarantee its trades use. A correction is taxed like the
    charge that it `corrects`.
    """

    charge: Charge
    start_ms: int | None = None
    minutes: int = 0
    trades: int = 0
    energy_wh: int = 0
    price_cents: int = 0
    value_cents: int = 0
    tax_cents: int = 0
    remark: str = ""
    secured_cents: int | None = None
    corrects: Charge | None = None


class DailyNote(Message):
    """A participant's delivery day in one market. A later revision adds lines to the one before."""

    market: Market
    participant: str
    day: date
    revision: int
    issued_on: date
    currency: str
    lines: tuple[NoteLine, ...]
    total_cents: int

    @property
    def key(self) -> str:
        return f"{self.day}/{self.market}/{self.participant}"

    @property
    def number(self) -> str:
        return f"{self.key}/{self.revision}"

    @property
    def recipient(self) -> str:
        return self.participant


class Company(Record):
    """A party to an invoice, as it was registered on the day of issue."""

    code: str
    name: str
    eic: str
    tax_id: str = ""
    address: str = ""
    iban: str = ""
    postal_address: PostalAddress | None = None
    registration_number: str = ""


class InvoiceProfile(StrEnum):
    EN_16931 = "en_16931"
    RO_CIUS = "ro_cius"


class InvoiceLine(Record):
    """A month's total at one tax, or the difference that `run` made to what `earlier_run` billed.

    It is positive when the payer owes it. The exchange's lines come from no run, and have 0.
    A correction names the invoice that first billed its month in `corrects`.
    """

    month: str
    description: str
    energy_wh: int
    net_cents: int
    tax_rate_ppm: int
    tax_cents: int
    run: int = 0
    earlier_run: int = 0
    reverse_charge: bool = False
    corrects: str = ""


class Invoice(Message):
    """What `payer` owes `issuer` for one charge. Each issuer numbers its own, without gaps.

    One of the two is `operator`. A `prepaid` invoice was paid day by day, on the daily notes.
    A `credit_note` returns what was billed too much, so its `payer` is the seller.
    `profile` is the e-invoicing standard that its UBL form follows.
    """

    issuer: Company
    sequence: int
    payer: Company
    operator: str
    month: str
    charge: Charge
    currency: str
    lines: tuple[InvoiceLine, ...]
    net_cents: int
    tax_cents: int
    total_cents: int
    issued_on: date
    due_on: date
    prepaid: bool = False
    credit_note: bool = False
    profile: InvoiceProfile = InvoiceProfile.EN_16931

    @property
    def number(self) -> str:
        return f"{self.issuer.code}-{self.sequence:06}"

    @property
    def sign(self) -> int:
        """+1 if the participant receives, and -1 if it pays."""
        return -1 if self.issuer.code == self.operator else 1

    @property
    def participant(self) -> str:
        return (self.issuer if self.sign > 0 else self.payer).code

    @property
    def key(self) -> str:
        return self.number

    @property
    def recipient(self) -> str:
        return self.participant


class InvoiceCounter(Message):
    """The last number that an issuer has used."""

    sequence: int


class Billing(Message):
    """An operator has issued all its invoices for a month."""

    operator: str
    month: str
    issued_on: date
    invoices: int

    @property
    def key(self) -> str:
        return f"{self.month}/{self.operator}"


class Accrual(Message):
    """One charge of one month: what is due as things stand, and what has been billed.

    `first_invoice` and `invoice` are the first and the last that billed it. `upheld` says that a
    dispute has led to a correction.
    Days that bear another `tax` accrue apart. Without one it is the rate of the month's last day.
    """

    operator: str
    participant: str
    charge: Charge
    month: str
    run: int = 0
    energy_wh: int = 0
    amount_cents: int = 0
    billed_run: int = 0
    billed_wh: int = 0
    billed_cents: int = 0
    invoice: str = ""
    paid_on: date | None = None
    upheld: bool = False
    tax: Tax | None = None
    first_invoice: str = ""

    @property
    def key(self) -> str:
        whole = f"{self.operator}/{self.participant}/{self.charge}/{self.month}"
        if self.tax is None:
            return whole
        return f"{whole}/{'reverse' if self.tax.reverse_charge else self.tax.rate_ppm}"
