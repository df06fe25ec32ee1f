"""ANRE 283/2020, points 645-657 and 718-725. Tax is 20 %, and the tariff 1.50 a MWh."""

from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from schemas.messages.day_ahead import DayAheadOffer, StepOrder
from schemas.messages.disputes import CorrectNote, DecideDispute, Dispute, RaiseDispute
from schemas.messages.intraday import PlaceOrder
from schemas.messages.invoicing import DailyNote, Invoice
from schemas.messages.payments import (
    GuaranteeCall,
    MonthlyNetting,
    PaymentOrder,
    RecordPayment,
    RefuseDebit,
)
from schemas.messages.registry import Role
from schemas.messages.standing import Guarantee, GuaranteeStatus
from streams.catalogue.invoicing import INVOICES, LEDGER, PAYMENTS
from tests.scene import Scene, cents, kw, rules

SUNDAY = date(2025, 6, 15)
NOTE = "2025-06-15/day_ahead/B/1"
GROUNDS = {"period": "interval 1", "item": "tariff", "reason": "We are exempt."}


def auction(price=1000, megawatts=10, intervals=(1,), rulebook=None):
    """S sells to B on a Saturday, for Sunday."""
    scene = Scene(rulebook).at("2025-06-14 09:00").join("S", "B", guarantee=cents(50_000))
    steps = [
        StepOrder(order_id=str(n), interval=n, price_cents=cents(price), power_kw=kw(megawatts))
        for n in intervals
    ]
    for sender, side in (("S", "sell"), ("B", "buy")):
        scene.accept(DayAheadOffer, sender, day=SUNDAY, side=side, steps=steps)
    return scene.at("2025-06-14 15:00")


@pytest.fixture
def scene():
    return auction()


def guarantee(scene, participant="B", market="day_ahead"):
    status = [s for s in scene.mail(participant, GuaranteeStatus) if s.market == market][-1]
    return status.posted_cents / 100, status.used_cents / 100


def test_a_note_adds_tax_and_the_tariff_to_the_days_trades(scene):
    [note] = scene.mail("B", DailyNote)
    assert [(line.charge, line.value_cents, line.tax_cents) for line in note.lines] == [
        ("day_ahead_purchases", cents(-10_000), cents(-2000)),
        ("exchange_tariff", cents(-15), cents(-3)),
    ]
    assert (note.number, note.total_cents) == (NOTE, cents(-12_018))
    assert scene.mail("S", DailyNote)[0].total_cents == cents(11_982)


def test_orders_wait_for_a_banking_day_and_sellers_for_the_debits(scene):
    monday, tuesday = date(2025, 6, 16), date(2025, 6, 17)
    assert [(o.participant, o.method, o.send_on, o.due_on) for o in scene.read(PAYMENTS)] == [
        ("B", "direct_debit", monday, tuesday),
        ("S", "payment_order", tuesday, tuesday),
    ]


def test_an_intraday_note_follows_the_delivery_day_and_sales_free_what_purchases_used(scene):
    scene.at("2025-06-14 20:00")
    for name, buyer, seller, price in (("1", "B", "S", 100), ("2", "S", "B", 300)):
        terms = {"day": SUNDAY, "interval": 9, "price_cents": cents(price), "power_kw": kw(1)}
        scene.accept(PlaceOrder, buyer, order_id=name, side="buy", **terms)
        scene.accept(PlaceOrder, seller, order_id=name, side="sell", **terms)
    assert guarantee(scene.at("2025-06-15 23:59"), market="intraday") == (50_000, 121.8)
    note = scene.at("2025-06-16 00:00").mail("B", DailyNote)[-1]
    assert (note.market, note.total_cents) == ("intraday", cents("236.40"))
    assert guarantee(scene, market="intraday") == (50_000, 0)


def test_payments_free_the_guarantee(scene):
    assert guarantee(scene) == (50_000, 12_018)
    scene.accept(RecordPayment, reference=NOTE, amount_cents=cents(4000))
    assert guarantee(scene) == (50_000, 8018)
    scene.refuse("overpaid", RecordPayment, reference=NOTE, amount_cents=cents("8018.01"))
    scene.accept(RecordPayment, reference=NOTE, amount_cents=cents(8018))
    assert guarantee(scene) == (50_000, 0)
    scene.refuse("no-such-order", RecordPayment, reference=NOTE, amount_cents=1)


def test_a_payment_cannot_be_dated_before_the_debt(scene):
    paid = {"reference": NOTE, "amount_cents": 1}
    scene.refuse("not-yet-paid", RecordPayment, **paid, paid_on=date(2025, 6, 13))
    scene.at("2025-06-20 09:00").accept(RecordPayment, **paid, paid_on=date(2025, 6, 14))


def test_the_transmission_operator_cannot_record_the_exchanges_payments(scene):
    scene.join("TSO", role=Role.TRANSMISSION_OPERATOR)
    scene.refuse("not-authorised", RecordPayment, "TSO", reference=NOTE, amount_cents=1)


@pytest.mark.parametrize(("posted", "called", "used"), [(50_000, 12_018, 0), (9000, 9000, 3018)])
def test_a_refused_debit_calls_on_the_guarantee_as_far_as_it_goes(scene, posted, called, used):
    """One that is too small can only have been left by an earlier release."""
    status = scene.mail("B", GuaranteeStatus)[-1].but(posted_cents=cents(posted))
    scene.market.states["day-ahead"].standings.guarantees["B"] = status
    left = Guarantee(participant="B", market="day_ahead", amount_cents=cents(posted))
    scene.market.publish("registry", [left])
    scene.accept(RefuseDebit, reference=NOTE, reason="Insufficient funds")
    assert scene.mail("B", GuaranteeCall)[0].amount_cents == cents(called)
    assert guarantee(scene) == (posted - called, used)
    assert scene.mail("B", PaymentOrder)[-1].open_cents == cents(12_018 - called)


def test_late_payment_bears_interest_from_the_first_working_day_after_it_was_due(scene):
    """Point 714: 12,018 x 9 % x 10 / 365, for the 18th to the 27th."""
    scene.at("2025-06-27 12:00").accept(RecordPayment, reference=NOTE, amount_cents=cents(12_018))
    [invoice] = scene.mail("B", Invoice)
    assert (invoice.charge, invoice.payer.code) == ("interest", "B")
    assert (invoice.net_cents, invoice.tax_cents) == (cents("29.63"), 0)


def test_each_day_of_delay_takes_that_days_rate():
    """12,018 x (4 x 12 % + 6 x 8 %) / 365, for the 18th to the 21st and then to the 27th."""
    rates = [{"value": Decimal("0.12")}, {"value": Decimal("0.08"), "since": date(2025, 6, 22)}]
    scene = auction(rulebook=rules(invoicing={"yearly_interest": rates})).at("2025-06-27 12:00")
    scene.accept(RecordPayment, reference=NOTE, amount_cents=cents(12_018))
    [line] = scene.mail("B", Invoice)[0].lines
    assert line.net_cents == cents("31.61")
    assert line.description.endswith("at 12.00 % a year, 6 days from 2025-06-22 at 8.00 % a year")


def test_at_a_negative_price_the_buyer_invoices_a_service():
    """OPCOM day-ahead procedure, 6.2.12."""
    scene = auction(price=-50, rulebook=rules(day_ahead={"price_floor": -100}))
    invoices = scene.at("2025-07-01 00:00").read(INVOICES)
    assert [(i.issuer.code, i.payer.code, i.charge, i.net_cents) for i in invoices[::2]] == [
        ("B", "MARKET-OPERATOR", "day_ahead_service_provided", cents(500)),
        ("MARKET-OPERATOR", "S", "day_ahead_service_received", cents(500)),
    ]


def test_the_monthly_netting_evens_the_tax_cents_and_leaves_every_account_at_zero():
    """Three lines of 0.03 bear 0.01 of tax each, and their total of 0.09 bears 0.02."""
    scene = auction(price="0.03", megawatts=1, intervals=(1, 2, 3)).at("2025-07-01 00:00")
    [netting] = scene.mail("B", MonthlyNetting)
    assert (netting.ordered_cents, netting.invoiced_cents) == (-552, -551)
    for order in scene.read(PAYMENTS):
        paid_on = min(order.due_on, date(2025, 7, 1))
        scene.accept(
            RecordPayment, reference=order.reference, amount_cents=order.open_cents, paid_on=paid_on
        )
    balances = Counter()
    for posting in (posting for entry in scene.read(LEDGER) for posting in entry.postings):
        balances[posting.account.removeprefix("MARKET-OPERATOR/")] += posting.amount_cents
    assert (balances["participants/B"], balances["participants/S"]) == (0, 0)
    assert (balances["bank"], balances["tax"], balances.total()) == (1080, -180, 0)
    own = [each.sequence for each in scene.read(INVOICES) if each.issuer.code == "MARKET-OPERATOR"]
    assert own == [1, 2, 3]


def test_a_months_notes_and_totals_leave_memory_once_it_is_billed_and_beyond_dispute(scene):
    state = scene.market.states["invoicing"]
    scene.at("2025-06-20 09:00").at("2025-06-30 09:00")
    assert state.accruals
    scene.at("2025-07-01 09:00").at("2025-07-02 09:00")
    assert [len(t) for t in (state.notes, state.disputes, state.accruals, state.nettings)] == [
        0
    ] * 4
    assert len(scene.mail("B", Invoice)) == 2


def test_a_note_that_nobody_disputes_in_two_working_days_is_accepted(scene):
    assert scene.at("2025-06-17 23:59").mail("B", Dispute) == []
    assert scene.at("2025-06-18 00:00").mail("B", Dispute)[-1].status == "accepted"
    scene.refuse("too-late", RaiseDispute, "B", document=NOTE, **GROUNDS)


def test_a_dispute_of_an_earlier_revision_decides_whether_the_latest_may_be_corrected(scene):
    scene.accept(CorrectNote, document=NOTE, amount_cents=1, reason="A cent")
    scene.accept(RaiseDispute, "B", document=NOTE, **GROUNDS)
    second = {"document": "2025-06-15/day_ahead/B/2", "amount_cents": 1, "reason": "Another"}
    scene.at("2025-07-20 12:00").at("2025-07-21 12:00")
    scene.refuse("too-late-to-correct", CorrectNote, **second)
    scene.accept(DecideDispute, document=NOTE, upheld=True, reason="So you are.")
    scene.accept(CorrectNote, **second)
    third = second | {"document": "2025-06-15/day_ahead/B/3"}
    scene.at("2025-07-28 12:00").refuse("too-late-to-correct", CorrectNote, **third)


def test_an_upheld_dispute_leads_to_a_corrected_note_and_an_order_for_the_difference(scene):
    scene.refuse("no-such-document", RaiseDispute, "S", document=NOTE, **GROUNDS)
    scene.at("2025-06-17 12:00").accept(RaiseDispute, "B", document=NOTE, **GROUNDS)
    assert scene.mail("B", Dispute)[-1].due_on == date(2025, 6, 19)
    correction = {"document": NOTE, "amount_cents": cents(15), "reason": "Tariff waived"}
    scene.at("2025-06-20 12:00").refuse("too-late-to-correct", CorrectNote, **correction)
    scene.accept(DecideDispute, document=NOTE, upheld=True, reason="So you are.")
    scene.accept(CorrectNote, **correction)
    note = scene.mail("B", DailyNote)[-1]
    assert (note.revision, note.total_cents) == (2, cents(-12_000))
    assert scene.mail("B", PaymentOrder)[-1].amount_cents == cents(18)
    assert scene.at("2025-07-01 00:00").mail("B", MonthlyNetting)[0].invoiced_cents == cents(
        -12_000
    )


def test_an_invoice_of_the_exchange_is_disputed_through_the_note_of_the_day_that_is_named():
    scene, last = Scene().at("2025-06-29 09:00").join("S", "B"), date(2025, 6, 30)
    step = StepOrder(order_id="1", interval=1, price_cents=cents(1000), power_kw=kw(10))
    for sender, side in (("S", "sell"), ("B", "buy")):
        scene.accept(DayAheadOffer, sender, day=last, side=side, steps=[step])
    scene.at("2025-06-29 15:00").at("2025-07-01 09:00")
    [invoice] = [each for each in scene.mail("B", Invoice) if each.charge == "day_ahead_purchases"]
    grounds = GROUNDS | {"document": invoice.number}
    assert scene.refuse("no-such-document", RaiseDispute, "B", **grounds).field == "period"
    scene.accept(RaiseDispute, "B", **grounds | {"period": "2025-06-30 00:00"})
    assert scene.mail("B", Dispute)[-1].document == "2025-06-30/day_ahead/B/1"
