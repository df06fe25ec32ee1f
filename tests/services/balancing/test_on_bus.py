import json
import subprocess
import sys
from datetime import date
from pathlib import Path
from random import Random

from confluent_kafka import Consumer, TopicPartition

from infra.processes import stop_all
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.dispatch import Activation, BalancingNeed, NeedResult
from schemas.messages.estimates import ImbalanceEstimate
from schemas.messages.metering import MeterReadings
from schemas.messages.settlement import Charge, SettleMonth, Statement
from streams.catalogue import INPUTS, SERVICES, outbox
from streams.catalogue.balancing import ACTIVATIONS
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from tests.command import wattbus
from tests.scene import cents, wh
from tests.services.balancing.room import OWNER, Room

CLIENT = Path(__file__).parents[3] / "examples" / "control_system.py"
LAST = date(2025, 7, 31)


def control_system(market, *arguments):
    access = market.settings.data / "tso.json"
    if not access.exists():
        wattbus("credentials", "TSO", "--out", access, data=market.settings.data)
    command = [sys.executable, CLIENT, access, *arguments, "--minutes", "60"]
    return subprocess.run(command, capture_output=True, text=True, timeout=90)


def test_a_need_from_the_example_client_moves_the_position_and_reaches_the_statement(on_bus):
    scene, market = on_bus(*(name for name in SERVICES if name not in ("gateway", "registry")))
    room = Room(market=scene.market, day=LAST).plant("G", (100, 10), (250, 40))
    room.point("METER", OWNER, "TSO", valid_from=LAST, unit="G")
    room.open()
    room.market.wait_for(
        DAY_AHEAD_PRICES, DayAheadPrices, lambda found: found[-1:] and found[-1].day == LAST
    )

    assert "15 minutes' notice" in control_system(market, "up", "25", f"{LAST}T09:50+03:00").stderr
    done = control_system(market, "up", "25", f"{LAST}T10:00+03:00")
    events = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(e["event"], e.get("power_kw")) for e in events] == [
        ("Activation", 10_000),
        ("Activation", 15_000),
        ("NeedResult", None),
    ], done.stderr
    assert [each.key for each in room.mail(OWNER, Activation)] == [
        e["activation_id"] for e in events[:2]
    ]

    def estimated(contracted, imbalance):
        return lambda found: any(
            (e.day, e.contracted_wh[10], e.imbalance_wh[10])
            == (LAST, wh(contracted), wh(imbalance))
            for e in found
        )

    room.market.wait_for(outbox(OWNER), ImbalanceEstimate, estimated(25, 0))
    room.at("2025-08-01 09:00")
    room.accept(
        MeterReadings, "TSO", point="METER", day=LAST, energy_wh=(0,) * 10 + (wh(27),) + (0,) * 13
    )
    room.market.wait_for(outbox(OWNER), ImbalanceEstimate, estimated(25, 2))
    room.market.wait_for(
        outbox(OWNER), BalancingEnergy, lambda found: found[-1].trades[0].delivered_wh
    )
    room.at("2025-08-22 09:00").accept(SettleMonth, "TSO", month="2025-07")
    statement = room.mail(OWNER, Statement)[-1]
    assert statement.total(Charge.BALANCING_UP) == cents(10 * 100 + 15 * 250)


def kill(market):
    process = market.supervisor.processes.pop("balancing")
    process.kill()
    stop_all([process], 0)


def test_killing_balancing_sends_no_instruction_twice(on_bus):
    scene, market = on_bus("balancing")
    calm, room = Room(), Room(market=scene.market)
    for each in (calm, room):
        for number in range(30):
            each.plant(f"G{number}", (100 + number, 20), (200, 20), (300 + number, 20), running=30)
        each.open()
    random = Random(1)
    needs = [
        room.make(
            BalancingNeed,
            "TSO",
            direction=random.choice(["up", "down"]),
            power_kw=(random.randrange(1, 20_000),),
            **room.period(),
        )
        for _ in range(60)
    ]
    calm.market.submit(needs)

    room.market.submit(needs[:10])
    kill(market)
    room.market.send(needs[10:])
    room.market.wait_for(INPUTS["balancing"], BalancingNeed, lambda found: len(found) == len(needs))
    # This reader sees instructions before they are committed, so the kill lands in a transaction.
    config = {
        "bootstrap.servers": market.bus.address,
        "group.id": "spy",
        "isolation.level": "read_uncommitted",
    }
    with Consumer(config) as spy:
        [end] = market.bus.ends(ACTIVATIONS)
        spy.assign([TopicPartition(end.topic, 0, end.offset)])
        market.supervisor.launch("balancing")
        assert spy.poll(60)
        kill(market)
    market.supervisor.launch("balancing")

    room.market.submit(needs)  # A control system that heard nothing sends them all again.
    assert len(room.read(ACTIVATIONS, NeedResult)) == len(needs)
    assert room.read(ACTIVATIONS, Activation) == calm.read(ACTIVATIONS, Activation)
    assert room.mail(OWNER, Activation) == calm.read(ACTIVATIONS, Activation)
