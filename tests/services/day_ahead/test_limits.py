import pytest

from infra.invented import registration
from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead import (
    SetVolumeLimits,
)
from schemas.messages.registry import RegisterParticipant, Role
from schemas.messages.standing import SetSuspension
from tests.scene import DAY, kw
from tests.services.day_ahead.floor import Floor, block, romania, steps


def test_a_participants_own_limit_covers_steps_and_blocks_on_one_side():
    floor = Floor()
    floor.accept(SetVolumeLimits, "A", sell_kw=kw(20), buy_kw=0)
    floor.offer("A", "sell", (100, 4), (110, 6), blocks=[block("k")])
    answer = floor.refuse_offer("over-volume-limit", "A", "sell", blocks=[block("m", 100, 0.001)])
    assert "20.000 MW" in answer.reason
    assert "20.001 in interval 9" in answer.reason
    floor.refuse_offer("over-volume-limit", "A", "buy", (100, 0.001))
    floor.accept(SetVolumeLimits, "A", sell_kw=kw(15))
    floor.offer("A", "buy", (100, 500))
    floor.offer("A", "sell", (100, 15), interval=3)
    floor.refuse("not-registered", SetVolumeLimits, "NOBODY", buy_kw=1)


@pytest.mark.parametrize("side", ["sell", "buy"])
def test_a_producer_is_held_to_its_installed_capacity(side):
    floor = Floor().join("P", role=Role.PRODUCER)
    floor.unit("P-1", "P", 30)
    floor.unit("P-2", "P", 20)
    floor.offer("P", side, (100, 50))
    answer = floor.refuse_offer("over-installed-capacity", "P", side, (100, 50.001))
    assert answer.article == "ANRE 283/2020, point 90"


def test_a_supplier_with_a_plant_still_buys_for_its_consumers():
    floor = Floor().join("S", role=Role.SUPPLIER)
    floor.unit("S-1", "S", 2)
    floor.offer("S", "buy", (100, 300))
    floor.refuse_offer("over-installed-capacity", "S", "sell", (100, 3))


def test_priority_production_asks_zero_and_other_units_what_they_like():
    floor = Floor().join("P", role=Role.PRODUCER)
    floor.unit("WIND", "P", 30, priority=True)
    floor.refuse_offer("priority-price", "P", "sell", (0.01, 1))
    floor.refuse_offer("priority-price", "P", "sell", blocks=[block("k")])
    floor.unit("GAS", "P", 20)
    floor.offer("P", "sell", (0, 30), (900, 20))
    floor.refuse_offer("priority-price", "P", "sell", (0, 29), (900, 21))


def test_a_suspension_cancels_offers_for_every_open_day_until_it_is_lifted():
    floor, who = Floor(), {"participant": "A", "reason": "unpaid"}
    floor.offer("A", "buy", (100, 5))
    floor.offer("A", "buy", (100, 5), day=DAY + ONE_DAY)
    floor.offer("B", "sell", (50, 5))
    floor.accept(SetSuspension, market="intraday", suspended=True, **who)
    assert floor.guarantee("A")[0] == 1218  # (1,000 + 10 x 1.50) x 1.2
    floor.accept(SetSuspension, market="day_ahead", suspended=True, **who)
    assert floor.guarantee("A")[0] == 0
    floor.refuse_offer("suspended", "A", "sell", (100, 5))
    assert floor.at("12:00").trades() == []
    floor.accept(SetSuspension, market="day_ahead", suspended=False, **who)
    floor.offer("A", "buy", (100, 5), day=DAY + ONE_DAY)


def test_offers_are_firm_once_the_gate_has_closed():
    floor = Floor(romania())
    floor.offer("A", "buy", (100, 5))
    floor.offer("B", "sell", (100, 5))
    floor.at("12:30").accept(
        SetSuspension, participant="A", market="day_ahead", suspended=True, reason="unpaid"
    )
    assert ("A", "RO", "buy", 100, 5) in floor.at("12:57").trades()


def leave(floor, code, last_day):
    version = registration(code, DAY, Role.TRADER).version.but(valid_to=last_day)
    floor.accept(RegisterParticipant, version=version)


def test_the_last_romanian_hour_needs_a_party_on_the_next_national_day():
    floor = Floor(romania())
    night = [block("night", intervals=(23, 24)), block("child", parent="night"), block("day")]
    hours = steps((100, 5), interval=23) + steps((100, 5), interval=24)
    floor.offer("A", "sell", steps=hours, blocks=night)
    leave(floor, "A", DAY)
    assert (floor.standing("A").steps, floor.standing("A").blocks) == (hours[:1], (block("day"),))
    answer = floor.refuse_offer("no-party", "A", "sell", (100, 5), interval=24)
    assert answer.article.endswith("6.3.51")


def test_leaving_the_market_cancels_offers_for_later_days():
    floor = Floor()
    floor.offer("A", "buy", (100, 5), interval=24)
    floor.offer("A", "buy", (100, 7), day=DAY + ONE_DAY)
    leave(floor, "A", DAY)
    assert floor.guarantee("A")[0] == 609  # (500 + 5 x 1.50) x 1.2
