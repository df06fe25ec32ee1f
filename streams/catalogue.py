"""Every topic of the market. A message goes to each topic that lists it and its writer.

A deciding stage reads one journal of its own, so that it sees submissions, ticks and other
stages' results in one order, the same on every replay.
"""

from functools import cache

from schemas.messages import (
    balancing,
    day_ahead,
    estimates,
    intraday,
    metering,
    registry,
    scheduling,
    settlement,
    trades,
)
from schemas.messages.base import Answer, Complete, DeadLetter, Message, SetClock, Submission, Tick
from streams.topic import MAX_SUBMISSION_BYTES, Retention, Topic

JOURNAL, COMPACTED, MAILBOX = Retention.JOURNAL, Retention.COMPACTED, Retention.MAILBOX

PUBLIC = "anyone"
OWNER = "its participant"
OPERATORS = "operators"
ESTIMATOR = "estimator"
STAGES = (
    "gateway",
    "registry",
    "day-ahead",
    "intraday",
    "scheduling",
    "balancing",
    "metering",
    "settlement",
    "invoicing",
)
_ENTRIES = (registry.ParticipantEntry, registry.UnitEntry, registry.MeteringPointEntry)


def _input(
    stage: str, writers: tuple[str, ...], *messages: type[Message], partitions: int = 1
) -> Topic:
    return Topic(
        f"{stage}.input", messages, "the message's own", JOURNAL, writers, (stage,), partitions
    )


INPUTS = {
    topic.readers[0]: topic
    for topic in (
        _input("gateway", STAGES[1:], Answer, registry.ParticipantEntry),
        _input(
            "registry",
            ("gateway",),
            registry.RegisterParticipant,
            registry.RegisterUnit,
            registry.RegisterMeteringPoint,
        ),
        _input(
            "day-ahead",
            ("gateway", "registry"),
            day_ahead.DayAheadOffer,
            day_ahead.CancelDayAheadOffer,
            day_ahead.TransferCapacity,
            Tick,
            registry.ParticipantEntry,
            registry.UnitEntry,
        ),
        _input(
            "intraday",
            ("gateway", "registry"),
            intraday.PlaceOrder,
            intraday.ChangeOrder,
            intraday.CancelOrder,
            intraday.SuspendOrder,
            intraday.ResumeOrder,
            Tick,
            registry.ParticipantEntry,
        ),
        _input(
            "scheduling",
            ("gateway", "registry", "day-ahead", "intraday"),
            scheduling.Notification,
            trades.ExchangePosition,
            Complete,
            Tick,
            registry.ParticipantEntry,
            registry.UnitEntry,
        ),
        _input(
            "balancing",
            ("gateway", "registry", "scheduling", "metering"),
            balancing.BalancingOffer,
            balancing.BalancingNeed,
            scheduling.UnitSchedule,
            metering.UnitOutput,
            Tick,
            registry.ParticipantEntry,
            registry.UnitEntry,
        ),
        _input(
            "metering",
            ("gateway", "registry"),
            metering.MeterReadings,
            *_ENTRIES,
            partitions=4,
        ),
        _input(
            "settlement",
            (
                "gateway",
                "registry",
                "day-ahead",
                "intraday",
                "scheduling",
                "balancing",
                "settlement",
            ),
            settlement.SettleMonth,
            settlement.StartRun,
            Complete,
            registry.ParticipantEntry,
        ),
        _input("invoicing", ("settlement",), settlement.Statement),
    )
}

CHANGELOGS = {
    stage: Topic(f"{stage}.state", (), "table/key", COMPACTED, (stage,), (stage,), topic.partitions)
    for stage, topic in INPUTS.items()
}

INBOX = Topic(
    "inbox.{participant}",
    (
        SetClock,
        *(
            message
            for topic in INPUTS.values()
            for message in topic.messages
            if issubclass(message, Submission) and message is not settlement.StartRun
        ),
    ),
    "any",
    MAILBOX,
    (OWNER,),
    ("gateway",),
    max_bytes=MAX_SUBMISSION_BYTES,
)

OUTBOX = Topic(
    "outbox.{participant}",
    (
        Answer,
        registry.ParticipantEntry,
        day_ahead.OfferResult,
        intraday.Order,
        trades.Trade,
        scheduling.NotificationCheck,
        scheduling.ContractedPosition,
        balancing.Activation,
        balancing.NeedResult,
        balancing.BalancingEnergy,
        metering.MeteredPosition,
        estimates.ImbalanceEstimate,
        settlement.Statement,
        settlement.Invoice,
    ),
    "the message's own",
    MAILBOX,
    (*STAGES, ESTIMATOR),
    (OWNER,),
)

_RESULTS: list[Topic] = []


def _result(
    name: str,
    messages: type[Message] | tuple[type[Message], ...],
    key: str,
    retention: Retention,
    writers: str,
    readers: str,
) -> Topic:
    listed = messages if isinstance(messages, tuple) else (messages,)
    topic = Topic(name, listed, key, retention, (*writers.split(", "),), (*readers.split(", "),))
    _RESULTS.append(topic)
    return topic


# fmt: off
CLOCK = _result("clock", Tick, "now", COMPACTED, "gateway", PUBLIC)
REGISTER = _result("register", _ENTRIES, "kind/code", COMPACTED, "registry", "settlement")
DAY_AHEAD_PRICES = _result(
    "day-ahead.prices", day_ahead.DayAheadPrices, "day/zone", COMPACTED,
    "day-ahead", f"{PUBLIC}, estimator, settlement")
AUCTIONS = _result(
    "day-ahead.auctions", day_ahead.AuctionSummary, "day", COMPACTED, "day-ahead", PUBLIC)
INTRADAY_PRICES = _result(
    "intraday.prices", intraday.IntradayPrice, "trade id", JOURNAL, "intraday", PUBLIC)
TRADES = _result("trades", trades.Trade, "trade id", JOURNAL, "day-ahead, intraday", OPERATORS)
EXCHANGE_POSITIONS = _result(
    "positions.exchange", trades.ExchangePosition, "day/market/participant", COMPACTED,
    "day-ahead, intraday", "settlement")
CONTRACTED_POSITIONS = _result(
    "positions.contracted", scheduling.ContractedPosition, "day/party", COMPACTED,
    "scheduling", "estimator, settlement")
METERED_POSITIONS = _result(
    "positions.metered", metering.MeteredPosition, "day/party", COMPACTED,
    "metering", "estimator, settlement")
ACTIVATIONS = _result(
    "activations", balancing.Activation, "activation id", JOURNAL, "balancing", OPERATORS)
BALANCING_ENERGY = _result(
    "balancing.energy", balancing.BalancingEnergy, "day/unit", COMPACTED,
    "balancing", "estimator, settlement")
PARTY_ESTIMATES = _result(
    "estimates.parties", estimates.ImbalanceEstimate, "day/party", COMPACTED, ESTIMATOR, OPERATORS)
SYSTEM_ESTIMATES = _result(
    "estimates.system", estimates.SystemEstimate, "day", COMPACTED, ESTIMATOR, PUBLIC)
IMBALANCE_PRICES = _result(
    "settlement.prices", settlement.ImbalancePrices, "day", COMPACTED, "settlement", PUBLIC)
RUNS = _result(
    "settlement.runs", (settlement.RunInput, settlement.SettlementRun), "month/run[/day]", JOURNAL,
    "settlement", OPERATORS)
STATEMENTS = _result(
    "statements", settlement.Statement, "month/run/participant", JOURNAL, "settlement", OPERATORS)
INVOICES = _result("invoices", settlement.Invoice, "number", JOURNAL, "invoicing", OPERATORS)
DEAD_LETTERS = _result(
    "dead-letters", DeadLetter, "none", JOURNAL, ", ".join((*STAGES, ESTIMATOR)), OPERATORS)
# fmt: on

SHARED = (*_RESULTS, *INPUTS.values(), *CHANGELOGS.values())


@cache
def _shared_routes(writer: str, message: type[Message]) -> tuple[Topic, ...]:
    return tuple(topic for topic in SHARED if message in topic.messages and writer in topic.writers)


@cache
def outbox(participant: str) -> Topic:
    return OUTBOX.of(participant)


def routes(writer: str, message: Message) -> tuple[Topic, ...]:
    """The topics that get a message when this stage publishes it."""
    topics = _shared_routes(writer, type(message))
    if message.recipient and type(message) in OUTBOX.messages:
        return (*topics, outbox(message.recipient))
    if not topics:
        raise LookupError(f"the catalogue has no topic for {type(message).__name__} from {writer}")
    return topics


def compacted_sources(reader: str) -> tuple[Topic, ...]:
    """The compacted results from which a service can work everything out afresh."""
    return tuple(t for t in _RESULTS if t.retention is COMPACTED and reader in t.readers)
