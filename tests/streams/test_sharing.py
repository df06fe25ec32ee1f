"""Two workers of metering, on the real broker."""

import time
from datetime import date

from schemas.calendar import days_between
from schemas.messages.metering import MeterReadings, OwnerSum
from schemas.messages.registry import Role
from streams.catalogue.metering import METER_SUMS

WEEK = days_between(date(2025, 6, 9), date(2025, 6, 15))


def shares(bus):
    group = f"{bus.prefix}.metering"
    members = bus.admin.describe_consumer_groups([group])[group].result().members
    return sorted(len(member.assignment.topic_partitions) for member in members)


def test_state_follows_its_partition_to_a_new_worker_and_back(on_bus):
    scene, market = on_bus("metering")
    scene.at("2025-06-16 03:00").join("A").join("GRID", role=Role.DISTRIBUTION_OPERATOR)
    for point in "PQR":
        scene.point(point, "A", "GRID")

    def read(point, energy_wh):
        week = [
            scene.make(MeterReadings, "GRID", point=point, day=day, energy_wh=(energy_wh,))
            for day in WEEK
        ]
        assert all(answer.accepted for answer in scene.market.submit(week))

    read("P", 1)
    market.supervisor.start(["metering.2"])
    for _ in range(600):
        if shares(market.bus) == [3, 4]:
            break
        time.sleep(0.1)
    assert shares(market.bus) == [3, 4]
    read("Q", 20)
    market.supervisor.processes["metering"].kill()
    market.supervisor.stop("metering")
    read("R", 300)

    twin = market.supervisor.processes.pop("metering.2")
    market.supervisor.start(["metering.2"])
    assert twin.wait(60) == 1, "a worker whose number is taken must leave, and not linger"
    assert [each.injected_wh[0] for each in scene.read(METER_SUMS, OwnerSum)] == [321] * 7
