"""The bilateral market's topics."""

from schemas.messages.base import Tick
from schemas.messages.bilateral import (
    BilateralContract,
    BilateralPosition,
    ContractDelivery,
    NotifyContract,
    RegisterContract,
)
from schemas.messages.registry import ParticipantEntry, UnitEntry
from schemas.messages.tender_results import AwardedContract
from streams.catalogue.entry import OPERATORS, StageTopics, compacted, journal

CONTRACTS = journal(
    "bilateral.contracts",
    (BilateralContract,),
    "participant/counterparty/id",
    "bilateral",
    OPERATORS,
)
BILATERAL_POSITIONS = compacted(
    "positions.bilateral", (BilateralPosition,), "day/participant", "bilateral", "settlement"
)

TOPICS = StageTopics(
    "bilateral",
    reads=(RegisterContract, NotifyContract, AwardedContract, Tick, ParticipantEntry, UnitEntry),
    sources=("gateway", "registry", "tenders"),
    results=(CONTRACTS, BILATERAL_POSITIONS),
    private=(BilateralContract, ContractDelivery, BilateralPosition),
)
