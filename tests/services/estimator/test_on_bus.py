from schemas.messages.aggregation import MeteredPosition
from schemas.messages.estimates import ImbalanceEstimate
from schemas.messages.scheduling import ContractedPosition
from streams.catalogue import outbox
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.estimator import PARTY_ESTIMATES
from streams.catalogue.gateway import DEAD_LETTERS
from streams.codec import encode
from streams.records import produce
from tests.scene import DAY


def metered(party, energy_wh):
    return MeteredPosition(party=party, day=DAY, energy_wh=(energy_wh,) * 24)


def imbalances(scene, count):
    found = scene.market.wait_for(PARTY_ESTIMATES, ImbalanceEstimate, lambda e: len(e) >= count)
    return [(estimate.party, estimate.imbalance_wh[0]) for estimate in found]


def test_an_aborted_transaction_moves_no_estimate(on_bus):
    scene, market = on_bus("estimator")
    scene.join("A", "B")
    topic, producer = market.bus.name(METERED_POSITIONS), market.bus.producer("metering")
    producer.init_transactions()
    for position, end in [
        (metered("A", 10), producer.commit_transaction),
        (metered("A", 999), producer.abort_transaction),
        (metered("B", 20), producer.commit_transaction),
    ]:
        producer.begin_transaction()
        produce(producer, topic, 0, position.key, encode(position))
        producer.flush()
        end()

    # B's reading lies behind the aborted one, so the estimator has passed that by.
    assert imbalances(scene, 2) == [("A", 10), ("B", 20)]
    assert scene.market.wait_for(outbox("A"), ImbalanceEstimate, bool)[-1].imbalance_wh[0] == 10


def test_a_killed_estimator_catches_up_and_junk_does_not_stop_it(on_bus):
    scene, market = on_bus("estimator")
    scene.join("A")
    sold = ContractedPosition(party="A", day=DAY, energy_wh=(100,) * 24, planned_wh=(100,) * 24)
    scene.market.publish("scheduling", [sold])
    assert imbalances(scene, 1) == [("A", 0)]

    market.supervisor.processes["estimator"].kill()
    scene.market.publish("aggregation", [metered("A", 90)])
    market.supervisor.start(["estimator"])
    assert imbalances(scene, 2) == [("A", 0), ("A", -10)]

    producer = market.bus.producer()
    produce(producer, market.bus.name(METERED_POSITIONS), 0, "key", b"junk")
    producer.flush()
    scene.market.publish("aggregation", [metered("A", 107)])
    assert imbalances(scene, 3)[-1] == ("A", 7)
    assert [letter.payload for letter in scene.read(DEAD_LETTERS)] == [b"junk"]
