"""An invoice for a person: who owes whom how much and by when, then the amounts by day."""

import io
from collections import Counter
from collections.abc import Sequence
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
from schemas.files.text import printable
from schemas.messages.invoicing import Company, Invoice
from schemas.units import decimal_text, money_text, mwh_text

_PLAIN, _BOLD, _GREY = "Roboto", "RobotoBold", "#5b6470"
_WIDTH = 170 * mm
_FLUSH: list[Any] = [
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("LEFTPADDING", (0, 0), (0, -1), 0),
    ("RIGHTPADDING", (-1, 0), (-1, -1), 0),
]


def invoice_pdf(invoice: Invoice, items: Sequence[Item]) -> bytes:
    _load_fonts()
    parties = [_company("From", invoice.issuer), _company("To", invoice.payer)]
    account = f" into {invoice.issuer.iban}" if invoice.issuer.iban else ""
    payment = f"Please pay by {invoice.due_on}{account}, and quote {invoice.number}."
    if invoice.prepaid:
        payment = "Paid day by day under the daily notes. The monthly netting evens any cents."
    story = [
        _text(f"Invoice {invoice.number}", 18, _BOLD),
        _text(f"Issued on {invoice.issued_on}, for {invoice.month}", colour=_GREY),
        Spacer(0, 7 * mm),
        Table([parties], [_WIDTH / 2] * 2, style=_FLUSH),
        Spacer(0, 7 * mm),
        _lines(invoice),
        Spacer(0, 4 * mm),
        _text(payment, 11, _BOLD),
        *_days(invoice, items),
    ]
    content = io.BytesIO()
    sides = "leftMargin", "rightMargin", "topMargin", "bottomMargin"
    margins: dict[str, Any] = dict.fromkeys(sides, 17.8 * mm)
    title = f"Invoice {invoice.number}"
    SimpleDocTemplate(content, pagesize=A4, title=title, invariant=1, **margins).build(story)
    return content.getvalue()


@cache
def _load_fonts() -> None:
    """The standard PDF fonts lack Romanian and Cyrillic letters."""
    for name in (_PLAIN, _BOLD):
        registerFont(TTFont(name, font_files[name]))


def _text(words: str, size: float = 9.5, font: str = _PLAIN, colour: str = "black") -> Paragraph:
    style = ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.35, textColor=toColor(colour)
    )
    return Paragraph(escape(printable(words)), style)


def _grouped(number: str) -> str:
    return f"{Decimal(number):,}".replace(",", "\N{NO-BREAK SPACE}")


def _company(role: str, company: Company) -> list[Flowable]:
    details = company.address, company.tax_id and f"Tax id {company.tax_id}", f"EIC {company.eic}"
    heading = [_text(role, colour=_GREY), _text(company.name, 11, _BOLD)]
    return [*heading, *(_text(each) for each in details if each)]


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
    rows: list[list[Any]] = [
        ["Description", "Energy, MWh", "Tax rate", f"Amount, {invoice.currency}"]
    ]
    rows += [
        [
            _text(line.description),
            _grouped(mwh_text(line.energy_wh)) if line.energy_wh else "",
            f"{decimal_text(line.tax_rate_ppm, 4).rstrip('0').rstrip('.')} %",
            _grouped(money_text(line.net_cents)),
        ]
        for line in invoice.lines
    ]
    totals = {
        "Before tax": invoice.net_cents,
        "Tax": invoice.tax_cents,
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
        energy[str(item.day or "The month")] += item.energy_wh
        money[str(item.day or "The month")] += invoice.sign * item.amount_cents
    rows: list[list[Any]] = [["Delivery day", "Energy, MWh", f"Before tax, {invoice.currency}"]]
    rows += [
        [day, _grouped(mwh_text(energy[day])), _grouped(money_text(money[day]))]
        for day in sorted(money)
    ]
    tight = [(side, (0, 0), (-1, -1), 1) for side in ("TOPPADDING", "BOTTOMPADDING")]
    notes = [
        f"{item.formula}; {'; '.join(item.steps)}" for item in items if not item.day and item.steps
    ]
    articles = "; ".join(sorted({item.article for item in items}))
    notes.append(f"Worked out under {articles}. The CSV and XLSX forms list every amount.")
    return [
        Spacer(0, 8 * mm),
        *([_table(rows, (0.48, 0.18, 0.34), 8.5, *tight)] if any(i.day for i in items) else []),
        Spacer(0, 4 * mm),
        *(_text(note, 8, colour=_GREY) for note in notes),
    ]
