"""An invoice in an accountant's terms: who sells, who buys, and which kind of document it is."""

import re
from dataclasses import dataclass

from schemas._company_details import missing_details
from schemas.messages.invoicing import Company, Invoice, InvoiceLine
from schemas.units import decimal_text

_CITED_IN_WORDS = re.compile(r": correction of ([A-Z0-9_-]+-\d{6,})")


@dataclass(frozen=True)
class Document:
    """An invoice as its documents present it: who sells, who buys, and what it corrects.

    It is `self_billed` when the operator, as the buyer, has drawn it up for the seller.
    """

    seller: Company
    buyer: Company
    credit_note: bool
    self_billed: bool
    corrects: tuple[str, ...]


def document_of(invoice: Invoice) -> Document:
    # Invoices stored by 0.3.0 and before have no mark: they cite an invoice of their own payer's.
    credit_note = invoice.credit_note or all(
        not line.corrects and original_of(line).rpartition("-")[0] == invoice.payer.code
        for line in invoice.lines
    )
    parties = invoice.issuer, invoice.payer
    seller, buyer = reversed(parties) if credit_note else parties
    originals = tuple(dict.fromkeys(filter(None, map(original_of, invoice.lines))))
    return Document(seller, buyer, credit_note, buyer.code == invoice.operator, originals)


def original_of(line: InvoiceLine) -> str:
    """The number of the invoice that a line corrects, or nothing."""
    cited = _CITED_IN_WORDS.search(line.description)
    return line.corrects or (cited[1] if cited else "")


def shortcomings(invoice: Invoice) -> list[str]:
    """A sentence for each party whose details an e-invoicing system would miss."""
    return [
        f"{company.code} had no {', '.join(missing)} when {invoice.number} was issued"
        for company in (invoice.issuer, invoice.payer)
        if (missing := missing_details(company, invoice.profile, is_paid=company is invoice.issuer))
    ]


def percent_text(line: InvoiceLine) -> str:
    return decimal_text(line.tax_rate_ppm, 4).rstrip("0").rstrip(".")
