from datetime import date

import pytest

from infra.invented import registration
from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead_results import (
    ConfirmationStatus,
    ContestConfirmation,
    DecideContest,
    OfferResult,
    TradeConfirmation,
)
from schemas.messages.registry import RegisterParticipant, Role
from streams.catalogue.day_ahead import (
    AUCTIONS,
    BLOCKS,
    CURVES,
    TOPICS,
)
from streams.catalogue.entry import PUBLIC
from streams.catalogue.exchange import TRADES
from streams.catalogue.scheduling import CONTRACTED_POSITIONS
from tests.scene import DAY, cents, kw, rules, wh
from tests.services.day_ahead.floor import AGENT, Floor, block, romania, with_hungary


def test_the_transfer_agent_carries_the_flow_and_collects_the_congestion_rent():
    floor = Floor(with_hungary()).couple().at("12:57")
    assert floor.trades() == [
        ("A", "RO", "sell", 200, 80),
        ("B", "HU", "buy", 400, 80),
        ("B", "RO", "buy", 200, 50),
        ("C", "HU", "sell", 400, 50),
        (AGENT, "HU", "sell", 400, 30),
        (AGENT, "RO", "buy", 200, 30),
    ]
    [summary] = floor.read(AUCTIONS)
    [flow] = summary.flows
    assert (flow.from_zone, flow.power_kw[8], sum(flow.congestion_rent_cents)) == (
        "RO",
        kw(30),
        cents(6000),
    )
    assert {zone.zone: zone.net_position_kw[8] for zone in summary.zones} == {
        "RO": kw(30),
        "HU": kw(-30),
    }
    assert (floor.prices().sold_kw[8], floor.prices().bought_kw[8]) == (kw(80), kw(50))
    assert sum(trade.side.sign * trade.value_cents for trade in floor.read(TRADES)) == 0


def test_scheduling_gets_the_home_zone_in_quarter_hours_that_balance():
    floor = Floor(with_hungary()).couple().at("12:57")
    positions = {
        position.party: position.energy_wh for position in floor.latest(CONTRACTED_POSITIONS)
    }
    assert positions == {
        party: (0,) * 32 + (wh(quarter),) * 4 + (0,) * 60
        for party, quarter in (("A", 20), ("B", -12.5), (AGENT, -7.5))
    }


def test_the_last_romanian_hour_goes_to_the_party_of_the_next_national_day():
    floor = Floor(romania()).join("MEMBER", party="A")
    for interval in (23, 24):
        floor.offer("MEMBER", "sell", (100, 4), interval=interval)
        floor.offer("B", "buy", (100, 4), interval=interval)
    move = registration("MEMBER", DAY + ONE_DAY, Role.TRADER, party="C")
    floor.at("13:30").accept(RegisterParticipant, version=move.version)
    evening = {p.party: p.energy_wh[88:] for p in floor.latest(CONTRACTED_POSITIONS)}
    assert evening["A"] == (wh(1),) * 4 + (0,) * 4
    assert evening["C"] == (0,) * 4 + (wh(1),) * 4


@pytest.fixture
def cleared():
    """The coal block would sink the price of 80 to 10, below the 30 that it asks."""
    floor = Floor().join("WINDMILL", "COALMINE", "TOWNSHIP")
    floor.offer("WINDMILL", "sell", (10, 65), (80, 150), blocks=[block("battery", 20, 5, (9,))])
    floor.offer("COALMINE", "sell", (80, 50), blocks=[block("boiler", 30, 40, (9,))])
    floor.offer("TOWNSHIP", "buy", (600, 60), (500, 40))
    return floor.at("12:00")


def test_curves_add_up_the_steps_in_merit_order(cleared):
    [curves] = cleared.read(CURVES)
    assert (curves.supply_price_cents, curves.supply_kw) == ((1000, 8000), (kw(65), kw(265)))
    assert (curves.demand_price_cents, curves.demand_kw) == ((60_000, 50_000), (kw(60), kw(100)))


def test_each_block_gets_its_verdict_in_public_and_by_name_in_private(cleared):
    assert [
        (b.number, b.price_cents, b.verdict, b.average_price_cents) for b in cleared.read(BLOCKS)
    ] == [
        (1, 2000, "accepted", 8000),
        (2, 3000, "paradoxically rejected", 8000),
    ]
    [[own]] = [result.blocks for result in cleared.mail("COALMINE", OfferResult)]
    assert (own.order_id, own.accepted, own.verdict) == ("boiler", False, "paradoxically rejected")


def test_public_topics_name_no_participant_and_no_order(cleared):
    public = [topic for topic in TOPICS.results if PUBLIC in topic.readers]
    text = repr([cleared.read(topic) for topic in public])
    assert "paradoxically" in text
    assert [name for name in ("WINDMILL", "COALMINE", "TOWNSHIP", "boiler") if name in text] == []


def test_a_confirmation_joins_steps_and_blocks_in_one_trade(cleared):
    [confirmation] = cleared.mail("WINDMILL", TradeConfirmation)
    [line] = confirmation.trades
    # 65 in the money, the block's 5, and three quarters of the 30 left at the price.
    assert (line.power_kw, line.block_kw, line.price_cents) == (kw(92.5), kw(5), 8000)
    assert (line.offer_version, line.offered_price_cents, line.offered_kw) == (
        1,
        (1000, 8000),
        (kw(65), kw(150)),
    )
    assert [t.power_kw for t in cleared.read(TRADES) if t.trade_id == line.trade_id] == [kw(92.5)]


@pytest.mark.parametrize(
    ("rulebook", "published", "last_moment", "closed"),
    [(rules(), "12:00", "13:19:59.999", "13:20"), (romania(), "12:57", "13:16:59.999", "13:17")],
)
def test_a_confirmation_can_be_contested_for_twenty_minutes(
    rulebook, published, last_moment, closed
):
    floor, why = Floor(rulebook), {"day": DAY, "reason": "my offer was for 4 MW"}
    floor.offer("A", "sell", (100, 5))
    floor.offer("B", "buy", (100, 5))
    floor.refuse("no-confirmation", ContestConfirmation, "A", **why)
    floor.at(published).at(last_moment).accept(ContestConfirmation, "A", **why)
    floor.refuse("already-contested", ContestConfirmation, "A", **why)
    floor.at(closed).refuse("contest-closed", ContestConfirmation, "B", **why)
    decision = {"day": DAY, "upheld": False, "reply": "version 1 says 5 MW"}
    floor.refuse("not-authorised", DecideContest, "A", **decision)
    floor.refuse("no-contest", DecideContest, participant="B", **decision)
    floor.accept(DecideContest, participant="A", **decision)
    assert [s.status for s in floor.mail("A", ConfirmationStatus)] == [
        "open",
        "contested",
        "dismissed",
    ]
    assert [s.status for s in floor.mail("B", ConfirmationStatus)] == ["open", "accepted"]
    assert len(floor.trades()) == 2


def test_closed_days_leave_the_stages_memory():
    floor = Floor(with_hungary()).couple().at("12:57").at("2025-12-01 15:00")
    state = floor.market.states["day-ahead"]
    assert not any([state.offers, state.capacities, state.scales, state.confirmations])
    assert not state.confirmed
    assert sorted(state.prices) == [
        f"2025-{d}/{z}" for d in ("12-01", "12-02") for z in ("HU", "RO")
    ]
    assert min(row.day for row in (*state.prices.values(), *state.sessions.values())) == date(
        2025, 10, 1
    )
