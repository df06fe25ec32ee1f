"""ANRE 283/2020, points 279-286, 473-481, 641-644 and 794-808."""

from datetime import date

import pytest

from infra.invented import registration
from schemas.messages import registrations as life
from schemas.messages.contacts import Contact
from schemas.messages.day_ahead import ReferencePrices
from schemas.messages.estimates import ImbalanceEstimate
from schemas.messages.intraday import PlaceOrder
from schemas.messages.invoicing import Billing
from schemas.messages.payments import PaymentOrder
from schemas.messages.registry import ParticipantEntry, RegisterParticipant, Role, in_force
from schemas.messages.scheduling import ContractedPosition, Notification
from schemas.messages.standing import SetSuspension
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR
from streams.catalogue import outbox
from streams.catalogue.exchange import TRADES
from tests.scene import DAY, LONG_AGO, Scene, cents, wh
from tests.services.balancing.room import OWNER, Room
from tests.services.intraday.desk import Desk


def status(scene, holder, admission):
    mail = scene.mail(holder, life.Registration)
    return [each for each in mail if each.key == f"{holder}/{admission}"][-1]


def revoke(scene, holder, admission, ground, sender=""):
    fields = {"holder": holder, "admission": admission, "ground": ground, "reason": "as found"}
    return scene.submit(life.RevokeAdmission, sender, **fields)


def party_on(scene, code, day):
    version = in_force(scene.mail(code, ParticipantEntry)[-1].versions, day)
    return version and version.responsible_party


def order(operator, open_cents):
    return PaymentOrder(
        reference="R-1",
        operator=operator,
        participant="A",
        method="transfer",
        amount_cents=-cents(500),
        open_cents=open_cents,
        send_on=DAY,
        due_on=DAY,
    )


def billed(operator, month="2025-06"):
    return Billing(operator=operator, month=month, issued_on=DAY, invoices=1)


def test_on_the_bus_an_applicant_trades_five_working_days_after_the_contract(on_bus):
    scene, _ = on_bus("intraday")
    scene.at("2025-06-09 09:00").join("B")
    version = registration("NEW", LONG_AGO, Role.PRODUCER).version
    scene.accept(RegisterParticipant, version=version, must_apply=["intraday"])
    scene.accept(life.ApplyForAdmission, "NEW", admission="intraday", dossier="by post")
    assert status(scene, "NEW", "intraday").due_on == date(2025, 6, 16)
    decision = {"admission": "intraday", "contract_from": date(2025, 6, 10), "reason": "whole"}
    scene.refuse("not-authorised", life.DecideAdmission, "B", holder="NEW", **decision)
    scene.accept(life.DecideAdmission, holder="NEW", **decision)
    early = Desk.terms("early", "sell", 1000, 5) | {"day": date(2025, 6, 16)}
    scene.at("2025-06-15 19:00").refuse("suspended", PlaceOrder, "NEW", **early)
    scene.at("2025-06-16 19:00")
    scene.market.wait_for(outbox("NEW"), life.Registration, lambda all: all[-1].status == "active")
    scene.accept(PlaceOrder, "NEW", **Desk.terms("s", "sell", 1000, 5))
    scene.accept(PlaceOrder, "B", **Desk.terms("b", "buy", 1000, 5))
    assert {trade.participant for trade in scene.read(TRADES)} == {"NEW", "B"}


def test_a_withdrawal_needs_five_working_days_and_then_cancels_open_orders():
    desk, ask = Desk(), {"admission": "intraday"}
    desk.refuse("short-notice", life.WithdrawAdmission, "A", effective_on=date(2025, 6, 22), **ask)
    desk.accept(life.WithdrawAdmission, "A", effective_on=date(2025, 6, 23), **ask)
    desk.at("2025-06-22 20:00").place("A", "last", "sell", 1000, 5, day=date(2025, 6, 23))
    desk.at("2025-06-23 00:00")
    assert desk.order("A", "last").status == "cancelled"
    lift = {"participant": "A", "market": "intraday", "suspended": False, "reason": "mistake"}
    desk.refuse("wrong-status", SetSuspension, **lift)


def test_revocation_follows_a_suspension_that_was_not_remedied_by_two_weeks():
    desk = Desk()
    assert revoke(desk, "A", "intraday", "not_remedied").code == "no-ground"
    terms = {"participant": "A", "market": "intraday", "suspended": True, "reason": "unpaid"}
    desk.refuse("long-suspension", SetSuspension, remedy_by=date(2025, 12, 17), **terms)
    desk.accept(SetSuspension, remedy_by=date(2025, 6, 18), **terms)
    assert revoke(desk.at("2025-06-18 12:00"), "A", "intraday", "not_remedied").code == "no-ground"
    assert revoke(desk.at("2025-06-19 12:00"), "A", "intraday", "not_remedied").accepted
    assert status(desk.at("2025-07-02 23:00"), "A", "intraday").status == "suspended"
    assert status(desk.at("2025-07-03 00:00"), "A", "intraday").status == "ended"


def test_a_suspended_provider_leaves_the_merit_order_until_that_is_lifted():
    room = Room().plant("G", (1000, 50)).open()
    terms = {"holder": OWNER, "reason": "no guarantee"}
    room.refuse("wrong-role", life.SuspendProvider, OWNER, suspended=True, **terms)
    room.accept(life.SuspendProvider, "TSO", suspended=True, **terms)
    assert (room.need(10), room.offer("G", [(900, 50)]).code) == ([], "suspended")
    room.accept(life.SuspendProvider, "TSO", suspended=False, **terms)
    assert room.need(10) == [("G", 10, 1000)]


def test_a_revoked_party_ends_with_the_month_and_its_group_dissolves():
    scene = Scene().at("2025-06-28 09:00").join("LEAD").join("BARE", "OWN", party="LEAD")
    scene.join("TSO", role=Role.TRANSMISSION_OPERATOR)
    scene.accept(life.ApplyForAdmission, "OWN", admission="responsibility", dossier="by post")
    decision = {"holder": "OWN", "admission": "responsibility", "reason": "whole"}
    scene.accept(life.DecideAdmission, "TSO", contract_from=date(2025, 6, 30), **decision)
    assert revoke(scene, "LEAD", "responsibility", "guarantee", "TSO").accepted
    codes, last, first = ("LEAD", "BARE", "OWN"), date(2025, 6, 30), date(2025, 7, 1)
    assert [party_on(scene, code, last) for code in codes] == ["LEAD"] * 3
    assert [party_on(scene, code, first) for code in codes] == [None, None, "OWN"]
    assert scene.mail("BARE", life.Registration)[-1].ends_on == first
    scene.refuse("not-a-party", Notification, "LEAD", day=first, lines=())
    scene.join("LATE", party="LEAD").at("2025-07-01 00:00")
    assert party_on(scene, "LATE", first) is None


def test_a_withdrawn_licence_stops_all_at_once_and_the_guarantee_returns_when_all_is_paid():
    desk = Desk().join("MEMBER", party="A")
    for code in ("A", "MEMBER"):
        desk.place(code, "open", "sell", 1000, 5)
    revoke(desk, "A", "day_ahead", "licence_withdrawn")
    assert [desk.order(code, "open").status for code in ("A", "MEMBER")] == ["cancelled"] * 2
    news = [order(MARKET_OPERATOR, cents(500)), billed(MARKET_OPERATOR), billed(SYSTEM_OPERATOR)]
    desk.market.publish("invoicing", news)
    assert desk.at("2025-07-02 09:00").guarantee("A")[2] == 10**10
    desk.market.publish("invoicing", [order(MARKET_OPERATOR, 0)])
    assert desk.at("2025-07-03 09:00").guarantee("A")[2] == 0
    assert desk.mail("A", ParticipantEntry)[-1].versions[-1].valid_to == date(2025, 7, 3)


@pytest.fixture
def watched():
    scene = Scene().at("2025-06-16 09:00").join("A").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    scene.accept(life.PostBalancingGuarantee, "TSO", holder="A", amount_cents=cents(1200))
    return scene


def cost(scene, lei, *days):
    unused = {"contracted_wh": (), "imbalance_wh": (), "estimated": (), "estimated_ppm": 0}
    estimates = [
        ImbalanceEstimate(party="A", day=date(2025, 6, day), amount_cents=(-cents(lei),), **unused)
        for day in days
    ]
    scene.market.publish("estimator", estimates)
    return [cover.level for cover in scene.mail("A", life.GuaranteeCover)]


def test_the_party_and_the_operator_are_warned_before_the_guarantee_runs_out(watched):
    """A day costs 120 with tax, so 1,200 lasts ten, and after six there are fewer than five."""
    assert cost(watched, 100, 1, 2, 3, 4, 5, 5, 5) == ["covered"]
    assert cost(watched, 100, 6, 7, 8, 9, 10) == ["covered", "running_out"]
    warning = watched.mail("TSO", life.GuaranteeCover)[-1]
    assert (warning.running_cents, warning.days_left) == (cents(720), 4)
    assert cost(watched, 0.01, 11)[-1] == "exhausted"


def test_an_invoice_takes_the_place_of_the_estimates_until_it_is_paid(watched):
    cost(watched, 2000, 1)
    watched.market.publish(
        "invoicing", [order(SYSTEM_OPERATOR, cents(500)), billed(SYSTEM_OPERATOR)]
    )
    cost(watched, 2000, 1)
    cover = watched.mail("A", life.GuaranteeCover)[-1]
    assert (cover.level, cover.unpaid_cents, cover.running_cents) == ("covered", cents(500), 0)


def test_on_the_bus_the_estimator_sets_off_the_warning(on_bus):
    """24 MWh short at 1,000 lei times 1.15, with a fifth of tax."""
    scene, _ = on_bus("estimator", "day-ahead")
    scene.at("2025-06-16 09:00").join("A", guarantee=0)
    scene.accept(life.PostBalancingGuarantee, holder="A", amount_cents=cents(40_000))
    scene.accept(ReferencePrices, day=DAY, minutes=60, price_cents=[cents(1000)] * 24)
    short = ContractedPosition(party="A", day=DAY, energy_wh=[wh(1)] * 24, planned_wh=[0] * 24)
    scene.market.publish("scheduling", [short])
    *_, last = scene.market.wait_for(outbox("A"), life.GuaranteeCover, lambda told: len(told) > 1)
    assert (last.level, last.running_cents) == ("running_out", cents(33_120))


def test_the_register_holds_contacts_and_each_contracts_number_from_its_first_day():
    """Points 492 and 811."""
    scene, desk = Scene().at("2025-06-09 09:00"), Contact(name="Duty desk", email="a@example.com")
    version = registration("NEW", LONG_AGO, Role.PRODUCER).version.but(contacts=(desk,))
    scene.accept(RegisterParticipant, version=version, must_apply=["intraday"])
    scene.accept(life.ApplyForAdmission, "NEW", admission="intraday", dossier="by post")
    decision = {"admission": "intraday", "contract_from": date(2025, 7, 1), "reason": "whole"}
    scene.accept(life.DecideAdmission, holder="NEW", contract_number="PPZ-7", **decision)
    before, after = scene.mail("NEW", ParticipantEntry)[-1].versions
    assert (before.contracts, after.contacts, after.valid_from) == ((), (desk,), date(2025, 7, 1))
    assert [(c.number, c.signed_on) for c in after.contracts] == [("PPZ-7", date(2025, 6, 9))]


@pytest.mark.parametrize(
    ("first", "second"), [(("A", "B", 8), ("B", "C", 7)), (("B", "C", 8), ("A", "B", 7))]
)
def test_two_transfers_for_different_days_make_no_chain_of_parties(first, second):
    scene = Scene().at("2025-06-09 09:00").join("A", "B", "C")
    for (code, party, month), expected in ((first, ""), (second, "no-such-party")):
        version = registration(code, date(2025, month, 1), Role.TRADER, party=party).version
        assert scene.submit(RegisterParticipant, version=version).code == expected
