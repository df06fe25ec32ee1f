"""The topics that the day-ahead and intraday markets share."""

from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import (
    ParticipantEntry,
)
from schemas.messages.scheduling import PartySize
from schemas.messages.standing import Guarantee, Payment, Suspension
from schemas.messages.trades import ExchangePosition, Trade
from streams.catalogue.entry import OPERATORS, compacted, journal

TRADES = journal("trades", (Trade,), "trade id", "day-ahead, intraday", OPERATORS)
EXCHANGE_POSITIONS = compacted(
    "positions.exchange",
    (ExchangePosition,),
    "day/market/participant",
    "day-ahead, intraday",
    "settlement",
)

STANDING = (ParticipantEntry, Guarantee, Payment, Suspension, BalancingGuarantee, PartySize)
