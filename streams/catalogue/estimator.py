"""The estimator's topics. It has no input of its own: it reads other stages' results."""

from schemas.messages.estimates import ImbalanceEstimate, SystemEstimate
from streams.catalogue.entry import OPERATORS, PUBLIC, StageTopics, compacted

ESTIMATOR = "estimator"

PARTY_ESTIMATES = compacted(
    "estimates.parties", (ImbalanceEstimate,), "day/party", ESTIMATOR, OPERATORS
)
SYSTEM_ESTIMATES = compacted("estimates.system", (SystemEstimate,), "day", ESTIMATOR, PUBLIC)

TOPICS = StageTopics(
    ESTIMATOR,
    reads=(),
    sources=(),
    results=(PARTY_ESTIMATES, SYSTEM_ESTIMATES),
    private=(ImbalanceEstimate,),
)
