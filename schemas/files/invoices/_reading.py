"""What a UBL invoice or credit note bills for imbalances."""

import re
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from schemas.errors import InputError
from schemas.files.decoding import read_bytes
from schemas.files.romanian import plain

_MAX_BYTES = 10_000_000
_IMBALANCE = re.compile("dezechilibr|imbalance|deficit|excedent|surplus")
_REDISTRIBUTION = re.compile("redistribu")
_SELF_BILLED = ("389", "261")


class BilledTotal(NamedTuple):
    """The total of the imbalance lines of one invoice or credit note.

    `cents` are before tax, and positive if the party receives them. `how` says why.
    """

    cents: int
    how: str
    number: str
    """With the seller's name, so that two sellers' numbers differ. Empty if there is none."""
    currency: str | None
    period: tuple[date, date] | None


def imbalance_total(path: Path) -> BilledTotal:
    """Add up a document's imbalance lines.

    The party is the buyer, unless the document says that it is self-billed.
    """
    root = _root(path)
    kind, net = etree.QName(root).localname, Fraction(0)
    lines = [line for line in root.iterfind(f"{{*}}{kind}Line") if _is_imbalance(line)]
    if not lines:
        raise InputError(f"{path.name}: expected a line whose item names an imbalance, found none")
    for line in lines:
        text = (line.findtext("{*}LineExtensionAmount") or "").strip()
        if not re.fullmatch(r"-?\d{1,15}(\.\d{1,2})?", text, re.ASCII):
            raise InputError(
                f"{path.name}, line {line.sourceline}: expected an amount, got {text!r}"
            )
        net += Fraction(text)
    notes = " ".join(plain(note.text or "") for note in root.iterfind("{*}Note"))
    is_seller = root.findtext(f"{{*}}{kind}TypeCode") in _SELF_BILLED or "autofactur" in notes
    receives = is_seller == (kind == "Invoice")
    how = f"{len(lines)} imbalance line(s), taken as money that the party "
    number = (root.findtext("{*}ID") or "").strip()
    seller = root.findtext("{*}AccountingSupplierParty//{*}RegistrationName") or ""
    return BilledTotal(
        int(100 * net) * (1 if receives else -1),
        how + ("receives" if receives else "pays"),
        number and f"{seller} {kind} {number}".strip(),
        (root.findtext("{*}DocumentCurrencyCode") or "").strip() or None,
        _period(root),
    )


def _period(root: etree._Element) -> tuple[date, date] | None:
    first, last = (root.findtext(f"{{*}}InvoicePeriod/{{*}}{n}Date") for n in ("Start", "End"))
    try:
        return date.fromisoformat((first or "")[:10]), date.fromisoformat((last or "")[:10])
    except ValueError:
        return None


def _root(path: Path) -> etree._Element:
    if len(content := read_bytes(path)) > _MAX_BYTES:
        raise InputError(f"{path.name}: expected at most {_MAX_BYTES:,} bytes")
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)
    try:
        root = etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path.name}: not well-formed XML: {error.msg}") from None
    if (kind := etree.QName(root).localname) not in ("Invoice", "CreditNote"):
        raise InputError(f"{path.name}: expected a UBL Invoice or CreditNote, got {kind}")
    return root


def _is_imbalance(line: etree._Element) -> bool:
    words = plain(
        " ".join(line.findtext(f"{{*}}Item/{{*}}{n}") or "" for n in ("Name", "Description"))
    )
    return bool(_IMBALANCE.search(words)) and not _REDISTRIBUTION.search(words)
