"""What the registry decides reaches the stages that must act on it."""

from schemas.messages.dispatch import Activation
from schemas.messages.emergency import SuspendMarkets
from schemas.messages.priority_group import MeetPriorityImbalance
from schemas.messages.registrations import PostBalancingGuarantee
from schemas.messages.scheduling import LineKind, Notification
from streams.catalogue.balancing import ACTIVATIONS
from tests.scene import DAY, cents, kw
from tests.services.balancing.room import OWNER, Room
from tests.services.registry.test_priority_group import form, with_wind
from tests.services.scheduling.plans import line, notify, positions, sale


def test_a_group_a_size_limit_and_a_suspension_all_shape_one_dispatch(on_bus):
    """The group sells 30 MW from 12:00 and plans 20 (ANRE 283/2020, points 625, 642 and 764)."""
    room = Room(market=on_bus("scheduling", "balancing")[0].market)
    with_wind(room).join("B").plant("G", (800, 40), (1000, 10), (1500, 50))
    assert form(room).accepted
    room.accept(PostBalancingGuarantee, holder="FCEE", amount_cents=1, size_limit_kw=kw(30))
    room.open("08:00")

    def from_noon(megawatts):
        return [*[0] * 12, megawatts, *[0] * 11]

    made = line(LineKind.PRODUCTION, "W", from_noon(20))
    too_much = made, sale("B", from_noon(31))
    room.refuse("over-guarantee", Notification, "FCEE", day=DAY, lines=too_much)
    notify(room, "FCEE", made, sale("B", from_noon(30)))
    notify(room, "B", sale("FCEE", from_noon(-30)))
    notify(room, OWNER, line(LineKind.PRODUCTION, "G", from_noon(40)))
    assert positions(room)["FCEE"][12] == 30_000_000

    def meet(suspended):
        decision = {"markets": ["balancing"], "decision": "decision 12 of the Commission"}
        room.accept(SuspendMarkets, "TSO", suspended=suspended, **decision)
        room.accept(MeetPriorityImbalance, "TSO", **room.period("12:00", "13:00"))
        return [
            (a.direction, a.power_kw, a.price_cents) for a in room.read(ACTIVATIONS, Activation)
        ]

    assert meet(suspended=True) == []
    assert meet(suspended=False) == [("up", kw(10), cents(1000))]
