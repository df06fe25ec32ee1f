"""An invoice in OASIS UBL 2.1, with a line for each month that it bills."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from schemas.calendar import days_of
from schemas.explanation import Item
from schemas.files.text import printable
from schemas.messages.invoicing import REVERSE_CHARGE, Company, Invoice, InvoiceLine
from schemas.units import decimal_text, money_text

Element = Any  # lxml's builder has no types.

_URN = "urn:oasis:names:specification:ubl:schema:xsd:"
_NAMES = {
    None: f"{_URN}Invoice-2",
    "cac": f"{_URN}CommonAggregateComponents-2",
    "cbc": f"{_URN}CommonBasicComponents-2",
}
_ROOT, _GROUP, _FIELD = (ElementMaker(namespace=name, nsmap=_NAMES) for name in _NAMES.values())
_COMMERCIAL_INVOICE, _PIECE, _CREDIT_TRANSFER = "380", "C62", "30"


def invoice_ubl(invoice: Invoice, _: Sequence[Item]) -> bytes:
    prepaid_cents = invoice.total_cents if invoice.prepaid else 0
    root = _ROOT.Invoice(
        _FIELD.UBLVersionID("2.1"),
        _FIELD.ID(invoice.number),
        _FIELD.IssueDate(str(invoice.issued_on)),
        _FIELD.DueDate(str(invoice.due_on)),
        _FIELD.InvoiceTypeCode(_COMMERCIAL_INVOICE),
        _FIELD.DocumentCurrencyCode(invoice.currency),
        _period(invoice.month),
        _GROUP.AccountingSupplierParty(_party(invoice.issuer)),
        _GROUP.AccountingCustomerParty(_party(invoice.payer)),
        *_payment_means(invoice),
        _tax_total(invoice),
        _GROUP.LegalMonetaryTotal(
            _amount("LineExtensionAmount", invoice.net_cents, invoice),
            _amount("TaxExclusiveAmount", invoice.net_cents, invoice),
            _amount("TaxInclusiveAmount", invoice.total_cents, invoice),
            _amount("PrepaidAmount", prepaid_cents, invoice),
            _amount("PayableAmount", invoice.total_cents - prepaid_cents, invoice),
        ),
        *(_line(number, line, invoice) for number, line in enumerate(invoice.lines, 1)),
    )
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _amount(name: str, cents: int, invoice: Invoice) -> Element:
    return _FIELD(name, money_text(cents), currencyID=invoice.currency)


def _period(month: str) -> Element:
    days = days_of(month)
    return _GROUP.InvoicePeriod(_FIELD.StartDate(str(days[0])), _FIELD.EndDate(str(days[-1])))


def _party(company: Company) -> Element:
    party = _GROUP.Party(_GROUP.PartyIdentification(_FIELD.ID(company.eic or company.code)))
    if company.address:
        line = _GROUP.AddressLine(_FIELD.Line(printable(company.address)))
        party.append(_GROUP.PostalAddress(line))
    if company.tax_id:
        tax_id = _FIELD.CompanyID(printable(company.tax_id))
        party.append(_GROUP.PartyTaxScheme(tax_id, _GROUP.TaxScheme(_FIELD.ID("VAT"))))
    party.append(_GROUP.PartyLegalEntity(_FIELD.RegistrationName(printable(company.name))))
    return party


def _payment_means(invoice: Invoice) -> list[Element]:
    if invoice.prepaid or not invoice.issuer.iban:
        return []
    account = _GROUP.PayeeFinancialAccount(_FIELD.ID(invoice.issuer.iban))
    means = _FIELD.PaymentMeansCode(_CREDIT_TRANSFER), _FIELD.PaymentID(invoice.number), account
    return [_GROUP.PaymentMeans(*means)]


def _category(name: str, line: InvoiceLine) -> Element:
    """Under a reverse charge, at the standard rate, or exempt."""
    return _GROUP(
        name,
        _FIELD.ID("AE" if line.reverse_charge else "S" if line.tax_rate_ppm else "E"),
        _FIELD.Percent(decimal_text(line.tax_rate_ppm, 4).rstrip("0").rstrip(".")),
        *([_FIELD.TaxExemptionReason(REVERSE_CHARGE)] if line.reverse_charge else []),
        _GROUP.TaxScheme(_FIELD.ID("VAT")),
    )


def _tax_total(invoice: Invoice) -> Element:
    by_rate: defaultdict[tuple[int, bool], list[InvoiceLine]] = defaultdict(list)
    for line in invoice.lines:
        by_rate[line.tax_rate_ppm, line.reverse_charge].append(line)
    subtotals = (
        _GROUP.TaxSubtotal(
            _amount("TaxableAmount", sum(line.net_cents for line in lines), invoice),
            _amount("TaxAmount", sum(line.tax_cents for line in lines), invoice),
            _category("TaxCategory", lines[0]),
        )
        for lines in by_rate.values()
    )
    return _GROUP.TaxTotal(_amount("TaxAmount", invoice.tax_cents, invoice), *subtotals)


def _line(number: int, line: InvoiceLine, invoice: Invoice) -> Element:
    """A month's intervals have no one price, so a line is one piece and names its energy."""
    energy = _GROUP.AdditionalItemProperty(
        _FIELD.Name("Energy, MWh"), _FIELD.Value(decimal_text(line.energy_wh, 6))
    )
    return _GROUP.InvoiceLine(
        _FIELD.ID(str(number)),
        _FIELD.InvoicedQuantity("-1" if line.net_cents < 0 else "1", unitCode=_PIECE),
        _amount("LineExtensionAmount", line.net_cents, invoice),
        _period(line.month),
        _GROUP.Item(
            _FIELD.Name(printable(line.description)),
            _category("ClassifiedTaxCategory", line),
            energy,
        ),
        _GROUP.Price(_amount("PriceAmount", abs(line.net_cents), invoice)),
    )
