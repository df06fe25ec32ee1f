"""Romania's national day begins at 23:00 on the trading day's clock (OPCOM, 6.2.46)."""

from datetime import date

import pytest

from infra.direct import DirectMarket
from infra.invented import registration
from schemas.calendar import ONE_DAY
from schemas.messages.base import Complete
from schemas.messages.intraday import PlaceOrder
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import ParticipantEntry, RegisterParticipant, RequestTransfer, Role
from schemas.messages.scheduling import AllocateCapacity, Notification
from schemas.messages.trades import ExchangePosition
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.scheduling import UNIT_SCHEDULES
from tests.scene import DAY, LONG_AGO, Scene, kw, rules, wh
from tests.services.intraday.desk import Desk
from tests.services.scheduling.plans import line, notify, positions, sale

NEXT = date(2025, 6, 18)
LAST_HOUR = [0] * 92 + [4] * 4


def day_and_last_hour(day_mwh, last_mwh):
    return (wh(day_mwh),) * 92 + (wh(last_mwh),) * 4


def transfer(scene, member, party):
    for sender in dict.fromkeys((member, party)):
        scene.accept(RequestTransfer, sender, member=member, party=party, valid_from=NEXT)


@pytest.fixture
def scene():
    scene = Scene(rules("romania")).at("2025-06-16 09:00").join("G", "B", "H")
    scene.join("TSO", role=Role.TRANSMISSION_OPERATOR).unit("U", "G", 100)
    scene.point("P", "G", "TSO", DAY, unit="U")
    return scene


@pytest.mark.parametrize("agreed_first", [True, False])
def test_a_party_that_joins_a_group_takes_both_sides_of_its_position_along(scene, agreed_first):
    right = {"holder": "G", "day": DAY, "from_zone": "RO", "to_zone": "HU"}
    scene.accept(AllocateCapacity, "TSO", power_kw=(kw(4),) * 96, **right)
    if agreed_first:
        transfer(scene, "G", "H")
    notify(
        scene, "G", line("production", "U", 8, 96), sale("B", 4, 96), line("export", "HU", 4, 96)
    )
    notify(scene, "B", sale("G", -4, 96))
    if not agreed_first:
        transfer(scene, "G", "H")
    scene.at("2025-06-18 09:00")
    scene.accept(MeterReadings, "TSO", point="P", day=DAY, energy_wh=(wh(2),) * 96)
    metered = {each.party: each.energy_wh for each in scene.latest(METERED_POSITIONS)}
    assert metered == {"G": day_and_last_hour(2, 0), "H": day_and_last_hour(0, 2)}
    assert positions(scene) == metered | {"B": day_and_last_hour(-1, -1)}


def test_a_member_that_leaves_may_notify_its_first_hour_and_no_other(scene):
    member = registration("M", LONG_AGO, Role.PRODUCER).version.but(party="H")
    scene.accept(RegisterParticipant, version=member)
    scene.unit("V", "M", 100)
    notify(scene, "H", line("production", "V", 8, 96))
    transfer(scene, "M", "M")
    scene.refuse("not-a-party", Notification, "M", day=DAY, lines=(sale("B", 4, 96),))
    notify(scene, "M", line("production", "V", LAST_HOUR), sale("B", LAST_HOUR))
    notify(scene, "B", sale("M", -4, 96))
    assert positions(scene)["M"] == day_and_last_hour(0, 1)
    assert scene.latest(UNIT_SCHEDULES)[0].power_kw == (kw(8),) * 92 + (kw(4),) * 4


def test_a_party_that_is_a_member_for_one_day_is_held_to_its_notifications_last_hour(scene):
    notify(scene, "G", sale("B", 4, 96))
    notify(scene, "B", sale("G", -4, 96))
    for sender in ("G", "H"):
        scene.accept(RequestTransfer, sender, member="G", party="H", valid_from=DAY)
    transfer(scene, "G", "G")
    found = positions(scene)
    assert (found["G"], found["B"]) == (day_and_last_hour(0, 1), day_and_last_hour(0, -1))


def test_no_intraday_order_stands_in_an_hour_for_which_nobody_answers():
    desk = Desk(rules("romania"))
    desk.place("A", "late", "sell", 100, 1, interval=93)
    desk.place("A", "early", "sell", 100, 1, interval=92)
    last_day = registration("A", DAY, Role.TRADER).version.but(valid_to=DAY)
    desk.accept(RegisterParticipant, version=last_day)
    assert [desk.order("A", name).status for name in ("early", "late")] == ["open", "cancelled"]
    desk.refuse("no-party", PlaceOrder, "A", **desk.terms("o", "sell", 1, 1, interval=92, length=2))


@pytest.mark.parametrize(
    ("country", "count", "moves_on", "expected"),
    [("moldova", 24, DAY, (wh(4),) * 24), ("romania", 96, NEXT, day_and_last_hour(0, 1))],
)
def test_a_day_stays_open_for_a_transfer_that_a_slow_registry_still_holds(
    country, count, moves_on, expected
):
    rulebook = rules(country)
    stages = ("gateway", "day-ahead", "intraday", "scheduling")
    scene = Scene(rulebook, DirectMarket(rulebook, stages)).at("2025-06-16 19:00")

    def from_registry(code, *versions):
        scene.market.publish("registry", [ParticipantEntry(code=code, versions=versions)])

    for code in ("OLD", "NEW"):
        from_registry(code, registration(code, LONG_AGO, Role.TRADER).version)
    from_registry("M", member := registration("M", LONG_AGO, Role.TRADER, party="OLD").version)
    sold = (wh(4 * 24 / count),) * count
    traded = ExchangePosition(market="intraday", participant="M", day=DAY, energy_wh=sold)
    scene.market.publish("intraday", [traded])
    scene.market.publish("registry", [Complete(stage="registry", through=moves_on - 2 * ONE_DAY)])
    scene.at("2025-06-18 09:00")
    from_registry("M", member, member.but(valid_from=moves_on, party="NEW"))
    assert positions(scene)["NEW"] == expected
    scene.market.publish("registry", [Complete(stage="registry", through=DAY)])
    assert scene.market.states["scheduling"].complete_through("scheduling") == DAY
