"""A plant under test is paid apart (OPCOM imbalance procedure, 14), and so not for balancing."""

import pytest

from tests.scene import DAY
from tests.services.balancing.room import OWNER, Room


@pytest.mark.parametrize("after_the_gate", [False, True])
def test_it_is_passed_over_however_cheap(after_the_gate):
    room = Room().plant("NEW", (100, 50)).plant("OLD", (900, 50))
    assert room.at(f"{room.eve} 12:00").offer("NEW", [(100, 50)]).accepted
    assert room.offer("OLD", [(900, 50)]).accepted
    if after_the_gate:
        room.at(f"{room.eve} 22:00")
    room.point("P", OWNER, "TSO", DAY, unit="NEW", under_test=True)
    assert room.at(f"{DAY} 09:45").need(10) == [("OLD", 10, 900)]


def test_its_offer_is_refused_until_the_test_ends():
    room = Room().plant("NEW", (100, 50))
    room.point("P", OWNER, "TSO", room.eve, unit="NEW", under_test=True)
    answer = room.at(f"{room.eve} 12:00").offer("NEW", [(100, 50)])
    assert (answer.code, answer.reason) == ("not-qualified", f"NEW is under test on {DAY}")
    room.point("P", OWNER, "TSO", DAY, unit="NEW")
    assert room.offer("NEW", [(100, 50)]).accepted
    assert room.at(f"{DAY} 09:45").need(10) == [("NEW", 10, 100)]
