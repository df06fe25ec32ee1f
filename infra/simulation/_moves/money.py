"""Settlement, payments and disputes."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from infra.simulation._cast import TSO
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import ONE_DAY
from schemas.messages import disputes, payments
from schemas.messages.base import Submission
from schemas.messages.disputes import Dispute
from schemas.messages.invoicing import DailyNote
from schemas.messages.payments import PaymentOrder
from schemas.messages.settlement import Basis, SettleMonth, Statement
from schemas.messages.settlement_input import ReportSystemDay, SystemFigures


def figures_for(world: World, day: date) -> Submission:
    def any_up_to(most: int) -> tuple[int, ...]:
        return tuple(world.series(day, lambda: world.one(0, world.random.randint(-most, most))))

    figures = SystemFigures(
        other_export_wh=any_up_to(10**6),
        frequency_export_wh=any_up_to(10**4),
        unintended_export_wh=any_up_to(10**5),
        other_cost_cents=any_up_to(10**5),
        penalties_cents=tuple(map(abs, any_up_to(10**4))),
        best_up_offer_cents=tuple(world.series(day, world.price)),
        best_down_offer_cents=tuple(world.series(day, world.price)),
    )
    return world.make(ReportSystemDay, TSO, day=day, figures=figures)


@move(ReportSystemDay, during=0.5, after=0.5)
def report(world: World) -> Iterator[Submission]:
    yield figures_for(world, world.past_day())


@move(SettleMonth, during=0.1, after=3)
def settle(world: World) -> Iterator[Submission]:
    basis = world.one(*Basis, *[Basis.MEASURED] * 3)
    yield world.make(
        SettleMonth, TSO, month=world.past_month(), basis=basis, invoiced=world.chance(0.8)
    )


@move(payments.RecordPayment, during=4, after=14)
def pay(world: World) -> Iterator[Submission]:
    order = world.seen(PaymentOrder, lambda each: each.open_cents)
    reference, cents = (order.reference, order.open_cents) if order else ("?", 1)
    paid = {
        "amount_cents": world.one(cents, cents, cents // 3 + 1),
        "paid_on": world.one(None, None, world.today - ONE_DAY),
    }
    yield world.make(payments.RecordPayment, reference=reference, **paid)


@move(payments.RefuseDebit, during=1.5, after=1.5)
def refuse_debit(world: World) -> Iterator[Submission]:
    method = "direct_debit" if world.chance(0.9) else "transfer"
    order = world.seen(PaymentOrder, lambda each: each.open_cents and each.method == method)
    yield world.make(
        payments.RefuseDebit, reference=order.reference if order else "?", reason=REASON
    )


@move(payments.CallBalancingGuarantee, after=2)
def call_guarantee(world: World) -> Iterator[Submission]:
    order = world.seen(
        PaymentOrder, lambda e: e.open_cents and e.method == "transfer" and e.amount_cents < 0
    )
    reference = order.reference if order else "?"
    yield world.make(payments.CallBalancingGuarantee, TSO, reference=reference, reason=REASON)


@move(disputes.RaiseDispute, during=1, after=3)
def dispute(world: World) -> Iterator[Submission]:
    documents: list[Any] = [*world.market.all(DailyNote), *world.market.all(Statement)]
    owner, number = world.pick(((e.participant, e.number) for e in documents[-12:]), ("COAL", "?"))
    yield world.make(
        disputes.RaiseDispute, owner, document=number, period="All", item="All", reason=REASON
    )


@move(disputes.DecideDispute, during=1, after=4)
def decide(world: World) -> Iterator[Submission]:
    known = world.seen(Dispute, lambda each: each.status == "open")
    number = known.document if known else "?"
    yield world.make(
        disputes.DecideDispute, document=number, upheld=world.chance(0.8), reason=REASON
    )


@move(disputes.CorrectNote, during=1, after=1.5)
def correct_note(world: World) -> Iterator[Submission]:
    note, cents = world.seen(DailyNote), world.random.randint(-(10**5), 10**5)
    number = note.number if note else "?"
    charge = note.lines[0].charge if note and cents % 2 else None
    yield world.make(
        disputes.CorrectNote, document=number, amount_cents=cents, reason=REASON, charge=charge
    )
