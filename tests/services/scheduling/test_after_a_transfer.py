"""A member changes its party after the next day has been notified."""

import pytest

from infra.invented import registration
from schemas.messages.registry import RegisterParticipant, RequestTransfer, Role
from schemas.messages.scheduling import Notification
from streams.catalogue.scheduling import UNIT_SCHEDULES
from tests.scene import DAY, LONG_AGO, Scene, kw, wh
from tests.services.scheduling.plans import line, notify, positions, sale

FROM_NOON = [0] * 12 + [10] * 12
LESS_FROM_NOON = [10] * 12 + [6] * 12


def transfer(scene, member, party):
    for sender in (member, party):
        scene.accept(RequestTransfer, sender, member=member, party=party, valid_from=DAY)
    return scene.at(f"{DAY} 09:30")


def test_the_counterparty_of_one_that_has_joined_a_group_can_still_notify():
    scene = Scene().at("2025-06-16 09:00").join("G", "B", "H")
    notify(scene, "G", sale("B", 10))
    notify(scene, "B", sale("G", -10))
    transfer(scene, "G", "H")
    notify(scene, "H", sale("B", FROM_NOON))
    notify(scene, "B", sale("H", [-each for each in FROM_NOON]))
    assert positions(scene)["B"] == (0,) * 12 + (wh(-10),) * 12


@pytest.mark.parametrize("old_party_first", [True, False])
def test_a_units_final_schedule_goes_with_it_to_the_new_party(old_party_first):
    scene = Scene().at("2025-06-16 09:00").join("OLD", "NEW")
    member = registration("M", LONG_AGO, Role.PRODUCER).version.but(party="OLD")
    scene.accept(RegisterParticipant, version=member)
    scene.unit("U", "M", 100)
    notify(scene, "OLD", line("production", "U", 10), line("consumption", "", 10))
    transfer(scene, "M", "NEW")
    if old_party_first:
        notify(scene, "OLD", line("consumption", "", 10))
    changed = (line("production", "U", FROM_NOON),)
    scene.refuse("interval-final", Notification, "NEW", day=DAY, lines=changed)
    notify(scene, "NEW", line("production", "U", LESS_FROM_NOON))
    notify(scene, "OLD", line("consumption", "", 10))
    assert scene.latest(UNIT_SCHEDULES)[0].power_kw == tuple(map(kw, LESS_FROM_NOON))
