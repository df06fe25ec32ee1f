"""Writing a document from nested fields, given in the order of its XSD."""

import re
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import NamedTuple

from lxml import etree

from schemas.calendar import MINUTE, moment_of
from schemas.files.iec62325.reading import NAMESPACE

MAX_REASON_LENGTH = 512

# Codes of the ENTSO-E role list.
SYSTEM_OPERATOR_ROLE = "A04"
BALANCE_RESPONSIBLE_ROLE = "A08"
PROVIDER_ROLE = "A46"

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Eic(NamedTuple):
    """A code that is written with its coding scheme."""

    code: str


class Party(NamedTuple):
    eic: str
    role: str


Field = tuple[str, "str | int | Eic | list[Field] | None"]
"""An element's name and content. One whose content is None is left out."""


def document(kind: str, version: str, fields: Iterable[Field]) -> bytes:
    """Write an XML document of one kind.

    `version` ends the namespace, as in 451-1:acknowledgementdocument:8:1.
    """
    namespace = NAMESPACE + version
    root = etree.Element(f"{{{namespace}}}{kind}", nsmap={None: namespace})  # type: ignore[dict-item]
    _fill(root, namespace, fields)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _fill(parent: etree._Element, namespace: str, fields: Iterable[Field]) -> None:
    for name, content in fields:
        if content is None:
            continue
        element = etree.SubElement(parent, f"{{{namespace}}}{name}")
        if isinstance(content, list):
            _fill(element, namespace, content)
        elif isinstance(content, Eic):
            element.text = content.code
            element.set("codingScheme", "A01")
        else:
            element.text = _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", str(content))


def mrid(*parts: object) -> str:
    """An id that is short enough for every version, and the same whenever its parts are."""
    return sha256(repr(parts).encode()).hexdigest()[:32]


def party(prefix: str, who: Party) -> list[Field]:
    return [
        (f"{prefix}_MarketParticipant.mRID", Eic(who.eic)),
        (f"{prefix}_MarketParticipant.marketRole.type", who.role),
    ]


def timestamp(instant: int) -> str:
    return f"{moment_of(instant):%Y-%m-%dT%H:%M:%SZ}"


def span(start_ms: int, end_ms: int) -> list[Field]:
    """The content of a time interval, which is in whole minutes."""
    return [
        (name, f"{moment_of(instant):%Y-%m-%dT%H:%MZ}")
        for name, instant in (("start", start_ms), ("end", end_ms))
    ]


def period(start_ms: int, minutes: int, points: Sequence[list[Field]]) -> Field:
    """A period with a point at every position: curve type A01."""
    content: list[Field] = [
        ("timeInterval", span(start_ms, start_ms + len(points) * minutes * MINUTE)),
        ("resolution", f"PT{minutes}M"),
    ]
    content += [("Point", [("position", n), *point]) for n, point in enumerate(points, 1)]
    return "Period", content


def reason(code: str, text: str = "") -> Field:
    return "Reason", [("code", code), ("text", text[:MAX_REASON_LENGTH] or None)]
