"""A sells B 10 MWh at 500 lei, and then by mistake 100 MWh at 10. Tax is 20 %, the tariff 1.50."""

from datetime import date

import pytest

from infra.archive import Archive
from infra.explain import explain_invoice
from schemas.messages.intraday import CancelTrade, TradeCancelled
from schemas.messages.invoicing import DailyNote, Invoice
from schemas.messages.payments import PaymentOrder, RecordPayment
from schemas.messages.scheduling import (
    ContractedPosition,
    FinalPosition,
    Notification,
    NotificationLine,
)
from services.publication.dataset import Edition
from services.publication.exchange import DATASETS
from streams.catalogue.intraday import INTRADAY_PRICES, INTRADAY_SUMMARIES
from streams.client import latest
from tests.scene import DAY, cents, kw, wh
from tests.services.intraday.desk import Desk

MISTAKE = {"trade_id": "ID-2025-06-17-9x1-2", "reason": "a mistyped price"}
MOMENTS = {
    "in the session": "2025-06-16 19:30",
    "when the interval is final": "2025-06-17 12:00",
    "when the day is closed": "2025-06-17 23:30",
    "after the note": "2025-06-19 09:00",
}
at_any_moment = pytest.mark.parametrize("moment", MOMENTS.values(), ids=MOMENTS)


def traded(desk, day=DAY):
    for name, price, megawatts in (("right", 500, 10), ("wrong", 10, 100)):
        desk.place("A", name, "sell", price, megawatts, day=day)
        desk.place("B", name, "buy", price, megawatts, day=day)
    return desk


def cancelled_at(moment):
    desk = traded(Desk()).at(moment)
    desk.accept(CancelTrade, **MISTAKE)
    return desk


def ordered(desk, participant):
    return sum(order.amount_cents for order in latest(desk.mail(participant, PaymentOrder)))


def invoiced(desk, participant):
    return sum(each.sign * each.total_cents for each in desk.mail(participant, Invoice))


@at_any_moment
def test_both_positions_lose_the_trade_and_keep_the_rest(moment):
    desk = traded(Desk())
    for party, other, megawatts in (("A", "C", 7), ("C", "A", -7)):
        line = NotificationLine(kind="exchange", reference=other, power_kw=(kw(megawatts),) * 24)
        desk.accept(Notification, party, day=DAY, lines=(line,))
    desk.at(moment).accept(CancelTrade, **MISTAKE)
    desk.at("2025-06-20 09:00")
    for party, expected in (("A", 17), ("B", -10)):
        assert desk.mail(party, ContractedPosition)[-1].energy_wh[8] == wh(expected)
        final = {
            interval: energy_wh
            for each in desk.mail(party, FinalPosition)
            for interval, energy_wh in enumerate(each.energy_wh, each.first_interval)
        }
        assert final[9] == wh(expected)
        assert desk.mail(party, TradeCancelled)[0].reason == "a mistyped price"


@at_any_moment
def test_only_the_other_trade_is_paid_and_invoiced_and_the_guarantees_end_free(moment):
    desk = cancelled_at(moment).at("2025-07-01 09:00")
    for participant, lei in (("A", (5000 - 15) * 1.2), ("B", (-5000 - 15) * 1.2)):
        assert desk.mail(participant, DailyNote)[-1].total_cents == cents(lei)
        assert ordered(desk, participant) == invoiced(desk, participant) == cents(lei)
        for order in latest(desk.mail(participant, PaymentOrder)):
            desk.accept(RecordPayment, reference=order.reference, amount_cents=order.open_cents)
        assert desk.guarantee(participant)[:2] == (0, 0)


def test_before_the_day_closes_the_guarantee_is_freed_at_once_and_the_note_never_shows_it():
    desk, alone = cancelled_at("2025-06-16 19:30"), Desk()
    alone.place("A", "right", "sell", 500, 10)
    alone.place("B", "right", "buy", 500, 10)
    assert desk.guarantee("B") == alone.guarantee("B")
    notes = [each.at("2025-06-18 09:00").mail("B", DailyNote) for each in (desk, alone)]
    assert notes[0] == notes[1] != []


def test_an_issued_note_stays_and_a_revision_follows():
    first, second = cancelled_at("2025-06-19 09:00").mail("B", DailyNote)
    assert (first.revision, first.total_cents) == (1, cents(-7398))  # (6,000 + 165) * 1.2
    assert second.lines[: len(first.lines)] == first.lines
    added = [(line.energy_wh, line.value_cents) for line in second.lines[len(first.lines) :]]
    assert added == [(wh(-100), cents(1000)), (wh(-100), cents(150))]


def test_a_month_that_was_billed_is_corrected_in_the_next_though_nobody_trades_then():
    desk = traded(Desk().at("2025-06-29 19:00"), date(2025, 6, 30)).at("2025-07-02 09:00")
    issued = desk.mail("B", Invoice)
    desk.accept(CancelTrade, trade_id="ID-2025-06-30-9x1-2", reason="a mistyped price")
    desk.at("2025-08-01 09:00")
    assert desk.mail("B", Invoice)[: len(issued)] == issued != []
    for invoice in desk.mail("B", Invoice):
        items = explain_invoice(Archive(desk.market.find), invoice)
        assert sum(item.amount_cents for item in items) == invoice.sign * invoice.net_cents
    assert ordered(desk, "B") == invoiced(desk, "B") == cents(-6018)


@at_any_moment
def test_what_is_published_leaves_the_trade_out(moment):
    desk = cancelled_at(moment).at("2025-06-20 09:00")
    assert [p.power_kw for p in desk.read(INTRADAY_PRICES)] == [kw(10), kw(100), kw(-100)]
    hour = desk.read(INTRADAY_SUMMARIES)[-1]
    assert (hour.trades, hour.energy_wh, hour.lowest_cents) == (1, wh(10), cents(500))

    class Source:
        def read(self, topic, kind, period):
            return desk.read(topic, kind)

    edition = Edition(Source(), desk.rulebook, str(DAY), desk.instant("2025-06-20 09:00"))
    rows = {d.name: d.rows(edition) for d in DATASETS if d.name.startswith("intraday")}
    assert [row["price"] for row in rows["intraday-trades"]] == ["500.00"]
    assert [row["mean_price"] for row in rows["intraday-hours"]] == ["500.00"]


def test_only_the_operator_cancels_only_once_and_only_for_a_week():
    desk = traded(Desk())
    desk.refuse("not-authorised", CancelTrade, "A", **MISTAKE)
    for unknown in ("ID-2025-06-17-9x1-3", "DA-2025-06-17-9x1-2", "7"):
        desk.refuse("no-such-trade", CancelTrade, trade_id=unknown, reason="a slip")
    desk.at("2025-06-24 23:59").accept(CancelTrade, **MISTAKE)
    desk.refuse("already-cancelled", CancelTrade, **MISTAKE)
    desk.at("2025-06-25 00:00")
    desk.refuse("no-such-trade", CancelTrade, trade_id="ID-2025-06-17-9x1-1", reason="a slip")
