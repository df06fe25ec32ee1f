"""Parsing a document, and reading its elements by their names without any namespace prefix."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import Any, Self

from lxml import etree

from schemas.calendar import instant_of
from schemas.files.iec62325._unsupported import advice_on
from schemas.messages.terms import FIRST_DAY, LAST_DAY
from schemas.units import decimal_text

MAX_BYTES = 4_000_000
MAX_DEPTH = 20
NAMESPACE = "urn:iec62325.351:tc57wg16:"
ESS_SCHEDULE = "ScheduleMessage"
_OUTSIDE_IEC = (ESS_SCHEDULE, "resultset")  # The latter is OPCOM's export of prices.

_DECIMAL = re.compile(r"([-+]?)(?=\.?\d)(\d{0,20})(?:\.(\d{0,40}))?", re.ASCII)
_TOO_DEEP = etree.XPath("/*" * (MAX_DEPTH + 1))


class DocumentError(Exception):
    """A document cannot be taken. `field` is the path of the element at fault, if there is one."""

    def __init__(self, reason: str, field: str = "") -> None:
        super().__init__(reason)
        self.field = field


@dataclass(frozen=True, slots=True)
class Node:
    """An element. Whatever is missing, repeated or malformed in it raises `DocumentError`."""

    element: etree._Element

    @property
    def name(self) -> str:
        return self.element.tag.rpartition("}")[2]

    @property
    def text(self) -> str:
        return (self.element.text or "").strip()

    @property
    def path(self) -> str:
        """The element's path from below the root, such as Bid_TimeSeries[2]/Period/resolution."""
        if (element := self.element.getparent()) is None:
            return ""
        parent = Node(element)
        alike = parent.all(self.name)
        place = f"[{alike.index(self) + 1}]" if len(alike) > 1 else ""
        return f"{parent.path}/{self.name}{place}".lstrip("/")

    def error(self, rule: str) -> DocumentError:
        value = f", value {self.text[:80]!r}" if self.text else ""
        where = f"line {self.element.sourceline}, {self.path or self.name}"
        return DocumentError(f"{where}{value}: {rule}", self.path)

    def __iter__(self) -> Iterator["Node"]:
        return map(Node, self.element)

    def all(self, name: str) -> list["Node"]:
        return [Node(child) for child in self.element.iterchildren(f"{{*}}{name}")]

    def optional(self, *spellings: str) -> "Node | None":
        """The one child of this name. Some names differ between versions of a document."""
        found = [child for name in spellings for child in self.all(name)]
        if len(found) > 1:
            raise found[1].error(f"expected only one {spellings[0]}")
        return found[0] if found else None

    def one(self, *spellings: str) -> "Node":
        if (child := self.optional(*spellings)) is None:
            raise self.error(f"expected an element {spellings[0]}")
        return child

    def expect(self, *allowed: str) -> Self:
        if self.text not in allowed:
            raise self.error(f"expected {' or '.join(allowed)}")
        return self

    def scaled(self, decimals: int, least: int, most: int) -> int:
        """An exact decimal as a whole number: MW in kW with 3 decimals, a price in cents with 2."""
        if not (match := _DECIMAL.fullmatch(self.text)):
            raise self.error("expected a number, such as 1250 or 1250.5")
        sign, whole, part = match[1], match[2], (match[3] or "").rstrip("0")
        if len(part) > decimals:
            raise self.error(
                f"expected at most {decimals} decimals" if decimals else "expected a whole number"
            )
        if not least <= (value := int(f"{sign}0{whole}{part.ljust(decimals, '0')}")) <= most:
            ends = (decimal_text(end, decimals).rstrip("0").rstrip(".") for end in (least, most))
            raise self.error(f"expected a number from {' to '.join(ends)}")
        return value

    def number(self) -> Fraction:
        if not _DECIMAL.fullmatch(self.text):
            raise self.error("expected a number, such as 1250 or 1250.5")
        return Fraction(self.text)

    def instant(self) -> int:
        try:
            moment = datetime.fromisoformat(self.text)
        except ValueError:
            moment = None
        if not moment or not moment.tzinfo or not FIRST_DAY <= moment.date() <= LAST_DAY:
            raise self.error("expected a time in this century, such as 2025-06-16T21:00Z")
        return instant_of(moment)

    def span(self) -> tuple[int, int]:
        """The start and end of a time interval."""
        start_ms, end_ms = self.one("start").instant(), self.one("end").instant()
        if end_ms <= start_ms:
            raise self.one("end").error("expected an end after the start")
        return start_ms, end_ms


def parse(content: bytes, *kinds: str) -> Node:
    """The root of a document of one of these kinds, in any version. Nothing else is fetched."""
    if len(content) > MAX_BYTES:
        raise DocumentError(f"expected at most {MAX_BYTES:,} bytes, got {len(content):,}")
    parser = etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        element = etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise DocumentError(f"not well-formed XML: {error.msg}") from None
    root = Node(element)
    if root.name not in kinds and (advice := advice_on(root.name)):
        raise root.error(f"{advice}; expected a {' or a '.join(kinds)}")
    if element.getroottree().docinfo.doctype and not _only_names_its_dtd(root, parser):  # type: ignore[union-attr]
        raise DocumentError("expected no DOCTYPE: a market document has no DTD and no entities")
    if _TOO_DEEP(element):
        raise DocumentError(f"expected elements nested at most {MAX_DEPTH} deep")
    if root.name not in kinds:
        raise root.error(f"expected a {' or a '.join(kinds)}")
    # Regional profiles go on differently.
    if root.name not in _OUTSIDE_IEC and not element.tag.startswith("{urn:iec62325"):
        raise root.error("expected a namespace that begins with urn:iec62325")
    return root


def _only_names_its_dtd(root: Node, parser: etree.XMLParser) -> bool:
    """Whether this is an ESS message whose DOCTYPE only names its DTD.

    The DTD is never opened, and the message must declare and use no entity.
    """
    info: Any = root.element.getroottree().docinfo
    declared = info.internalDTD
    has_own = declared is not None and (declared.entities() or declared.elements())
    return root.name == ESS_SCHEDULE and not has_own and not parser.error_log
