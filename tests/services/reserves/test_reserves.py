"""Reserve auctions, contracts and their payment (ANRE 283/2020, points 424-446, 698 and 699)."""

from datetime import date

import pytest

from schemas.messages.balancing_offers import AvailabilityDeclaration
from schemas.messages.base import Complete
from schemas.messages.emergency import SuspendMarkets
from schemas.messages.registrations import ProviderBar, SuspendProvider
from schemas.messages.registry import RegisterUnit
from schemas.messages.reserves import (
    AnnounceReserveAuction,
    DecideShortage,
    RecordReserveContract,
    ReserveContract,
    ReserveDelivery,
    ReserveOffer,
    ReservePair,
    ReserveTerms,
)
from streams.catalogue.reserves import RESERVE_AUCTIONS
from tests.scene import DAY, cents, kw, wh
from tests.services.balancing.room import OWNER, Room

TERMS = ReserveTerms(
    product="mFRR", direction="up", first_day=DAY, last_day=DAY, penalty_cents=cents(90)
)
CLOSES = "2025-06-12 12:00"


def call(room, name="X", terms=TERMS, closes=CLOSES, **fields):
    return room.submit(
        AnnounceReserveAuction,
        "TSO",
        auction_id=name,
        terms=terms,
        power_kw=kw(40),
        closes_ms=room.instant(closes),
        **fields,
    )


def offer(room, unit, *pairs, name="X"):
    listed = tuple(ReservePair(price_cents=cents(price), power_kw=kw(mw)) for price, mw in pairs)
    return room.submit(ReserveOffer, OWNER, auction_id=name, unit=unit, pairs=listed)


def contract(room, name, megawatts, price, unit="A", basis="regulated", **terms):
    return room.submit(
        RecordReserveContract,
        "TSO",
        contract_id=name,
        basis=basis,
        approval="Decision 1",
        unit=unit,
        terms=ReserveTerms(**TERMS.model_dump() | terms),
        power_kw=kw(megawatts),
        price_cents=cents(price),
    )


def awards(room):
    return [
        (c.unit, c.power_kw / 1000, c.price_cents / 100) for c in room.mail(OWNER, ReserveContract)
    ]


def status(room):
    return room.read(RESERVE_AUCTIONS)[-1].status


def paid(room):
    return {
        each.contract_id: (each.provided_wh, each.payment_cents, each.penalty_cents)
        for each in room.at("2025-06-18 00:00").mail(OWNER, ReserveDelivery)
    }


@pytest.fixture
def room():
    room = Room().plant("A", (100, 50)).plant("B", (100, 50))
    assert call(room, max_price_cents=cents(77)).accepted
    return room


def test_offers_are_accepted_in_rising_order_of_price(room):
    """Point 439: 40 = 20 + S * (30 + 10)."""
    offer(room, "A", (50, 20), (60, 30))
    offer(room, "B", (70, 25), (60, 10))
    assert offer(room.at(CLOSES), "B", (1, 50)).code == "gate-closed"
    assert (status(room), awards(room)) == ("awarded", [("A", 20, 50), ("A", 15, 60), ("B", 5, 60)])


def test_the_maximum_price_is_hidden_and_cancels_an_auction_with_nothing_below_it(room):
    """Points 438 and 440."""
    assert offer(room, "A", (77.01, 50)).accepted
    assert (status(room.at(CLOSES)), awards(room)) == ("cancelled", [])
    assert "7700" not in repr(room.read(RESERVE_AUCTIONS))


@pytest.mark.parametrize(
    ("decision", "outcome", "contracts"),
    [
        ("accept_all", "awarded", [("A", 10, 77), ("B", 20, 80)]),
        ("cancel", "cancelled", []),
        ("accept_reasonable", "awarded", [("A", 10, 77)]),
    ],
)
def test_the_operator_decides_what_becomes_of_a_shortage(room, decision, outcome, contracts):
    """Point 441."""
    offer(room, "A", (77, 10))
    offer(room, "B", (80, 20))
    room.refuse("not-short", DecideShortage, "TSO", auction_id="X", decision=decision)
    assert status(room.at(CLOSES)) == "short"
    room.refuse("wrong-role", DecideShortage, OWNER, auction_id="X", decision=decision)
    room.accept(DecideShortage, "TSO", auction_id="X", decision=decision)
    assert (status(room), awards(room)) == (outcome, contracts)


def test_in_a_repeated_auction_offers_may_only_grow(room):
    """Point 441.3."""
    offer(room, "A", (50, 10))
    again = room.at(CLOSES).instant("2025-06-13 12:00")
    room.accept(DecideShortage, "TSO", auction_id="X", decision="repeat", closes_ms=again)
    assert offer(room, "A", (50, 9)).code == "offer-reduced"
    offer(room, "B", (55, 50))
    assert awards(room.at("2025-06-13 12:00")) == [("A", 10, 50), ("B", 30, 55)]


@pytest.mark.parametrize(
    ("first", "last", "code"),
    [
        ("2025-06-16", "2025-06-16", ""),
        ("2025-06-15", "2025-06-16", "short-notice"),
        ("2025-07-08", "2025-08-06", ""),
        ("2025-07-08", "2025-08-07", "short-notice"),
        ("2025-07-09", "2025-12-31", ""),
        ("2025-07-09", "2025-07-08", "bad-period"),
    ],
)
def test_an_auction_is_announced_a_week_ahead_or_for_a_month_a_month(room, first, last, code):
    """Point 431, on 9 June."""
    terms = TERMS.but(first_day=date.fromisoformat(first), last_day=date.fromisoformat(last))
    assert call(room, "Y", terms).code == code


def test_no_megawatt_is_contracted_twice(room):
    """Point 437. After the first auction A has 10 MW left."""
    call(room, "Y", closes="2025-06-12 13:00")
    assert offer(room, "A", (50, 50.001)).code == "over-capacity"
    offer(room, "A", (50, 40))
    offer(room, "A", (10, 40), name="Y")
    offer(room, "B", (20, 40), name="Y")
    assert awards(room.at("2025-06-12 13:00")) == [("A", 40, 50), ("A", 10, 10), ("B", 30, 20)]
    assert contract(room, "R", 1, 10).code == "over-capacity"
    assert contract(
        room, "R", 1, 10, first_day=date(2025, 6, 18), last_day=date(2025, 6, 18)
    ).accepted


def test_contracted_reserve_must_be_offered(room):
    """Point 434."""
    contract(room, "D", 30, 10, basis="direct")
    room.at("2025-06-16 12:00")
    assert [room.offer("A", [(100, mw)]).code for mw in (29, 30)] == ["below-contract", ""]


def test_capacity_is_paid_where_it_was_available_and_penalised_where_not(room):
    """Point 699: of 30 MW in three hours there were 30, 20 and 5. 55 at 40, and 35 at 90."""
    contract(room, "R", 30, 40, hours=(8, 9, 10))
    contract(room, "WEEKEND", 5, 40, days="non_working")
    room.open("07:00").schedule("A", [0] * 9 + [30] + [0] * 14)
    power_kw = (kw(50),) * 10 + (kw(5),) * 14
    room.accept(AvailabilityDeclaration, OWNER, unit="A", day=DAY, power_kw=power_kw)
    assert paid(room) == {"R": (wh(55), cents(2200), cents(3150))}


def test_activated_capacity_was_provided_and_a_megawatt_serves_one_contract(room):
    """Of 35 MW the faster contract takes 20, which leaves the other 5 short."""
    contract(room, "SLOW", 20, 10, product="RR", hours=(10,))
    contract(room, "FAST", 20, 30, hours=(10,))
    room.open().schedule("A", 15)
    room.need(85)
    assert paid(room) == {"FAST": (wh(20), cents(600), 0), "SLOW": (wh(15), cents(150), cents(450))}


def test_an_ended_period_leaves_only_what_keeps_its_ids_from_being_used_again(room):
    call(room, "SHORT")
    offer(room, "A", (50, 40))
    offer(room, "B", (50, 5), name="SHORT")
    contract(room, "R", 5, 40, unit="B")
    assert sorted(paid(room.at(CLOSES).open())) == ["R", "X.1"]
    state = room.market.states["reserves"]
    assert (list(state.contracts), list(state.offers)) == (["R"], [])
    assert all(each.day > DAY for each in state.available.values())
    assert (call(room).code, contract(room, "R", 5, 40).code) == ("id-in-use", "id-in-use")
    room.accept(DecideShortage, "TSO", auction_id="SHORT", decision="cancel")


@pytest.mark.parametrize("closes", ["2025-06-01 12:00", "2025-06-16 17:01"])
def test_an_auction_closes_between_now_and_the_balancing_gate(room, closes):
    assert call(room, "Y", closes=closes).code == "bad-closing-time"


@pytest.mark.parametrize(
    ("resumed", "outcome", "expected"),
    [
        ("2025-06-16 23:59", "awarded", [("A", 40, 50)]),
        ("2025-06-17 00:00", "cancelled", []),
        ("2025-07-20 09:00", "cancelled", []),
    ],
)
def test_after_an_outage_no_reserve_is_bought_for_a_period_that_has_begun(
    room, resumed, outcome, expected
):
    offer(room, "A", (50, 40))
    assert (awards(room.at(resumed)), status(room)) == (expected, outcome)
    assert room.mail(OWNER, ReserveDelivery) == []


def declare(room, time, megawatts):
    power_kw = tuple(map(kw, room.series(megawatts)))
    room.at(f"{DAY} {time}").accept(
        AvailabilityDeclaration, OWNER, unit="A", day=DAY, power_kw=power_kw
    )


def suspend(room, time, suspended):
    room.at(f"{DAY} {time}").accept(
        SuspendProvider, "TSO", holder=OWNER, suspended=suspended, reason="A failed test"
    )


def held_for(minutes, of):
    """30 MW at 40, with a penalty of 90: 20 for each minute held, and 45 for each one missed."""
    return {"R": (wh(minutes / 2), cents(20 * minutes), cents(45 * (of - minutes)))}


@pytest.mark.parametrize("direction", ["up", "down"])
@pytest.mark.parametrize(
    ("product", "time", "minutes"),
    [
        ("mFRR", "09:45", 60),
        ("mFRR", "10:20", 25),
        ("mFRR", "10:59", 0),
        ("aFRR", "09:30", 60),
        ("aFRR", "09:31", 0),
        ("RR", "09:00", 60),
        ("RR", "09:01", 0),
    ],
)
def test_capacity_declared_late_counts_from_when_it_could_be_called(
    room, direction, product, time, minutes
):
    contract(room, "R", 30, 40, product=product, direction=direction, hours=(10,))
    room.open("00:00").schedule("A", 50 if direction == "down" else 0)
    declare(room, "00:00", 0)
    declare(room, time, [0] * 10 + [50] * 14)
    assert paid(room) == held_for(minutes, of=60)


def test_capacity_counts_until_its_outage_is_declared(room):
    contract(room, "R", 30, 40, hours=(10,))
    declare(room.open(), "10:20", [50] * 10 + [0] * 14)
    assert paid(room) == held_for(20, of=60)


@pytest.mark.parametrize(("product", "minutes"), [("mFRR", 20 + 85), ("RR", 20 + 40)])
def test_a_suspended_provider_holds_no_reserve(room, product, minutes):
    """From 10:20 to 11:20, of a contract from 10:00 to 13:00. RR for 12:00 is ordered by 11:00."""
    contract(room, "R", 30, 40, product=product, hours=(10, 11, 12))
    suspend(room.open(), "10:20", True)
    suspend(room, "11:20", False)
    assert paid(room) == held_for(minutes, of=180)


def test_a_suspension_from_days_before_still_counts(room):
    contract(room, "R", 30, 40, hours=(10,))
    room.accept(SuspendProvider, "TSO", holder=OWNER, suspended=True, reason="A failed test")
    suspend(room.at("2025-06-14 12:00"), "10:30", False)
    assert paid(room) == held_for(15, of=60)


def test_a_bar_that_an_earlier_release_stored_counts_until_it_is_lifted(room):
    contract(room, "R", 30, 40, hours=(10,))
    room.open().market.states["reserves"].bars.take(
        ProviderBar(provider=OWNER, barred=True, reason="A failed test")
    )
    lifted = ProviderBar(provider=OWNER, barred=False, reason="")
    room.at(f"{DAY} 10:30").market.publish("registry", [lifted])
    assert paid(room) == held_for(15, of=60)


def test_a_suspension_of_the_whole_market_is_neither_paid_nor_penalised(room):
    contract(room, "R", 30, 40, hours=(10,))
    room.open("10:20").accept(SuspendMarkets, suspended=True, decision="Decision 2")
    assert paid(room) == held_for(20, of=20)


def test_a_provider_that_has_sold_the_unit_holds_no_reserve(room):
    contract(room, "R", 30, 40, hours=(10,))
    unit = room.market.states["registry"].register.unit("A", DAY)
    room.join("BUYER").accept(RegisterUnit, version=unit.but(owner="BUYER", valid_from=DAY))
    assert paid(room) == held_for(0, of=60)


def test_a_day_is_paid_only_when_its_schedules_are_in(room):
    """The schedule leaves 10 of the unit's 50 MW, however late scheduling sends it."""
    contract(room, "R", 30, 40, hours=(10,))
    room.market.publish("scheduling", [Complete(stage="scheduling", through=room.eve)])
    assert paid(room.open()) == {}
    room.schedule("A", 40)
    room.market.publish("scheduling", [Complete(stage="scheduling", through=DAY)])
    assert paid(room) == {"R": (wh(10), cents(400), cents(1800))}
