"""The gateway's topics."""

from schemas.messages.base import Answer, DeadLetter, Tick
from schemas.messages.registry import ParticipantEntry
from streams.catalogue.entry import ANY_STAGE, OPERATORS, PUBLIC, StageTopics, compacted, journal

CLOCK = compacted("clock", (Tick,), "now", "gateway", PUBLIC)
DEAD_LETTERS = journal("dead-letters", (DeadLetter,), "none", ANY_STAGE, OPERATORS)

TOPICS = StageTopics(
    "gateway",
    reads=(Answer, ParticipantEntry),
    sources=(ANY_STAGE,),
    results=(CLOCK, DEAD_LETTERS),
    private=(Answer,),
)
