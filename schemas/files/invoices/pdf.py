"""An invoice in Romanian and English: who owes how much and by when, then the amounts by day."""

import io
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from font_roboto import font_files
from reportlab.lib.colors import toColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

from schemas.explanation import Item
from schemas.files.invoices._document import Document, document_of, percent_text, shortcomings
from schemas.files.invoices._romanian import line_in_romanian
from schemas.files.text import printable
from schemas.messages.invoicing import REVERSE_CHARGE, Company, Invoice
from schemas.units import money_text, mwh_text

_PLAIN, _BOLD, _GREY, _RED = "Roboto", "RobotoBold", "#5b6470", "#a4262c"
_ENERGY, _WHOLE_MONTH = "Energie, MWh\nEnergy, MWh", "Toată luna / The month"
_WIDTH = 170 * mm
_FLUSH: list[Any] = [
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("LEFTPADDING", (0, 0), (0, -1), 0),
    ("RIGHTPADDING", (-1, 0), (-1, -1), 0),
]


def invoice_pdf(invoice: Invoice, items: Sequence[Item]) -> bytes:
    _load_fonts()
    document = document_of(invoice)
    kind = "Notă de credit / Credit note" if document.credit_note else "Factură / Invoice"
    parties = [
        _company("Furnizor / Seller", document.seller),
        _company("Cumpărător / Buyer", document.buyer),
    ]
    story = [
        _text(kind, 18, _BOLD),
        _text(f"Nr. / No. {invoice.number}", 12, _BOLD),
        *(_text(each) for each in _particulars(invoice, document)),
        Spacer(0, 6 * mm),
        Table([parties], [_WIDTH / 2] * 2, style=_FLUSH),
        Spacer(0, 6 * mm),
        _lines(invoice),
        Spacer(0, 4 * mm),
        *_payment(invoice),
        *(_text(f"Incomplet / Incomplete: {each}.", colour=_RED) for each in shortcomings(invoice)),
        *_days(invoice, items),
    ]
    content = io.BytesIO()
    sides = "leftMargin", "rightMargin", "topMargin", "bottomMargin"
    margins: dict[str, Any] = dict.fromkeys(sides, 17.8 * mm)
    title = f"{kind} {invoice.number}"
    SimpleDocTemplate(content, pagesize=A4, title=title, invariant=1, **margins).build(story)
    return content.getvalue()


@cache
def _load_fonts() -> None:
    """Register our fonts, as the standard PDF fonts lack Romanian and Cyrillic letters."""
    for name in (_PLAIN, _BOLD):
        registerFont(TTFont(name, font_files[name]))


def _text(words: str, size: float = 9.5, font: str = _PLAIN, colour: str = "black") -> Paragraph:
    style = ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.35, textColor=toColor(colour)
    )
    return Paragraph(escape(printable(words)), style)


def _grouped(number: str) -> str:
    return f"{Decimal(number):,}".replace(",", "\N{NO-BREAK SPACE}")


def _particulars(invoice: Invoice, document: Document) -> Iterator[str]:
    yield f"Data emiterii / Issued on: {invoice.issued_on}"
    yield f"Luna de facturare / Billing month: {invoice.month}"
    yield "Punctul desparte zecimalele / A point marks the decimals"
    if document.corrects:
        yield f"Corectează factura / Corrects invoice: {', '.join(document.corrects)}"
    if document.self_billed:
        yield "Autofactură, emisă de cumpărător / Self-billing, issued by the buyer"
    if any(line.reverse_charge for line in invoice.lines):
        yield f"{REVERSE_CHARGE} / Reverse charge"


def _company(role: str, company: Company) -> list[Flowable]:
    address = [company.address]
    if postal := company.postal_address:
        place = f"{postal.postal_code} {postal.city}".strip(), postal.region, postal.country
        address = [postal.street, ", ".join(filter(None, place))]
    numbers = {
        "Cod TVA / Tax id": company.tax_id,
        "Nr. de înregistrare / Reg. no.": company.registration_number,
        "IBAN": company.iban,
        "EIC": company.eic,
    }
    details = [*address, *(f"{name}: {value}" for name, value in numbers.items() if value)]
    heading = [_text(role, colour=_GREY), _text(company.name, 11, _BOLD)]
    return [*heading, *(_text(each) for each in details if each)]


def _payment(invoice: Invoice) -> Iterator[Flowable]:
    yield _text(f"Data scadenței / Due date: {invoice.due_on}", 11, _BOLD)
    if account := invoice.issuer.iban:
        yield _text(f"Cont de plată / Payment account: {account}", 11, _BOLD)
    if invoice.prepaid:
        yield _text("Achitată zilnic, prin notele de decontare. Restul se regularizează lunar.")
        yield _text("Paid day by day under the daily notes. The monthly netting evens any cents.")
    else:
        due_on, number = invoice.due_on, invoice.number
        in_cont, into = (f" în contul {account}", f" into {account}") if account else ("", "")
        yield _text(f"Beneficiar / Payee: {invoice.issuer.name}")
        yield _text(f"Vă rugăm să plătiți până la {due_on}{in_cont}, cu referința {number}.")
        yield _text(f"Please pay by {due_on}{into}, and quote {number}.")


def _table(rows: list[list[Any]], widths: Sequence[float], size: float, *more: Any) -> Table:
    style = [
        *_FLUSH,
        ("FONT", (0, 0), (-1, -1), _PLAIN, size),
        ("TEXTCOLOR", (0, 0), (-1, 0), _GREY),
        ("ALIGN", (1, 0), (-1, -1), "RIGHT"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.5, _GREY),
        *more,
    ]
    return Table(rows, [share * _WIDTH for share in widths], style=style, repeatRows=1)


def _lines(invoice: Invoice) -> Table:
    amount = f"Valoare, {invoice.currency}\nAmount, {invoice.currency}"
    rows: list[list[Any]] = [["Descriere\nDescription", _ENERGY, "Cota TVA\nTax rate", amount]]
    rows += [
        [
            [_text(line_in_romanian(invoice.charge, line)), _text(line.description, colour=_GREY)],
            _grouped(mwh_text(line.energy_wh)) if line.energy_wh else "",
            f"{percent_text(line)} %",
            _grouped(money_text(line.net_cents)),
        ]
        for line in invoice.lines
    ]
    totals = {
        "Total fără TVA / Before tax": invoice.net_cents,
        "TVA / Tax": invoice.tax_cents,
        "Total": invoice.total_cents,
    }
    rows += [["", "", name, _grouped(money_text(cents))] for name, cents in totals.items()]
    rule, total = (
        ("LINEABOVE", (0, -3), (-1, -3), 0.5, _GREY),
        ("FONT", (0, -1), (-1, -1), _BOLD, 11),
    )
    return _table(rows, (0.48, 0.18, 0.13, 0.21), 9.5, rule, total)


def _days(invoice: Invoice, items: Sequence[Item]) -> list[Flowable]:
    energy: Counter[str] = Counter()
    money: Counter[str] = Counter()
    for item in items:
        energy[str(item.day or _WHOLE_MONTH)] += item.energy_wh
        money[str(item.day or _WHOLE_MONTH)] += invoice.sign * item.amount_cents
    amount = f"Fără TVA, {invoice.currency}\nBefore tax, {invoice.currency}"
    rows: list[list[Any]] = [["Ziua de livrare\nDelivery day", _ENERGY, amount]]
    rows += [
        [day, _grouped(mwh_text(energy[day])), _grouped(money_text(money[day]))]
        for day in sorted(money)
    ]
    tight = [(side, (0, 0), (-1, -1), 1) for side in ("TOPPADDING", "BOTTOMPADDING")]
    notes = [
        f"{item.formula}; {'; '.join(item.steps)}" for item in items if not item.day and item.steps
    ]
    articles = "; ".join(sorted({item.article for item in items}))
    notes += [f"Temei / Worked out under: {articles}."] if articles else []
    notes.append("Formele CSV și XLSX arată fiecare sumă. / CSV and XLSX list every amount.")
    return [
        Spacer(0, 8 * mm),
        *([_table(rows, (0.48, 0.18, 0.34), 8.5, *tight)] if any(i.day for i in items) else []),
        Spacer(0, 4 * mm),
        *(_text(note, 8, colour=_GREY) for note in notes),
    ]
