"""Binds the tender rules to the messages of their topic."""

from schemas.messages import tenders
from schemas.messages.base import NewDay
from services.tenders import awards, bids, lists, notices
from services.tenders.state import TenderState
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "tenders",
    TenderState,
    {
        tenders.ApplyToBuyer: lists.apply,
        tenders.Prequalify: lists.prequalify,
        tenders.AnnounceTender: notices.announce,
        tenders.ExtendTender: notices.extend,
        tenders.ClarifyTender: notices.clarify,
        tenders.CancelTender: notices.cancel,
        tenders.SubmitBids: bids.submit_bids,
        tenders.OpenTender: bids.open_tender,
        tenders.CorrectBids: bids.correct,
        tenders.StartNegotiation: bids.negotiate,
        tenders.LowerBid: bids.lower,
        tenders.AwardTender: awards.award,
        tenders.ExcludeBidder: awards.exclude,
        tenders.SignAward: awards.sign,
        NewDay: notices.pass_day,
    },
)
serve = service(STAGE)
