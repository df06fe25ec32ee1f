"""Each check finds the least change to a record that it guards, and names that record."""

import pytest

from infra.audit import CHECKS, audit
from infra.invented import registration
from schemas.messages.aggregation import MeteredPosition, ProfiledEnergy
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Answer
from schemas.messages.charges import Charge
from schemas.messages.disputes import CorrectNote
from schemas.messages.intraday import CancelOrders, PlaceOrder, SelfTrade, SetDeadManTimer
from schemas.messages.invoicing import DailyNote, Invoice
from schemas.messages.payments import LedgerEntry, PaymentOrder
from schemas.messages.priority import SupportStatement
from schemas.messages.registry import RegisterParticipant, Role
from schemas.messages.reserves import ReserveDelivery
from schemas.messages.scheduling import ContractedPosition, Notification
from schemas.messages.settlement import MemberShare, ResidualNote, Statement
from schemas.messages.settlement_input import RunInput
from schemas.messages.standing import Guarantee
from schemas.messages.terms import Product, Side
from schemas.messages.trades import ExchangePosition, Trade
from tests.infra.audit.books import demo, first, journals_of, plus, replaced, violations
from tests.scene import rules
from tests.services.intraday.desk import Desk
from tests.services.invoicing.test_notes import NOTE, SUNDAY, auction


def intraday(trade):
    return trade.market == "intraday"


def auction_sale(trade):
    return (trade.market, trade.side) == ("day_ahead", "sell")


def in_full(energy):
    trade = energy.trades[0] if energy.trades else None
    return trade and trade.product is not Product.AFRR and trade.delivered_wh == trade.ordered_wh


def for_sales(invoice):
    return invoice.charge is Charge.DAY_AHEAD_SALES


def for_interest(invoice):
    return invoice.charge is Charge.INTEREST


def has_lines(statement):
    return statement.lines


def any_one(_):
    return True


CHANGES = [
    ("two-sides", "trades", Trade, intraday, "price_cents", 1),
    ("two-sides", "trades", Trade, intraday, "power_kw", 1),
    ("within-order", "trades", Trade, intraday, "power_kw", 10**6),
    ("auction-balance", "trades", Trade, auction_sale, "power_kw", 1),
    ("within-offer", "trades", Trade, auction_sale, "power_kw", 10**7),
    ("exchange-position", "positions.exchange", ExchangePosition, any_one, "energy_wh.0", 1),
    ("contracted-position", "positions.contracted", ContractedPosition, any_one, "energy_wh.0", 1),
    ("metered-position", "positions.metered", MeteredPosition, any_one, "energy_wh.0", 1),
    ("losses", "metering.profiles", ProfiledEnergy, any_one, "withdrawn_wh.0", 1),
    ("instructed", "balancing.energy", BalancingEnergy, in_full, "trades.0.ordered_wh", 1),
    ("delivered", "balancing.energy", BalancingEnergy, in_full, "trades.0.delivered_wh", 1),
    ("reserve-held", "reserves.deliveries", ReserveDelivery, any_one, "provided_wh", 10**9),
    ("reserve-held", "reserves.deliveries", ReserveDelivery, any_one, "payment_cents", 100),
    ("run-input", "settlement.runs", RunInput, any_one, "input.metered.0.energy_wh.0", 1),
    ("statement", "statements", Statement, has_lines, "imbalance_cents.-1", 1),
    ("statement", "statements", Statement, has_lines, "lines.0.amount_cents", 1),
    ("residual", "settlement.system", ResidualNote, any_one, "retained_cents", 1),
    ("member-shares", "statements", MemberShare, any_one, "amount_cents.-1", 1),
    ("support", "priority.statements", SupportStatement, has_lines, "lines.0.amount_cents", 1),
    ("note", "notes", DailyNote, any_one, "lines.0.value_cents", 1),
    ("note", "notes", DailyNote, any_one, "lines.0.tax_cents", 1),
    ("invoice", "invoices", Invoice, for_sales, "total_cents", 1),
    ("invoiced-once", "invoices", Invoice, for_sales, "lines.0.net_cents", 1),
    ("invoiced-once", "invoices", Invoice, for_sales, "lines.0.tax_rate_ppm", 10_000),
    ("numbering", "invoices", Invoice, for_sales, "sequence", 1),
    ("payment-order", "payments", PaymentOrder, any_one, "open_cents", 1),
    ("interest", "invoices", Invoice, for_interest, "lines.0.net_cents", 1),
    ("ledger", "ledger", LedgerEntry, any_one, "postings.0.amount_cents", 1),
]
# The tests below change more than a number, and test_command.py spoils a record's bytes.
OTHERS = {"one-answer", "guarantee", "by-unit", "readable"}


def named(check, journals):
    """The records behind the check's violations."""
    return [row.message for finding in CHECKS[check](journals) for row in finding.rows]


def test_every_check_is_shown_to_fail():
    assert {change[0] for change in CHANGES} | OTHERS == set(CHECKS)


@pytest.mark.parametrize(
    ("check", "topic", "kind", "fits", "path", "amount"),
    CHANGES,
    ids=[f"{change[0]}: {change[4]}" for change in CHANGES],
)
def test_a_changed_number_is_found(check, topic, kind, fits, path, amount):
    journals, row = first(topic, kind, fits)
    wrong = plus(row.message, path, amount)
    assert not list(CHECKS[check](journals))
    assert wrong in named(check, replaced(journals, row, wrong))


@pytest.mark.parametrize("count", [0, 2])
def test_a_submission_with_no_answer_or_two_is_found(count):
    journals, order = first("intraday.input", PlaceOrder)
    _, answer = first("gateway.input", Answer, lambda each: each.key == order.message.key)
    changed = replaced(journals, answer, *[answer.message] * count)
    assert order.message in named("one-answer", changed)


@pytest.mark.parametrize(
    ("check", "topic", "kind", "fits"),
    [
        ("two-sides", "trades", Trade, intraday),
        ("exchange-position", "trades", Trade, auction_sale),
        ("note", "trades", Trade, auction_sale),
        ("invoiced-once", "invoices", Invoice, for_sales),
        ("numbering", "invoices", Invoice, for_sales),
        ("ledger", "ledger", LedgerEntry, any_one),
    ],
)
@pytest.mark.parametrize("count", [0, 2])
def test_a_record_that_is_lost_or_doubled_is_found(check, topic, kind, fits, count):
    journals, row = first(topic, kind, fits)
    assert audit(replaced(journals, row, *[row.message] * count))[check]


@pytest.mark.parametrize("market", ["day_ahead", "intraday"])
def test_a_purchase_without_a_guarantee_is_found(market):
    journals, trade = first("trades", Trade, lambda t: (t.market, t.side) == (market, "buy"))
    buyer = trade.message.participant
    _, posted = first(
        f"{market.replace('_', '-')}.input",
        Guarantee,
        lambda each: (each.participant, each.market) == (buyer, market),
    )
    changed = replaced(journals, posted, posted.message.but(amount_cents=1))
    assert any(message.participant == buyer for message in named("guarantee", changed))


def test_only_the_order_that_takes_the_open_ones_beyond_the_guarantee_is_found():
    desk = Desk()
    for order_id in ("first", "second"):
        desk.place("A", order_id, "buy", 1000, 5)
    desk.accept(CancelOrders, "A")
    for order_id in ("third", "fourth", "fifth"):
        desk.place("A", order_id, "buy", 1000, 5)
    journals = journals_of(desk.market, desk.rulebook)
    [posted] = [
        row
        for row in journals.of("intraday.input", Guarantee)
        if (row.message.participant, row.message.market) == ("A", "intraday")
    ]
    # Each order needs 5,000 lei and 20% tax, so two fit and three do not.
    changed = replaced(journals, posted, posted.message.but(amount_cents=1_400_000))
    orders = [each for each in named("guarantee", changed) if isinstance(each, PlaceOrder)]
    assert [order.order_id for order in orders] == ["fifth"]


def test_a_large_units_production_without_its_name_is_found():
    def of_units(plan):
        return [e for e in plan.lines if e.kind == "production" and e.reference and any(e.power_kw)]

    journals, row = first("scheduling.input", Notification, of_units)
    wrong = row.message.but(lines=tuple(e.but(reference="") for e in of_units(row.message)))
    assert wrong in named("by-unit", replaced(journals, row, wrong))


def test_a_tax_status_that_changes_after_a_note_and_its_revision_is_no_violation():
    scene = auction(rulebook=rules(invoicing={"reverse_charge": True}))
    correction = {"amount_cents": 1000, "reason": "A slip", "charge": Charge.DAY_AHEAD_PURCHASES}
    scene.accept(CorrectNote, document=NOTE, **correction)
    trader = registration("B", SUNDAY, Role.TRADER).version.but(reverse_charge=True)
    scene.accept(RegisterParticipant, version=trader)
    assert scene.mail("B", DailyNote)[-1].lines[-1].tax_cents == 200
    assert violations(journals_of(scene.at("2025-07-01 09:00").market, scene.rulebook)) == []


def test_records_that_do_not_fit_together_are_a_violation_and_end_no_other_check():
    _, row = first("settlement.system", ResidualNote)
    found = audit(replaced(demo(), row))
    assert "do not fit together" in found["residual"][0].text
    assert list(found) == list(CHECKS)


@pytest.mark.parametrize(
    ("kind", "side", "forged"),
    [
        (PlaceOrder, "sell", {"peak_kw": 1000}),
        (PlaceOrder, "sell", {"expires_ms": 1_750_089_630_000}),  # 19:00:30
        (PlaceOrder, "buy", {"self_trade": SelfTrade.CANCEL_BOTH}),
        (CancelOrders, "buy", {"side": Side.SELL}),
        (SetDeadManTimer, None, {"timeout_seconds": 60}),
    ],
)
def test_a_trade_against_an_orders_conditions_is_found(kind, side, forged):
    desk = Desk()
    desk.place("A", "s", "sell", 1000, 5)
    desk.accept(CancelOrders, "A", side="buy")
    desk.accept(SetDeadManTimer, "A", timeout_seconds=61)
    desk.at("2025-06-16 19:01").place("A", "b", "buy", 1000, 5)
    journals = journals_of(desk.market, desk.rulebook)
    rows = journals.of("intraday.input", kind)
    row = next(row for row in rows if getattr(row.message, "side", None) == side)
    assert not audit(journals)["within-order"]
    assert audit(replaced(journals, row, row.message.but(**forged)))["within-order"]
