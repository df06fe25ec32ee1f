"""The Acknowledgement_MarketDocument of IEC 62325-451-1: an answer in XML."""

import re

from schemas.files.iec62325.reading import Node
from schemas.files.iec62325.writing import Field, Party, document, mrid, party, reason, timestamp
from schemas.messages.base import Answer

ACKNOWLEDGEMENT = "Acknowledgement_MarketDocument"

_ACCEPTED, _REJECTED, _OTHER = "A01", "A02", "999"
_REASON_CODES = {
    "bad-document": "A94",
    "gate-closed": "A57",
    "gate-not-open": "A57",
    "interval-final": "A57",
    "no-such-counterparty": "A22",
    "no-such-unit": "A64",
    "no-such-zone": "A23",
    "not-a-party": "A78",
    "over-capacity": "A42",
    "stale-version": "A51",
    "not-registered": "A78",
    "wrong-role": "A78",
}
# What is quoted from the received document, provided that it is valid in ours.
_QUOTED = {"mRID": ".{1,60}", "revisionNumber": "[1-9][0-9]{0,2}"}


def acknowledgement(answer: Answer, received: Node | None, sender: Party, receiver: Party) -> bytes:
    """Write an answer as an acknowledgement document.

    `received` is None if the document could not be parsed. The title is the submission's id.
    """
    fields: list[Field] = [
        ("mRID", mrid(ACKNOWLEDGEMENT, answer.key, answer.received_ms)),
        ("createdDateTime", timestamp(answer.received_ms)),
        *party("sender", sender),
        *party("receiver", receiver),
    ]
    for name, pattern in _QUOTED.items():
        found = received.all(name) if received else []
        if found and re.fullmatch(pattern, found[0].text):
            fields.append((f"received_MarketDocument.{name}", found[0].text))
    fields.append(("received_MarketDocument.title", answer.submission_id))
    if answer.accepted:
        fields.append(reason(_ACCEPTED))
    else:
        fields += [reason(_REJECTED), reason(_REASON_CODES.get(answer.code, _OTHER), str(answer))]
    return document(ACKNOWLEDGEMENT, "451-1:acknowledgementdocument:8:1", fields)
