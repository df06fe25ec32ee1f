"""An upheld contest (ANRE 283/2020, points 139-145)."""

from collections import Counter
from decimal import Decimal

import pytest

from infra.direct import DirectMarket
from schemas.messages.day_ahead_results import (
    ConfirmationStatus,
    ContestConfirmation,
    CorrectedTrade,
    DecideContest,
    TradeConfirmation,
)
from schemas.messages.invoicing import DailyNote, Invoice
from schemas.messages.payments import PaymentOrder, RecordPayment
from streams.catalogue.exchange import EXCHANGE_POSITIONS, TRADES
from streams.catalogue.scheduling import CONTRACTED_POSITIONS
from tests.scene import DAY, cents, kw, rules, wh
from tests.services.day_ahead.floor import AGENT, STAGES, Floor, with_hungary


def contested():
    """A sells B 10 MW at 100. The tax is a fifth, and the exchange's tariff 1 a MWh."""
    rulebook = rules(invoicing={"tax_rate": Decimal("0.2"), "tariff": 1})
    floor = Floor(rulebook, DirectMarket(rulebook, (*STAGES, "invoicing")))
    floor.offer("A", "sell", (100, 10))
    floor.offer("B", "buy", (100, 10))
    floor.at("12:00").accept(ContestConfirmation, "B", day=DAY, reason="I asked for 4 MW")
    return floor


def upheld(*lines, participant="B", **more):
    """Lines are (participant, side, MW), in interval 9."""
    corrections = tuple(
        CorrectedTrade(
            **{"participant": who, "side": side, "interval": 9, "power_kw": kw(mw)} | more
        )
        for who, side, mw in lines
    )
    return {
        "participant": participant,
        "day": DAY,
        "upheld": True,
        "reply": "We entered it wrongly",
        "corrections": corrections,
    }


def confirmed(floor, participant):
    return [
        (each.revision, [line.power_kw / 1000 for line in each.trades])
        for each in floor.mail(participant, TradeConfirmation)
    ]


def exchange_wh(floor):
    return {p.participant: p.energy_wh[8] for p in floor.latest(EXCHANGE_POSITIONS)}


def test_the_wrong_trade_is_reversed_and_another_participant_takes_up_the_difference():
    floor = contested().at("13:30")
    floor.accept(DecideContest, **upheld(("B", "buy", 4), ("C", "buy", 6)))
    assert [(t.trade_id[16:], t.power_kw / 1000) for t in floor.read(TRADES)] == [
        ("MD-A-sell", 10),
        ("MD-B-buy", 10),
        ("MD-B-buy-reversed", -10),
        ("MD-B-buy-r2", 4),
        ("MD-C-buy-r1", 6),
    ]
    assert [confirmed(floor, code) for code in "ABC"] == [
        [(1, [10])],
        [(1, [10]), (2, [4])],
        [(1, [6])],
    ]
    assert floor.mail("B", TradeConfirmation)[-1].trades[0].offered_kw == (kw(10),)
    assert [s.status for s in floor.mail("B", ConfirmationStatus)] == [
        "open",
        "contested",
        "upheld",
    ]
    assert exchange_wh(floor) == {"A": wh(10), "B": -wh(4), "C": -wh(6)}
    contracted = {
        p.party: p.energy_wh[8] for p in floor.latest(CONTRACTED_POSITIONS) if p.day == DAY
    }
    assert [contracted[code] for code in "ABC"] == [wh(10), -wh(4), -wh(6)]
    assert floor.prices().sold_kw[8] == floor.prices().bought_kw[8] == kw(10)


def test_notes_orders_invoices_and_guarantees_follow_the_corrected_trades():
    floor = contested()
    floor.accept(DecideContest, **upheld(("B", "buy", 4), ("C", "buy", 3), ("A", "sell", 7)))
    # Each MWh is 100 less or more the tariff of 1, and a fifth on top.
    totals = {"A": cents("831.60"), "B": -cents("484.80"), "C": -cents("363.60")}
    assert {code: floor.mail(code, DailyNote)[-1].total_cents for code in "ABC"} == totals
    assert [g.price_cents for g in floor.mail("B", DailyNote)[-1].lines if g.trades] == [10_000] * 2
    assert floor.prices().sold_kw[8] == floor.prices().bought_kw[8] == kw(7)
    orders = {code: floor.mail(code, PaymentOrder) for code in "ABC"}
    assert {code: sum(o.amount_cents for o in orders[code]) for code in "ABC"} == totals
    # Until they are paid, B's first debit, C's purchase and A's refund use the guarantees.
    assert [floor.guarantee(code)[1] for code in "ABC"] == [356.4, 1212, 363.6]
    for order in (order for own in orders.values() for order in own):
        floor.accept(
            RecordPayment,
            participant=order.participant,
            reference=order.reference,
            amount_cents=order.open_cents,
        )
    assert [floor.guarantee(code)[1] for code in "ABC"] == [0, 0, 0]
    floor.at("2025-07-15 12:00")
    invoiced = {c: sum(i.sign * i.total_cents for i in floor.mail(c, Invoice)) for c in "ABC"}
    assert invoiced == totals


def test_a_corrected_confirmation_can_be_contested_in_its_turn():
    floor = contested().at("13:39")
    floor.accept(DecideContest, **upheld(("B", "buy", 0), ("A", "sell", 0)))
    assert confirmed(floor, "A")[-1] == (2, [])
    floor.at("13:58").accept(ContestConfirmation, "A", day=DAY, reason="My sale was firm")
    floor.at("14:18").accept(
        DecideContest, **upheld(("A", "sell", 10), ("C", "buy", 10), participant="A")
    )
    net = Counter()
    for trade in floor.read(TRADES):
        net[trade.participant] += trade.side.sign * trade.energy_wh
    assert dict(net) == exchange_wh(floor) == {"A": wh(10), "B": 0, "C": -wh(10)}
    assert len({trade.trade_id for trade in floor.read(TRADES)}) == len(floor.read(TRADES))


@pytest.mark.parametrize(
    ("code", "field", "decision"),
    [
        ("unbalanced-correction", "corrections", upheld(("B", "buy", 4))),
        ("unbalanced-correction", "corrections", upheld(("B", "buy", 4), ("C", "sell", 6))),
        ("bad-correction", "corrections", upheld(("A", "sell", 4), ("C", "sell", 6))),
        ("bad-correction", "corrections", upheld(("B", "buy", 10))),
        ("bad-correction", "corrections.1", upheld(("B", "buy", 4), ("B", "buy", 16))),
        ("bad-correction", "upheld", upheld(("B", "buy", 4), ("C", "buy", 6)) | {"upheld": False}),
        ("not-registered", "corrections.1.participant", upheld(("B", "buy", 4), ("X", "buy", 6))),
        ("transfer-agent", "corrections.1.participant", upheld(("B", "buy", 4), (AGENT, "buy", 6))),
        ("over-guarantee", "corrections", upheld(("B", "buy", 4), ("POOR", "buy", 6))),
        ("no-such-interval", "corrections.0.interval", upheld(("B", "buy", 4), interval=25)),
        ("no-such-zone", "corrections.0.zone", upheld(("B", "buy", 4), zone="HU")),
    ],
)
def test_a_flawed_correction_changes_nothing_and_leaves_the_contest_open(code, field, decision):
    floor = contested().join("POOR", guarantee=cents("727.19"))
    assert floor.refuse(code, DecideContest, **decision).field == field
    assert len(floor.read(TRADES)) == 2
    floor.accept(DecideContest, **upheld(("B", "buy", 4), ("C", "buy", 6)))
    assert confirmed(floor, "B") == [(1, [10]), (2, [4])]


def test_twenty_minutes_after_the_contests_close_the_trades_are_final_and_leave_the_state():
    floor = contested().at("13:39:59.999")
    assert floor.market.states["day-ahead"].confirmed
    decision = upheld(("B", "buy", 4), ("C", "buy", 6))
    floor.at("13:40").refuse("correction-too-late", DecideContest, **decision)
    assert not floor.market.states["day-ahead"].confirmed
    floor.accept(DecideContest, **upheld())
    assert confirmed(floor, "B") == [(1, [10])]


def test_in_romania_a_correction_reaches_its_quarter_hours_and_leaves_other_zones_alone():
    floor = Floor(with_hungary()).couple().at("12:57")
    # B buys 50 MW at 200 at home. Its 80 MW in Hungary are invoiced and secured there.
    assert floor.guarantee("B")[1] == 11_923.8  # (10,000 + 50 x 0.40) x 1.19
    floor.accept(ContestConfirmation, "B", day=DAY, reason="I asked for 40 MW")
    floor.refuse("quantity-step", DecideContest, **upheld(("B", "buy", 40.05)))
    floor.accept(DecideContest, **upheld(("B", "buy", 40), ("A", "sell", 70)))
    quarters = {p.participant: p.energy_wh[32:36] for p in floor.latest(EXCHANGE_POSITIONS)}
    assert quarters == {"A": (wh(17.5),) * 4, "B": (-wh(10),) * 4, AGENT: (-wh(7.5),) * 4}
    assert confirmed(floor, "B")[-1] == (2, [80, 40])
