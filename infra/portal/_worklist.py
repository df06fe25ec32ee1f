"""What waits for the caller, each item with the submissions that clear it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from infra.access.holders import OPERATORS, OVERSEERS, SIGNED_IN, Clearance
from infra.portal._books import keeps
from infra.portal.mirror import Query
from infra.portal.routing import Call, Route
from schemas.calendar import ONE_DAY, month_of
from schemas.messages.aggregation import MeteringValidation, ValidationStatus
from schemas.messages.base import Message
from schemas.messages.disputes import Dispute, DisputeStatus
from schemas.messages.invoicing import Billing
from schemas.messages.metering import MeterGaps
from schemas.messages.parking import ParkedMessage, ParkingStatus
from schemas.messages.payments import PaymentMethod, PaymentOrder
from schemas.messages.people import Approval, ApprovalStatus
from schemas.messages.registrations import AdmissionStatus, CoverLevel, GuaranteeCover, Registration
from schemas.messages.settlement import SettlementRun
from schemas.messages.terms import SYSTEM_OPERATOR
from streams.catalogue import outbox
from streams.catalogue.aggregation import VALIDATIONS
from streams.catalogue.gateway import PARKED
from streams.catalogue.invoicing import DISPUTES, INVOICES, PAYMENTS
from streams.catalogue.metering import METER_GAPS
from streams.catalogue.registry import REGISTRATIONS
from streams.catalogue.scheduling import CONTRACTED_POSITIONS
from streams.catalogue.settlement import RUNS
from streams.client import M
from streams.topic import Topic

MAX_ITEMS = 200  # Of each list.


@dataclass
class Item:
    """One thing that waits for the caller.

    `actions` has the kinds of submission that clear it, each with the fields that are known.
    """

    subject: str
    party: str = ""
    detail: str = ""
    due_on: date | None = None
    amount_cents: int | None = None
    actions: dict[str, dict[str, Any]] = field(default_factory=dict)


def routes() -> Iterator[Route]:
    summary = "What waits for you, with the submissions that clear it, and last month's steps."
    yield Route("GET", "/api/worklist", _worklist, SIGNED_IN, summary, "queries")


def _worklist(call: Call) -> dict[str, object]:
    today = call.portal.rulebook.day_of(call.portal.now)
    still_open = Query(PAYMENTS, latest=True, above={"open_cents": 0})
    unpaid = call.portal.mirror.select(PaymentOrder, still_open)
    lists = {
        "registrations": _registrations(call),
        "guarantees": _guarantees(call, unpaid, today),
        "readings": _readings(call),
        "validations": _validations(call, today),
        "parked": _parked(call),
        "disputes": _disputes(call),
        "overdue": _overdue(call, unpaid, today),
    }
    found = {name: sorted(items, key=lambda i: i.due_on or today) for name, items in lists.items()}
    month = month_of(today.replace(day=1) - ONE_DAY)
    return {
        "lists": {
            name: {"count": len(its), "items": its[:MAX_ITEMS]} for name, its in found.items()
        },
        "approvals": _approvals(call),
        "month": month,
        "steps": _steps(call, month, unpaid) if call.holder.clearance in OPERATORS else [],
    }


def _visible(call: Call, topic: Topic, kind: type[M], period: str = "") -> list[M]:
    """All of an operator's topic, or else the caller's own copies."""
    source = topic if call.holder.clearance in OPERATORS else outbox(call.holder.code)
    return call.portal.mirror.latest(source, kind, period)


def _approvals(call: Call) -> list[Message]:
    held = call.portal.mirror.latest(outbox(call.holder.code), Approval)
    now = call.portal.now
    return [
        each for each in held if each.status is ApprovalStatus.PENDING and each.expires_ms > now
    ]


def _registrations(call: Call) -> Iterator[Item]:
    for each in call.portal.mirror.read(
        REGISTRATIONS, Registration, status=AdmissionStatus.APPLIED
    ):
        if keeps(call.holder, each.admission.operator):
            decide = {"decide-admission": {"holder": each.holder, "admission": each.admission}}
            yield Item(each.admission, each.holder, each.reason, each.due_on, actions=decide)


def _guarantees(call: Call, unpaid: list[PaymentOrder], today: date) -> Iterator[Item]:
    """Overdue debts that a guarantee can pay, and guarantees that no longer cover enough."""
    for order in unpaid:
        if order.amount_cents < 0 and order.due_on < today and keeps(call.holder, order.operator):
            if order.operator == SYSTEM_OPERATOR:
                yield _of_order(order, {"call-balancing-guarantee": {"reference": order.key}})
            elif order.method is PaymentMethod.DIRECT_DEBIT and not order.refused:
                yield _of_order(order, {"refuse-debit": {"reference": order.key}})
    for cover in _visible(call, REGISTRATIONS, GuaranteeCover):
        if cover.level is not CoverLevel.COVERED:
            needed_cents = cover.unpaid_cents + cover.running_cents
            post = {"post-balancing-guarantee": {"holder": cover.party}}
            yield Item(cover.level, cover.party, amount_cents=needed_cents, actions=post)


def _overdue(call: Call, unpaid: list[PaymentOrder], today: date) -> Iterator[Item]:
    for order in (each for each in unpaid if each.due_on < today):
        if keeps(call.holder, order.operator):
            paid = {"reference": order.reference, "amount_cents": order.open_cents}
            yield _of_order(order, {"record-payment": paid})
        elif order.participant == call.holder.code:
            yield _of_order(order, {})


def _of_order(order: PaymentOrder, actions: dict[str, dict[str, Any]]) -> Item:
    return Item(
        order.reference, order.participant, order.method, order.due_on, order.open_cents, actions
    )


def _readings(call: Call) -> Iterator[Item]:
    """Each point's missing day, which only its grid operator or the market operator may send."""
    for gaps in _visible(call, METER_GAPS, MeterGaps):
        is_own = gaps.grid_operator == call.holder.code
        may_send = is_own or call.holder.clearance is Clearance.MARKET_OPERATOR
        whose = {} if is_own else {"participant": gaps.grid_operator}
        for point in gaps.missing:
            send = {"meter-readings": {"point": point, "day": gaps.day, **whose}}
            yield Item(point, gaps.grid_operator, "", gaps.day, actions=send if may_send else {})


def _validations(call: Call, today: date) -> Iterator[Item]:
    code = call.holder.code
    for each in _visible(call, VALIDATIONS, MeteringValidation):
        month = {"month": each.month}
        is_due = each.status is ValidationStatus.PROVISIONAL and each.month < month_of(today)
        if is_due and each.participant == code:
            actions = {"confirm-metering": month, "contest-metering": month}
            yield Item(each.month, code, each.status, each.due_on, actions=actions)
    for contest in call.portal.mirror.read(VALIDATIONS, MeteringValidation, grid_operator=code):
        if contest.status is ValidationStatus.CONTESTED:
            about = {"month": contest.month, "contester": contest.participant}
            decide = {"decide-metering-contest": about}
            yield Item(
                contest.month, contest.participant, contest.reason, contest.due_on, None, decide
            )


def _parked(call: Call) -> Iterator[Item]:
    if call.holder.clearance in OVERSEERS:
        for each in call.portal.mirror.read(PARKED, ParkedMessage, status=ParkingStatus.FAILED):
            retry = {"retry-parked": {"stage": each.stage, "partition": each.partition}}
            yield Item(str(each), each.writer, each.reason, each.day, actions=retry)


def _disputes(call: Call) -> Iterator[Item]:
    for each in call.portal.mirror.latest(DISPUTES, Dispute, status=DisputeStatus.OPEN):
        if keeps(call.holder, each.operator):
            detail = f"{each.period}, {each.item}: {each.reason}"
            decide = {"decide-dispute": {"document": each.document}}
            subject = each.invoice or each.document
            yield Item(subject, each.participant, detail, each.due_on, actions=decide)


def _steps(call: Call, month: str, unpaid: list[PaymentOrder]) -> list[dict[str, object]]:
    """The month's steps, from its readings to its last payment.

    `left` counts what still holds a step up.
    """
    mirror = call.portal.mirror
    runs = mirror.read(RUNS, SettlementRun, month)
    if not (runs or mirror.find(Query(CONTRACTED_POSITIONS, period=month, limit=1))):
        return []
    validations = mirror.latest(VALIDATIONS, MeteringValidation, month)
    missing = sum(len(each.missing) for each in mirror.latest(METER_GAPS, MeterGaps, month))
    unvalidated = sum(each.status is not ValidationStatus.VALIDATED for each in validations)
    billings = mirror.read(INVOICES, Billing, month, operator=SYSTEM_OPERATOR)
    disputes = mirror.latest(DISPUTES, Dispute, month, operator=SYSTEM_OPERATOR)
    disputed = sum(each.status is DisputeStatus.OPEN for each in disputes)
    owed = sum(each.operator == SYSTEM_OPERATOR for each in unpaid)
    basis = "approved" if validations and not unvalidated else "measured"
    inform = {"settle-month": {"month": month, "basis": "measured", "invoiced": False}}
    bill = {"settle-month": {"month": month, "basis": basis, "invoiced": True}}
    steps: list[tuple[str, bool, int, object]] = [
        ("readings", not missing, missing, {}),
        ("statements", bool(runs), 0, inform),
        ("validation", bool(validations) and not unvalidated, unvalidated, {}),
        ("invoices", bool(billings), 0, bill),
        ("disputes", bool(billings) and not disputed, disputed, {}),
        ("payments", bool(billings) and not owed, owed, {}),
    ]
    return [dict(zip(("step", "done", "left", "actions"), step, strict=True)) for step in steps]
