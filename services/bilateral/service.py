"""Binds the bilateral rules to the messages of their topic."""

from schemas.messages.base import Tick
from schemas.messages.bilateral import NotifyContract, RegisterContract
from schemas.messages.tender_results import AwardedContract
from services.bilateral.contracts import register_contract, take_award
from services.bilateral.deliveries import pass_time, take_quantities
from services.bilateral.state import BilateralState
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "bilateral",
    BilateralState,
    {
        RegisterContract: register_contract,
        NotifyContract: take_quantities,
        AwardedContract: take_award,
        Tick: pass_time,
    },
)
serve = service(STAGE)
