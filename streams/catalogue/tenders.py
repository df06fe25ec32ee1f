"""The tenders' topics. Sealed offers lie only in the stage's own input and state."""

from schemas.messages import tenders
from schemas.messages.base import NewDay
from schemas.messages.registry import ParticipantEntry
from schemas.messages.tender_results import (
    BidRegister,
    Prequalification,
    Tender,
    TenderAward,
    TenderNews,
)
from streams.catalogue.entry import OPERATORS, PUBLIC, StageTopics, compacted, journal

_RECORDS = (Prequalification, BidRegister, TenderAward)

TENDERS = compacted("tenders.notices", (Tender,), "buyer/tender", "tenders", PUBLIC)
TENDER_RECORDS = journal(
    "tenders.records", _RECORDS, "buyer/bidder, or buyer/tender[/seller]", "tenders", OPERATORS
)

TOPICS = StageTopics(
    "tenders",
    reads=(
        tenders.ApplyToBuyer,
        tenders.Prequalify,
        tenders.AnnounceTender,
        tenders.ExtendTender,
        tenders.ClarifyTender,
        tenders.CancelTender,
        tenders.SubmitBids,
        tenders.OpenTender,
        tenders.CorrectBids,
        tenders.StartNegotiation,
        tenders.LowerBid,
        tenders.AwardTender,
        tenders.ExcludeBidder,
        tenders.SignAward,
        NewDay,
        ParticipantEntry,
    ),
    sources=("gateway", "registry"),
    results=(TENDERS, TENDER_RECORDS),
    private=(*_RECORDS, TenderNews),
)
