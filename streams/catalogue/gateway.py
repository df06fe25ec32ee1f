"""The gateway's topics."""

from schemas.messages.base import Answer, DeadLetter, Tick
from schemas.messages.gateway import ClockHold
from schemas.messages.parking import ParkedMessage
from schemas.messages.people import Approval, Signature
from schemas.messages.registry import ParticipantEntry
from schemas.messages.rule_changes import MarketRulebook, RulebookCheck
from streams.catalogue.entry import ANY_STAGE, OPERATORS, PUBLIC, StageTopics, compacted, journal

CLOCK = compacted("clock", (Tick,), "now", "gateway", PUBLIC)
CLOCK_HOLD = compacted("clock.hold", (ClockHold,), "clock", "gateway", PUBLIC)
RULEBOOK = journal("rulebook", (MarketRulebook,), "version", "gateway", PUBLIC)
DEAD_LETTERS = journal("dead-letters", (DeadLetter,), "none", ANY_STAGE, OPERATORS)
PARKED = compacted("parked", (ParkedMessage,), "stage/partition/number", ANY_STAGE, OPERATORS)
SIGNATURES = journal("signatures", (Signature, Approval), "sender/id", "gateway", OPERATORS)

TOPICS = StageTopics(
    "gateway",
    reads=(Answer, ParticipantEntry, RulebookCheck),
    sources=(ANY_STAGE,),
    results=(CLOCK, CLOCK_HOLD, RULEBOOK, DEAD_LETTERS, PARKED, SIGNATURES),
    private=(Answer, Signature, Approval),
)
