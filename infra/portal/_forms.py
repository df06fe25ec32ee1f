"""The forms of the submissions that the caller may send."""

from collections.abc import Iterator

from infra._forms import fields_of
from infra.access._senders import may_send
from infra.access.holders import SIGNED_IN
from infra.portal._caller import roles_of
from infra.portal.routing import Call, Route
from schemas.messages.base import Message
from streams.catalogue import INBOX, INPUTS
from streams.catalogue.names import dashed, description


def routes() -> Iterator[Route]:
    summary = "The submissions that you may send, each with its fields, units and choices."
    yield Route("GET", "/api/forms", _forms, SIGNED_IN, summary, "queries")


def _forms(call: Call) -> list[dict[str, object]]:
    roles = roles_of(call)
    return [
        {
            "kind": dashed(kind),
            "stage": _stage_of(kind),
            "about": description(kind),
            "fields": fields_of(kind),
        }
        for kind in INBOX.messages
        if may_send(call.holder, roles, dashed(kind))
    ]


def _stage_of(kind: type[Message]) -> str:
    """The one stage that reads a kind of submission, or the gateway if several or none do."""
    readers = [name for name, topic in INPUTS.items() if kind in topic.messages]
    return readers[0] if len(readers) == 1 else "gateway"
