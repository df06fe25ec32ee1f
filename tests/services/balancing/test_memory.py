"""What ended days leave in the state, and that they can still be corrected."""

from datetime import timedelta

from schemas.messages.balancing import (
    BalancingConfirmation,
    ContestBalancing,
    DecideBalancingContest,
    TradeCorrection,
)
from schemas.messages.dispatch import AcknowledgeInstruction, StartUnit
from schemas.messages.grid_reports import ControllerReport, RegulatedEnergy, ReportServiceFailure
from streams.codec import decode, encode
from streams.state import Change
from tests.scene import DAY, rules, wh
from tests.services.balancing.room import OWNER, Room
from tests.services.balancing.test_delivery import activated, delivered


def rows(room):
    tables = room.market.states["balancing"]._tables
    return {name: dict(table) for name, table in tables.items() if table and name != "packed"}


def later(room, days):
    """Time passes, and the packed days go through the changelog's encoding as in a restart."""
    state = room.at(f"{room.day + timedelta(days)} 00:00").market.states["balancing"]
    assert state.packed
    assert not any([state.energy, state.outputs, state.schedules, state.confirmations])
    for key, packed in list(state.packed.items()):
        state.restore(Change("packed", key, decode(encode(packed))))
    return room


def test_a_second_month_adds_only_packed_days_of_the_units_that_traded():
    room = Room().plant("G", (50, 40), (100, 10), (200, 10)).plant("IDLE", (9000, 10)).open()
    counts = []
    for number in range(56):
        room.day = DAY + timedelta(number)
        room.at(f"{room.day} 09:45").schedule("G", 40)
        room.schedule("IDLE", 10)
        assert room.need(15)
        room.meter("G", 55)
        room.meter("IDLE", 10)
        counts.append({name: len(table) for name, table in rows(room).items()})
    assert counts[55] == counts[27]
    packed = room.market.states["balancing"].packed
    # The last day is a Monday, so Friday to Sunday are not yet confirmed.
    assert sorted(packed) == [f"{DAY + timedelta(number)}/G" for number in range(52)]
    assert max(len(each.content) for each in packed.values()) < 1000
    offers = rows(room)["offers"].values()
    assert {offer.day for offer in offers if offer.curves} == {room.day}


def test_a_meter_corrects_a_packed_day_until_that_too_leaves_the_state():
    room = activated(rules(balancing={"correction_days": 10}))
    room.meter("G", 55)
    later(room, 9).meter("G", 53)
    assert delivered(room, "G") == [10, 3]
    later(room, 10).meter("G", 52)
    assert delivered(room, "G") == [10, 2]
    state = room.at("2025-06-28 00:00").market.states["balancing"]
    assert not any([state.packed, state.energy, state.outputs, state.schedules])


def test_a_contest_is_opened_and_decided_on_a_packed_day():
    room, fields = activated(), {"unit": "G", "day": DAY, "reason": "See the log"}
    room.meter("G", 60)
    room.at("2025-06-18 12:00")
    later(room, 2).accept(ContestBalancing, OWNER, **fields)
    last = room.energy("G").trades[1].activation_id
    right = TradeCorrection(activation_id=last, ordered_wh=wh(8))
    later(room, 40).accept(DecideBalancingContest, "TSO", corrections=(right,), **fields)
    assert delivered(room, "G") == [10, 8]
    assert [each.revision for each in room.mail(OWNER, BalancingConfirmation)] == [1, 2]
    later(room, 41).refuse("no-contest", DecideBalancingContest, "TSO", **fields)
    later(room, 42).accept(AcknowledgeInstruction, OWNER, activation_id=last)


def test_the_operators_late_reports_reach_a_packed_day():
    room = Room().plant("G", (50, 40), (100, 20), running=40)
    room.plant("COLD", (300, 10), minimum_kw=10_000, start=500, products=("RR",)).open("09:00")
    room.band(10)
    room.order(StartUnit, 10, unit="COLD")
    room.meter("G", 43)
    line = RegulatedEnergy(unit="G", interval=11, up_wh=wh(5), down_wh=0)
    later(room, 200).accept(ControllerReport, "TSO", day=DAY, lines=(line,))
    assert delivered(room, "G") == [3, 0]
    start = room.energy("COLD").services[0].activation_id
    room.accept(ReportServiceFailure, "TSO", activation_id=start, reason="It was late")
    assert [each.delivered for each in room.energy("COLD").services] == [False]


def test_yesterday_still_says_that_a_unit_ran_until_midnight_and_needs_no_start():
    room = Room().plant("G", (300, 10), minimum_kw=10_000, start=500, running=10).open()
    room.day = DAY + timedelta(1)
    assert room.at(f"{room.day} 00:00").order(StartUnit, 10, "00:00", "01:00", unit="G")
    assert room.services == []
