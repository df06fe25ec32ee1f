from random import Random

from confluent_kafka import Consumer, TopicPartition

from infra.processes import stop_all
from schemas.messages.base import Answer
from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    OrderAction,
    PlaceOrder,
    TradingSnapshot,
)
from schemas.messages.standing import GuaranteeStatus
from schemas.messages.terms import MARKET_OPERATOR
from streams.bus import Bus
from streams.catalogue import INPUTS, outbox
from streams.catalogue.exchange import TRADES
from streams.context import Context
from streams.transaction import Transaction
from tests.scene import DAY, Scene, rules

PARTICIPANTS = ("A", "B", "C")


def flow(count):
    random = Random(5)
    for number in range(count):
        earlier = random.randrange(max(0, number - 50), number + 1)
        kind = random.choice([PlaceOrder] * 4 + [ChangeOrder, CancelOrder])
        order = number if kind is PlaceOrder else earlier
        fields = {
            "submission_id": f"flow-{number}",
            "order_id": str(order),
            "participant": PARTICIPANTS[order % 3],
        }
        if kind is not CancelOrder:
            fields |= {
                "price_cents": random.randrange(1490, 1510) * 100,
                "power_kw": random.randrange(1, 9000),
            }
        if kind is PlaceOrder:
            fields |= {
                "day": DAY,
                "interval": random.choice([9, 10]),
                "side": random.choice(["buy", "sell"]),
            }
        yield kind(**fields)


def kill(market):
    process = market.supervisor.processes.pop("intraday")
    process.kill()
    stop_all([process], 0)


def test_killing_intraday_in_mid_flow_changes_no_trade(on_bus):
    orders = list(flow(9000))
    calm = Scene().at("2025-06-16 20:00").join(*PARTICIPANTS)
    calm_answers = calm.market.submit(orders)
    scene, market = on_bus("intraday")
    scene.at("2025-06-16 20:00").join(*PARTICIPANTS)

    before = len(scene.mail(MARKET_OPERATOR, Answer))
    kill(market)
    scene.market.send(orders)
    scene.market.wait_for(INPUTS["intraday"], OrderAction, lambda found: len(found) == len(orders))

    # This reader sees trades before they are committed, so a kill can land inside a transaction.
    with Consumer(
        {
            "bootstrap.servers": market.bus.address,
            "group.id": "spy",
            "isolation.level": "read_uncommitted",
        }
    ) as spy:
        spy.assign([TopicPartition(market.bus.name(TRADES), 0, 0)])
        for trades_to_see in (1, 3000):
            market.supervisor.launch("intraday")
            assert len(spy.consume(trades_to_see, 60)) == trades_to_see
            kill(market)
    market.supervisor.launch("intraday")
    written_by_then = market.bus.ends(outbox(MARKET_OPERATOR))[0].offset

    answers = scene.market.wait_for(
        outbox(MARKET_OPERATOR), Answer, lambda found: len(found) >= before + len(orders)
    )
    assert written_by_then < market.bus.ends(outbox(MARKET_OPERATOR))[0].offset - 100
    assert answers[before:] == calm_answers
    assert scene.read(TRADES) == calm.read(TRADES)


def test_no_later_guarantee_is_moved_in_front_of_a_snapshot(kafka):
    """Or a reader that goes on from the snapshot would miss it."""
    transaction = Transaction("intraday", 0, Context(Bus(kafka, "snapshot"), rules()))
    first, second, third = (
        GuaranteeStatus(participant="A", market="intraday", posted_cents=n) for n in (1, 2, 3)
    )
    snapshot = TradingSnapshot.model_construct(sender="A")
    transaction.add([first, second, snapshot, third])
    assert transaction.messages == [second, snapshot, third]
