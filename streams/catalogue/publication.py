"""Publication's topics. All else that is published is worked out from other stages' results."""

from schemas.messages.publication import DiscloseFigures, Disclosure, MarketNotice, PostNotice
from schemas.messages.registry import ParticipantEntry
from streams.catalogue.entry import PUBLIC, StageTopics, compacted, journal

_STAGE = "publication"

DISCLOSURES = compacted("publication.figures", (Disclosure,), "number", _STAGE, PUBLIC)
MARKET_NOTICES = journal("publication.notices", (MarketNotice,), "number", _STAGE, PUBLIC)

TOPICS = StageTopics(
    _STAGE,
    reads=(DiscloseFigures, PostNotice, ParticipantEntry),
    sources=("gateway", "registry"),
    results=(DISCLOSURES, MARKET_NOTICES),
)
