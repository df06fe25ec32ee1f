"""An invoice or a credit note in OASIS UBL 2.1, by the rules of EN 16931 and of RO_CIUS."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from schemas.calendar import days_of
from schemas.explanation import Item
from schemas.files.invoices._document import Document, document_of, percent_text, shortcomings
from schemas.files.invoices._romanian import line_in_romanian
from schemas.files.text import printable
from schemas.messages.invoicing import REVERSE_CHARGE, Company, Invoice, InvoiceLine, InvoiceProfile
from schemas.units import decimal_text, money_text

Element = Any  # lxml's builder has no types.

_URN = "urn:oasis:names:specification:ubl:schema:xsd:"
_NAMES = {"cac": f"{_URN}CommonAggregateComponents-2", "cbc": f"{_URN}CommonBasicComponents-2"}
_GROUP, _FIELD = (ElementMaker(namespace=name, nsmap=_NAMES) for name in _NAMES.values())
_EN_16931 = "urn:cen.eu:en16931:2017"
_SPECIFICATIONS = {
    InvoiceProfile.EN_16931: _EN_16931,
    InvoiceProfile.RO_CIUS: f"{_EN_16931}#compliant#urn:efactura.mfinante.ro:CIUS-RO:1.0.1",
}
# UNTDID 1001
_INVOICE, _SELF_BILLED_INVOICE, _CREDIT_NOTE, _SELF_BILLED_CREDIT_NOTE = "380", "389", "381", "261"
_PIECE, _CREDIT_TRANSFER = "C62", "30"
# RO_CIUS's limits, which do no harm elsewhere.
_NAME_LENGTH, _DESCRIPTION_LENGTH, _NOTE_LENGTH = 100, 200, 300


def invoice_ubl(invoice: Invoice, _: Sequence[Item]) -> bytes:
    document = document_of(invoice)
    kind = "CreditNote" if document.credit_note else "Invoice"
    namespace = f"{_URN}{kind}-2"
    prepaid_cents = invoice.total_cents if invoice.prepaid else 0
    names: dict[Any, str] = {None: namespace, **_NAMES}
    root = ElementMaker(namespace=namespace, nsmap=names)(
        kind,
        _FIELD.UBLVersionID("2.1"),
        _FIELD.CustomizationID(_SPECIFICATIONS[invoice.profile]),
        _FIELD.ID(invoice.number),
        _FIELD.IssueDate(str(invoice.issued_on)),
        *([] if document.credit_note else [_FIELD.DueDate(str(invoice.due_on))]),
        _FIELD(f"{kind}TypeCode", _type_code(document, invoice.profile)),
        *(_FIELD.Note(note[:_NOTE_LENGTH]) for note in _notes(invoice, document)),
        _FIELD.DocumentCurrencyCode(invoice.currency),
        _period(min(months := [line.month for line in invoice.lines]), max(months)),
        *(
            _GROUP.BillingReference(_GROUP.InvoiceDocumentReference(_FIELD.ID(number)))
            for number in document.corrects
        ),
        _GROUP.AccountingSupplierParty(_party(document.seller)),
        _GROUP.AccountingCustomerParty(_party(document.buyer)),
        *_payment(invoice, document),
        _tax_total(invoice),
        _GROUP.LegalMonetaryTotal(
            _amount("LineExtensionAmount", invoice.net_cents, invoice),
            _amount("TaxExclusiveAmount", invoice.net_cents, invoice),
            _amount("TaxInclusiveAmount", invoice.total_cents, invoice),
            _amount("PrepaidAmount", prepaid_cents, invoice),
            _amount("PayableAmount", invoice.total_cents - prepaid_cents, invoice),
        ),
        *(_line(number, line, invoice, kind) for number, line in enumerate(invoice.lines, 1)),
    )
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _type_code(document: Document, profile: InvoiceProfile) -> str:
    if not document.credit_note:
        return _SELF_BILLED_INVOICE if document.self_billed else _INVOICE
    # RO_CIUS has one code for all credit notes (BR-RO-020), so there only the note says it.
    has_own_code = document.self_billed and profile is not InvoiceProfile.RO_CIUS
    return _SELF_BILLED_CREDIT_NOTE if has_own_code else _CREDIT_NOTE


def _notes(invoice: Invoice, document: Document) -> Iterator[str]:
    if document.self_billed:
        yield "Autofactură / Self-billing"
    yield from (f"Incomplete: {each}" for each in shortcomings(invoice))


def _amount(name: str, cents: int, invoice: Invoice) -> Element:
    return _FIELD(name, money_text(cents), currencyID=invoice.currency)


def _period(first_month: str, last_month: str) -> Element:
    first, last = days_of(first_month)[0], days_of(last_month)[-1]
    return _GROUP.InvoicePeriod(_FIELD.StartDate(str(first)), _FIELD.EndDate(str(last)))


def _filled(**fields: str) -> list[Element]:
    return [_FIELD(name, printable(text)) for name, text in fields.items() if text]


def _party(company: Company) -> Element:
    party = _GROUP.Party(_GROUP.PartyIdentification(_FIELD.ID(company.eic or company.code)))
    if address := company.postal_address:
        fields = _filled(
            StreetName=address.street,
            CityName=address.city,
            PostalZone=address.postal_code,
            CountrySubentity=address.region,
        )
        country = _GROUP.Country(_FIELD.IdentificationCode(address.country))
        party.append(_GROUP.PostalAddress(*fields, country))
    elif company.address:
        party.append(_GROUP.PostalAddress(_GROUP.AddressLine(*_filled(Line=company.address))))
    if company.tax_id:
        scheme = _GROUP.TaxScheme(_FIELD.ID("VAT"))
        party.append(_GROUP.PartyTaxScheme(*_filled(CompanyID=_vat_id(company)), scheme))
    legal = _filled(RegistrationName=company.name, CompanyID=company.registration_number)
    party.append(_GROUP.PartyLegalEntity(*legal))
    return party


def _vat_id(company: Company) -> str:
    """A tax id with its country's code in front (BR-CO-09). Moldova's own form has none."""
    tax_id = company.tax_id.replace(" ", "").upper()
    if company.postal_address and not tax_id[:2].isalpha():
        return company.postal_address.country + tax_id
    return tax_id


def _payment(invoice: Invoice, document: Document) -> Iterator[Element]:
    if invoice.prepaid:
        terms = "Achitată prin notele zilnice de decontare / Paid under the daily notes"
    else:
        terms = f"Scadență / Due on {invoice.due_on}"
        if invoice.issuer.iban:
            yield _GROUP.PaymentMeans(
                _FIELD.PaymentMeansCode(_CREDIT_TRANSFER),
                *_filled(PaymentDueDate=str(invoice.due_on) if document.credit_note else ""),
                _FIELD.PaymentID(invoice.number),
                _GROUP.PayeeFinancialAccount(_FIELD.ID(invoice.issuer.iban)),
            )
    yield _GROUP.PaymentTerms(_FIELD.Note(terms))


def _category(name: str, line: InvoiceLine, *, with_reason: bool = False) -> Element:
    """Under a reverse charge, at the standard rate, or exempt."""
    if line.reverse_charge:
        code = "AE"
        reason = _filled(TaxExemptionReasonCode="VATEX-EU-AE", TaxExemptionReason=REVERSE_CHARGE)
    elif line.tax_rate_ppm:
        code, reason = "S", []
    else:
        code, reason = "E", _filled(TaxExemptionReason="Scutit de TVA / Exempt from VAT")
    return _GROUP(
        name,
        _FIELD.ID(code),
        _FIELD.Percent(percent_text(line)),
        *(reason if with_reason else []),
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
            _category("TaxCategory", lines[0], with_reason=True),
        )
        for lines in by_rate.values()
    )
    return _GROUP.TaxTotal(_amount("TaxAmount", invoice.tax_cents, invoice), *subtotals)


def _line(number: int, line: InvoiceLine, invoice: Invoice, kind: str) -> Element:
    """An invoice line in UBL.

    A month's intervals have no one price, so a line is one piece and names its energy.
    """
    energy = _GROUP.AdditionalItemProperty(
        _FIELD.Name("Energy, MWh"), _FIELD.Value(decimal_text(line.energy_wh, 6))
    )
    quantity = "InvoicedQuantity" if kind == "Invoice" else "CreditedQuantity"
    description = printable(line.description)
    return _GROUP(
        f"{kind}Line",
        _FIELD.ID(str(number)),
        *_filled(Note=description[:_NOTE_LENGTH] if len(description) > _NAME_LENGTH else ""),
        _FIELD(quantity, "-1" if line.net_cents < 0 else "1", unitCode=_PIECE),
        _amount("LineExtensionAmount", line.net_cents, invoice),
        _period(line.month, line.month),
        _GROUP.Item(
            _FIELD.Description(line_in_romanian(invoice.charge, line)[:_DESCRIPTION_LENGTH]),
            _FIELD.Name(description[:_NAME_LENGTH]),
            _category("ClassifiedTaxCategory", line),
            energy,
        ),
        _GROUP.Price(_amount("PriceAmount", abs(line.net_cents), invoice)),
    )
