"""Schedules in IEC 62325 or ESS XML, and the documents that answer them."""

from collections.abc import Iterator

from schemas.errors import RuleError
from schemas.files.iec62325 import _ess
from schemas.files.iec62325.acknowledgement import ACKNOWLEDGEMENT, acknowledgement
from schemas.files.iec62325.reading import ESS_SCHEDULE, DocumentError, Node, parse
from schemas.files.iec62325.schedule import SCHEDULE, read_schedule
from schemas.files.iec62325.writing import BALANCE_RESPONSIBLE_ROLE, SYSTEM_OPERATOR_ROLE, Party
from schemas.messages.base import Message
from schemas.messages.documents import Document
from schemas.messages.scheduling import Notification, ScheduleDocument
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR
from services.scheduling.arrivals import take_notification
from services.scheduling.state import SchedulingState


def take_document(state: SchedulingState, request: ScheduleDocument) -> Iterator[Message]:
    """Take a schedule in XML, and acknowledge it.

    A refused document is acknowledged too, so this handler gives the answer itself.
    """
    checkpoint, root, results = state.checkpoint(), None, []
    rules, ess = state.rules_at(request.received_ms), ""
    try:
        root = parse(request.content, SCHEDULE, ESS_SCHEDULE)
        if ess := _ess.version_of(root):
            root = _ess.as_successor(root, rules.market.area_eic)
        notification = _notification(state, request, root).but(ess_version=ess)
        results = list(take_notification(state, notification))
        answer = request.accepted()
    except DocumentError as error:
        fault = _ess.in_old_names(error) if ess else error
        answer = request.rejected(rules.scheduling.error("bad-document", str(fault), fault.field))
    except RuleError as error:
        state.undo(checkpoint)
        answer = request.rejected(error)
    sender = state.register.participants.get(request.sender)
    eic = sender.versions[-1].eic if sender else rules.market.operator_eics[MARKET_OPERATOR]
    content = acknowledgement(
        answer,
        root,
        Party(rules.market.operator_eics[SYSTEM_OPERATOR], SYSTEM_OPERATOR_ROLE),
        Party(eic, BALANCE_RESPONSIBLE_ROLE),
    )
    kind, content = _ess.answer_in(ess, ACKNOWLEDGEMENT, content)
    about = request.submission_id
    yield Document(participant=request.sender, kind=kind, about=about, content=content)
    yield from results
    yield answer


def _notification(state: SchedulingState, request: ScheduleDocument, root: Node) -> Notification:
    schedule = read_schedule(root, request.participant, state.register, state.rulebook)
    return Notification(
        **request.model_dump(exclude={"content"}),
        day=schedule.day,
        lines=schedule.lines,
        version=schedule.revision,
        document_id=schedule.document_id,
    )
