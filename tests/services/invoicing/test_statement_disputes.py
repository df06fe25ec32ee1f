"""ANRE 283/2020, points 712-724; OPCOM imbalance procedure, 19."""

from datetime import date

from schemas.messages.disputes import DecideDispute, Dispute, RaiseDispute
from schemas.messages.invoicing import Invoice
from schemas.messages.payments import RecordPayment
from tests.scene import Scene, cents, rules
from tests.services.settlement.july import meter, opened, run, settle_august, settled

GROUNDS = {"document": "2025-07/1/A", "period": "31 July", "item": "deficit", "reason": "No load."}


def test_what_was_paid_and_rightly_disputed_comes_back_with_interest():
    """Point 715: 55,200 x 9 % x 36 / 365, from 5 August to 9 September."""
    scene = settled(opened(Scene())).at("2025-08-04 12:00")
    scene.accept(
        RecordPayment, "TSO", reference="SYSTEM-OPERATOR-000001", amount_cents=cents(66_240)
    )
    scene.accept(RaiseDispute, "A", **GROUNDS)
    assert scene.mail("A", Dispute)[-1].due_on == date(2025, 8, 12)
    scene.refuse("already-disputed", RaiseDispute, "A", **GROUNDS)
    decision = {"document": "2025-07/1/A", "upheld": True, "reason": "The meter was faulty."}
    scene.refuse("not-authorised", DecideDispute, "A", **decision)
    scene.accept(DecideDispute, "TSO", **decision)
    meter(scene, "PA", 0)
    run(scene)
    settle_august(scene)
    july, august, credit, interest = scene.mail("A", Invoice)
    assert (august.net_cents, august.credit_note) == (cents(31 * 2300), False)
    assert (credit.net_cents, credit.credit_note) == (cents(55_200), True)
    assert (credit.number, credit.lines[0].corrects) == ("A-000001", july.number)
    assert (interest.issuer.code, interest.total_cents) == ("A", cents("489.99"))


def test_a_statement_can_be_disputed_for_five_working_days():
    scene = settled(opened(Scene())).at("2025-08-09 00:00")
    assert "until 2025-08-08" in scene.refuse("too-late", RaiseDispute, "A", **GROUNDS).reason


def test_where_the_rules_allow_it_a_correction_can_be_asked_for_two_months():
    months = rules("romania").on(date(2025, 8, 1)).invoicing.late_dispute_months
    scene = settled(opened(Scene(rules(invoicing={"late_dispute_months": months}))))
    scene.at("2025-10-01 23:59").accept(RaiseDispute, "A", **GROUNDS)
    assert scene.mail("A", Dispute)[-1].late
    late = GROUNDS | {"document": "2025-07/1/B"}
    scene.at("2025-10-02 00:00").refuse("too-late", RaiseDispute, "B", **late)


def test_a_dispute_by_the_invoices_number_is_that_of_the_statement_behind_it():
    scene = settled(opened(Scene())).at("2025-08-04 12:00")
    by_invoice = GROUNDS | {"document": scene.mail("A", Invoice)[0].number}
    scene.refuse("no-such-document", RaiseDispute, "B", **by_invoice)
    scene.accept(RaiseDispute, "A", **by_invoice)
    dispute = scene.mail("A", Dispute)[-1]
    assert (dispute.document, dispute.status) == ("2025-07/1/A", "open")
    assert dispute.invoice == by_invoice["document"]
    scene.refuse("already-disputed", RaiseDispute, "A", **by_invoice)
