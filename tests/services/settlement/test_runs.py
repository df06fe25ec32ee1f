"""From a request to invoices, through all the stages."""

from datetime import date

import pytest

from schemas.messages.base import Complete
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import Role
from schemas.messages.settlement import Charge, Invoice, RunInput, SettleMonth, StartRun
from schemas.messages.terms import SYSTEM_OPERATOR
from services.settlement.month import settle_month
from services.settlement.runs import UPSTREAM, SettlementState
from services.settlement.service import STAGE
from streams.catalogue.invoicing import INVOICES
from streams.catalogue.settlement import RUNS, STATEMENTS
from tests.scene import Scene, cents, rules, wh

LAST = date(2025, 7, 31)


@pytest.fixture
def scene():
    """A market that opens for July's last day, on which nobody trades: the price is 2,000."""
    scene = (
        Scene().at("2025-07-30 09:00").join("A", "B").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    )
    scene.point("PA", "A", "TSO", valid_from=LAST)
    scene.point("PB", "B", "TSO", valid_from=LAST)
    return scene.at("2025-08-22 09:00")


def meter(scene, point, megawatt_hours, hours=24):
    scene.accept(
        MeterReadings, "TSO", point=point, day=LAST, energy_wh=(wh(megawatt_hours),) * hours
    )


def settled(scene):
    meter(scene, "PA", -1)
    meter(scene, "PB", 2)
    scene.accept(SettleMonth, "TSO", month="2025-07")


def test_whoever_is_owed_issues_the_invoice(scene):
    """A is short 24 MWh at 2,300. B, with no contract, is long 48 MWh at the corrected 200."""
    settled(scene)
    invoices = scene.read(INVOICES)
    assert [(i.number, i.payer, i.charge, i.net_cents, i.tax_cents) for i in invoices] == [
        (f"{SYSTEM_OPERATOR}-000001", "A", Charge.DEFICIT, cents(55_200), cents(11_040)),
        ("B-000001", SYSTEM_OPERATOR, Charge.SURPLUS, cents(9600), cents(1920)),
    ]
    assert (scene.mail("A", Invoice), scene.mail("B", Invoice)) == (invoices[:1], invoices[1:])


def test_an_invoice_is_due_in_seven_working_days(scene):
    """ANRE 283/2020, point 697. From Friday 22 August, past Independence Day on the 27th."""
    settled(scene)
    assert {invoice.due_on for invoice in scene.read(INVOICES)} == {date(2025, 9, 3)}


def test_a_run_can_be_repeated_from_the_input_that_it_stored(scene):
    settled(scene)
    again = settle_month(
        "2025-07", [row.input for row in scene.read(RUNS, RunInput)], scene.rulebook
    )
    assert [s.lines for s in scene.read(STATEMENTS)] == [again.accounts[p].lines for p in "AB"]


def test_incomplete_input_is_refused_with_what_is_missing(scene):
    meter(scene, "PA", -1, hours=20)
    reason = scene.refuse("incomplete-input", SettleMonth, "TSO", month="2025-07").reason
    assert "the readings of B on 2025-07-31" in reason
    assert "readings of A on 2025-07-31, from interval 21" in reason
    assert scene.read(INVOICES) == []
    settled(scene)


def test_a_month_is_settled_once_by_an_operator_after_it_ends(scene):
    scene.refuse("wrong-role", SettleMonth, "A", month="2025-07")
    scene.refuse("month-not-over", SettleMonth, "TSO", month="2025-08")
    settled(scene)
    scene.refuse("already-settled", SettleMonth, "TSO", month="2025-07")


def test_a_request_waits_for_the_last_stages_marker():
    state = SettlementState(rules())
    request = SettleMonth(
        submission_id="1", participant="MARKET-OPERATOR", month="2025-07", received_ms=2 * 10**12
    )
    early = [request, *(Complete(stage=stage, through=LAST) for stage in UPSTREAM[1:])]
    early.append(Complete(stage=UPSTREAM[0], through=date(2025, 7, 30)))
    assert [STAGE.step(state, message) for message in early] == [[]] * len(early)
    assert STAGE.step(state, Complete(stage=UPSTREAM[0], through=LAST)) == [
        StartRun(**request.model_dump())
    ]
