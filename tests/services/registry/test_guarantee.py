"""What a balancing guarantee limits and pays: ANRE 283/2020, points 484, 642-644 and 717."""

from datetime import date

import pytest

from schemas.messages.charges import Charge
from schemas.messages.invoicing import Invoice
from schemas.messages.payments import CallBalancingGuarantee, PaymentOrder, RecordPayment
from schemas.messages.registrations import GuaranteeCover, PostBalancingGuarantee
from schemas.messages.registry import RequestTransfer
from schemas.messages.scheduling import LineKind, Notification
from streams.catalogue.invoicing import LEDGER
from tests.scene import DAY, Scene, cents, kw
from tests.services.scheduling.plans import line, notify, sale
from tests.services.settlement.july import opened, settled

OWED = {"reference": "SYSTEM-OPERATOR-000001", "reason": "unpaid"}


@pytest.fixture
def billed():
    """A owes 66,240 by 12 August."""
    return settled(opened(Scene()))


def post(scene, lei, **fields):
    scene.accept(PostBalancingGuarantee, holder="A", amount_cents=cents(lei), **fields)


def test_an_overdue_invoice_is_drawn_from_the_guarantee_as_far_as_that_goes(billed):
    post(billed, 36_500)
    billed.at("2025-08-12 09:00").refuse("cannot-call", CallBalancingGuarantee, "TSO", **OWED)
    billed.at("2025-08-14 09:00").refuse("not-authorised", CallBalancingGuarantee, "B", **OWED)
    billed.refuse("cannot-call", CallBalancingGuarantee, "TSO", reference="B-000001", reason="own")
    billed.accept(CallBalancingGuarantee, "TSO", **OWED)
    owed = [o.open_cents for o in billed.mail("A", PaymentOrder) if o.key == OWED["reference"]]
    assert owed == [cents(66_240), cents(29_740)]
    cover, interest = billed.mail("A", GuaranteeCover)[-1], billed.mail("A", Invoice)[-1]
    assert (cover.posted_cents, cover.unpaid_cents, cover.level) == (0, owed[1], "exhausted")
    assert (interest.charge, interest.total_cents) == (Charge.INTEREST, cents(18))  # 2 days, 9 %.
    [booked] = [each for each in billed.read(LEDGER) if each.description == "guarantee called"]
    assert booked.postings[-1].amount_cents == cents(36_500)
    assert "no balancing guarantee left" in billed.submit(CallBalancingGuarantee, **OWED).reason


def test_a_guarantee_that_the_first_version_stored_can_be_called_from_the_next_day(billed):
    stored = GuaranteeCover(copy_for="A", party="A", posted_cents=cents(100_000))
    billed.market.states["registry"].covers.put(stored)
    billed.at("2025-08-14 09:00").accept(CallBalancingGuarantee, "TSO", **OWED)
    assert billed.mail("A", GuaranteeCover)[-1].posted_cents == cents(33_760)


def test_nobody_in_arrears_joins_a_group_and_the_transmission_operator_never_does(billed):
    asked = {"party": "B", "valid_from": date(2025, 9, 1)}
    billed.at("2025-08-13 09:00").refuse("overdue", RequestTransfer, "A", member="A", **asked)
    billed.refuse("not-transferable", RequestTransfer, "TSO", member="TSO", **asked)
    billed.accept(RecordPayment, reference=OWED["reference"], amount_cents=cents(66_240))
    billed.accept(RequestTransfer, "A", member="A", **asked)


def test_a_party_notifies_no_more_than_its_guarantee_allows():
    scene = Scene().at("2025-06-16 09:00").join("A", "B")
    post(scene, 1000, size_limit_kw=kw(50))
    made, used = line(LineKind.PRODUCTION, "", 30), line(LineKind.CONSUMPTION, "", 50)
    notify(scene, "A", made, sale("B", -20), used)
    for lines in ((made, sale("B", -21), used), (used, sale("B", 1))):
        answer = scene.refuse("over-guarantee", Notification, "A", day=DAY, lines=lines)
        assert "allows 50.000 MW, got 51.000 in interval 1" in answer.reason
    post(scene, 500, size_limit_kw=kw(25))
    notify(scene, "A", made, used)
    post(scene, 500)
    notify(scene, "A", used, sale("B", 100))
