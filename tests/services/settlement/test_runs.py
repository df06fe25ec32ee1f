"""From a request to invoices, through all the stages."""

from datetime import date

import pytest

from infra.archive import Archive
from infra.explain import explain_invoice
from schemas.messages.aggregation import ConfirmMetering, MeteredPosition
from schemas.messages.base import Barrier, Complete
from schemas.messages.charges import Charge
from schemas.messages.invoicing import Billing, Invoice
from schemas.messages.payments import CallBalancingGuarantee
from schemas.messages.registrations import GuaranteeCover, PostBalancingGuarantee
from schemas.messages.registry import Role
from schemas.messages.scheduling import AllocateCapacity, LineKind
from schemas.messages.settlement import MemberShare, SettleMonth, StartRun, Statement, SystemResult
from schemas.messages.terms import SYSTEM_OPERATOR
from services.settlement.runs import BEHIND_METERING, UPSTREAM, SettlementState
from services.settlement.service import STAGE
from streams.catalogue import outbox
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.invoicing import INVOICES
from streams.catalogue.settlement import STATEMENTS, SYSTEM_RESULTS
from tests.scene import Scene, cents, kw, rules, wh
from tests.services.scheduling.plans import line, notify
from tests.services.settlement.july import LAST, meter, opened, run, settle_august, settled


@pytest.fixture
def scene():
    return opened(Scene())


def test_whoever_is_owed_issues_the_invoice(scene):
    invoices = settled(scene).read(INVOICES)
    assert [(i.number, i.payer.code, i.charge, i.net_cents, i.tax_cents) for i in invoices] == [
        (f"{SYSTEM_OPERATOR}-000001", "A", Charge.DEFICIT, cents(55_200), cents(11_040)),
        ("B-000001", SYSTEM_OPERATOR, Charge.SURPLUS, cents(9600), cents(1920)),
    ]
    assert (scene.mail("A", Invoice), scene.mail("B", Invoice)) == (invoices[:1], invoices[1:])


def test_an_invoice_is_due_in_seven_working_days(scene):
    """ANRE 283/2020, point 697. From Friday 22 August, past Independence Day on the 27th."""
    settled(scene.at("2025-08-22 09:00"))
    assert {invoice.due_on for invoice in scene.read(INVOICES)} == {date(2025, 9, 3)}


def test_a_reading_corrected_after_invoicing_is_exactly_the_difference_on_a_credit_note(on_bus):
    """Point 697¹. July's third hour was 0.25 MWh less short: 575 lei back."""
    scene = settled(
        opened(on_bus(*UPSTREAM, "metering", "aggregation", "settlement", "invoicing")[0])
    )
    scene.market.wait_for(INVOICES, Billing, bool)
    july = scene.read(INVOICES)
    meter(scene, "PA", -1, -1, -0.75)
    assert run(scene).accepted
    settle_august(scene)
    scene.market.wait_for(INVOICES, Billing, lambda found: len(found) == 2)
    *earlier, august, back = scene.read(INVOICES)
    assert earlier == july
    assert [(i.number, i.credit_note, i.net_cents, i.tax_cents) for i in (august, back)] == [
        (f"{SYSTEM_OPERATOR}-000002", False, cents(31 * 2300), cents(14_260)),
        ("A-000001", True, cents(575), cents(115)),
    ]
    assert [(each.month, each.energy_wh) for each in august.lines] == [("2025-08", wh(31))]
    archive = Archive(scene.market.find)
    assert [item.amount_cents for item in explain_invoice(archive, august)] == [cents(-2300)] * 31
    assert [item.amount_cents for item in explain_invoice(archive, back)] == [cents(575)]
    scene.accept(PostBalancingGuarantee, "TSO", holder="A", amount_cents=cents(70_000))
    scene.accept(CallBalancingGuarantee, "TSO", reference=july[0].number, reason="July is unpaid")
    left = cents(70_000 - 66_240)
    scene.market.wait_for(outbox("A"), GuaranteeCover, lambda told: told[-1].posted_cents == left)


def test_a_charge_that_a_correction_removes_is_paid_back(scene):
    meter(settled(scene), "PB", 0)
    run(scene)
    settle_august(scene)
    back = scene.mail("B", Invoice)[-1]
    assert (back.payer.code, back.charge, back.net_cents) == ("B", Charge.SURPLUS, cents(9600))


def test_a_run_that_only_informs_gets_a_number_and_no_invoice(scene):
    meter(scene, "PA", -5)
    meter(scene, "PB", 2)
    assert run(scene, invoiced=False).accepted and scene.read(INVOICES) == []
    first = settled(scene).read(INVOICES)[0]
    assert (first.net_cents, first.lines[0].run) == (cents(55_200), 2)


def test_a_run_on_approved_data_waits_for_everyones_validation(scene):
    settled(scene).accept(ConfirmMetering, "A", month="2025-07")
    reason = run(scene, basis="approved").reason
    assert reason == "2025-07 lacks the validation of B's values, which are provisional"
    assert run(scene.at("2025-08-14 00:00"), basis="final").accepted
    assert {(each.run, each.basis) for each in scene.read(STATEMENTS)} == {
        (1, "measured"),
        (2, "final"),
    }


def test_incomplete_input_is_refused_with_what_is_missing(scene):
    meter(scene, "PA", *[-1] * 20)
    reason = scene.refuse("incomplete-input", SettleMonth, "TSO", month="2025-07").reason
    assert "the readings of B on 2025-07-31" in reason
    assert "readings of A on 2025-07-31, from interval 21" in reason
    assert scene.read(INVOICES) == []
    settled(scene)


def test_a_month_is_settled_by_an_operator_after_it_ends(scene):
    scene.refuse("wrong-role", SettleMonth, "A", month="2025-07")
    scene.refuse("month-not-over", SettleMonth, "TSO", month="2025-08")


def test_a_technological_flow_is_the_metered_import_less_the_scheduled_one():
    """Points 596 and 600: 12 MWh came in where 10 were scheduled."""
    scene = Scene().at("2025-07-30 09:00").join("A").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    scene.point("PA", "A", "TSO", valid_from=LAST)
    scene.point("LINE", "TSO", "TSO", valid_from=LAST, kind="border", neighbour="RO")
    right = {"holder": "A", "from_zone": "RO", "to_zone": "MD", "power_kw": (kw(10),) * 24}
    scene.accept(AllocateCapacity, "TSO", day=LAST, **right)
    notify(scene, "A", line(LineKind.IMPORT, "RO", 10), day=LAST)
    meter(scene.at("2025-08-01 09:00"), "PA", -11.5)
    assert "the border with RO" in run(scene).reason
    meter(scene, "LINE", 12)
    run(scene)
    [result] = scene.read(SYSTEM_RESULTS, SystemResult)
    assert (result.technological_flows[0].import_wh[0], result.imbalance_wh[0]) == (wh(2), wh(2))
    assert (set(result.unclosed_wh), result.consumption_wh[0]) == ({0}, wh(12))


@pytest.mark.parametrize(
    ("role", "shares"),
    [
        # Alone -6,900 and 1,700; together -4,600. The gain of 600 is 150 a MWh.
        (Role.SUPPLIER, {"LEAD": -6450, "WIND": 1850}),
        (Role.CENTRAL_SUPPLIER, {"LEAD": -3450, "WIND": -1150}),
    ],
)
def test_each_member_learns_its_share_of_the_groups_imbalance(scene, role, shares):
    """Annex 3, and point 490."""
    scene.join("LEAD", role=role).join("WIND", party="LEAD")
    for owner, megawatt_hours in (("LEAD", -3), ("WIND", 1)):
        scene.point(owner, owner, "TSO", valid_from=LAST)
        meter(scene, owner, megawatt_hours)
    told = settled(scene).mail("LEAD", MemberShare)
    assert {each.member: each.amount_cents[-1] / 100 for each in told} == shares
    assert [each.member for each in scene.mail("WIND", MemberShare)] == ["WIND"]


def test_a_request_waits_for_the_last_marker_and_the_last_barrier():
    request = SettleMonth(
        submission_id="1", participant="MARKET-OPERATOR", month="2025-07", received_ms=2 * 10**12
    )
    awaited = [Complete(stage=stage, through=LAST) for stage in UPSTREAM] + [
        Barrier(request=request.key, stage=stage, part=part, parts=2)
        for stage in BEHIND_METERING
        for part in range(2)
    ]
    for last in awaited:
        state = SettlementState(rules())
        STAGE.step(state, request)
        assert not any(STAGE.step(state, message) for message in awaited if message is not last)
        assert STAGE.step(state, last) == [StartRun(**request.model_dump())]


def test_a_plant_under_test_is_paid_the_base_price_and_makes_no_imbalance(scene):
    """OPCOM imbalance procedure, 14. Every day so far had the price of 2,000."""
    scene.point("NEW", "B", "TSO", valid_from=LAST, under_test=True)
    meter(scene, "NEW", 3)
    statement = settled(scene).read(STATEMENTS)[-1]
    assert statement.total(Charge.TRIAL_ENERGY) == cents(24 * 3 * 2000)
    assert statement.imbalance_wh[-1] == wh(2)


def test_a_group_that_got_the_corrected_price_shares_by_that_price():
    """Annex 3. 90 MWh at 200 are 18,000, against 20,000 - 23,000 alone: 21,000 for 110 MWh."""
    scene = Scene().at("2025-07-30 09:00").join("P").join("LONG", "SHORT", party="P")
    scene.join("TSO", role=Role.TRANSMISSION_OPERATOR)
    for member in ("LONG", "SHORT"):
        scene.point(member, member, "TSO", valid_from=LAST)
    meter(scene.at("2025-08-01 09:00"), "LONG", 100, *[0] * 23)
    meter(scene, "SHORT", -10, *[0] * 23)
    assert run(scene).accepted
    shares = [scene.mail(member, MemberShare)[-1] for member in ("LONG", "SHORT")]
    assert [(sum(share.alone_cents), sum(share.amount_cents)) for share in shares] == [
        (cents(20_000), cents(39_090.91)),
        (cents(-23_000), cents(-21_090.91)),
    ]


@pytest.fixture
def store(scene):
    """A member of B's group tests a store, which draws 25 MWh from A and gives 22 back."""
    scene.join("OWNER", party="B").point("STORE", "OWNER", "TSO", valid_from=LAST, under_test=True)
    meter(scene, "STORE", -25, 22, *[0] * 22)
    meter(scene, "PA", 25, -22, *[0] * 22)
    meter(scene, "PB", 0)
    return scene


def check_the_store_pays(scene):
    assert run(scene).accepted
    assert scene.mail("B", Statement)[-1].total(Charge.DEFICIT) == -cents(25 * 2300)
    assert scene.mail("OWNER", Statement)[-1].total(Charge.TRIAL_ENERGY) == cents(22 * 2000)
    assert sum(scene.mail("OWNER", MemberShare)[-1].imbalance_wh) == -wh(25)
    assert not any(scene.read(SYSTEM_RESULTS, SystemResult)[-1].unclosed_wh)


def test_what_a_store_under_test_draws_is_its_partys_consumption(store):
    """OPCOM imbalance procedure, 8.1 and 8.2."""
    assert store.mail("B", MeteredPosition)[-1].energy_wh[:2] == (-wh(25), 0)
    check_the_store_pays(store)


def test_the_draw_is_settled_also_where_an_earlier_release_left_it_out(store):
    stored = MeteredPosition(party="B", day=LAST, energy_wh=(0,) * 24)
    store.market.publish("aggregation", [stored])
    assert store.read(METERED_POSITIONS)[-1] == stored
    check_the_store_pays(store)
