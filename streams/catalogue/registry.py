"""The registry's topics."""

from schemas.messages import registrations
from schemas.messages.access import AccessGrant, SetAccess
from schemas.messages.base import NewDay
from schemas.messages.emergency import MarketSuspension, SuspendMarkets
from schemas.messages.estimates import ImbalanceEstimate
from schemas.messages.invoicing import Billing
from schemas.messages.payments import BalancingGuaranteeCall, PaymentOrder
from schemas.messages.people import IssueToken, PersonalToken, RevokeToken
from schemas.messages.priority_group import FormPriorityGroup
from schemas.messages.registry import (
    EntryUse,
    ParticipantEntry,
    RegisterMeteringPoint,
    RegisterParticipant,
    RegisterUnit,
    RequestTransfer,
    TransferStatus,
    VoidEntry,
)
from schemas.messages.settlement import SettlementRun
from schemas.messages.standing import (
    GuaranteeStatus,
    Payment,
    PostGuarantee,
    SetSuspension,
    Suspension,
)
from streams.catalogue.entry import ANY_STAGE, ENTRIES, OPERATORS, PUBLIC, StageTopics, compacted

REGISTER = compacted("register", ENTRIES, "kind/code", "registry", "settlement")
GRANTS = compacted("access", (AccessGrant,), "holder", "registry", "portal")
TOKENS = compacted("access.tokens", (PersonalToken,), "holder/person", "registry", "portal")
_STANDING = (registrations.Registration, registrations.GuaranteeCover)
REGISTRATIONS = compacted(
    "registrations", _STANDING, "holder/admission, or party", "registry", OPERATORS
)
SUSPENSIONS = compacted("market.suspensions", (MarketSuspension,), "market", "registry", PUBLIC)

TOPICS = StageTopics(
    "registry",
    reads=(
        RegisterParticipant,
        RegisterUnit,
        RegisterMeteringPoint,
        RequestTransfer,
        PostGuarantee,
        SetSuspension,
        registrations.ApplyForAdmission,
        registrations.DecideAdmission,
        registrations.WithdrawAdmission,
        registrations.SuspendProvider,
        registrations.RevokeAdmission,
        registrations.PostBalancingGuarantee,
        ImbalanceEstimate,
        PaymentOrder,
        Billing,
        NewDay,
        SetAccess,
        IssueToken,
        RevokeToken,
        FormPriorityGroup,
        SuspendMarkets,
        BalancingGuaranteeCall,
        VoidEntry,
        EntryUse,
        SettlementRun,
        GuaranteeStatus,
        Payment,
    ),
    sources=(ANY_STAGE,),
    results=(REGISTER, REGISTRATIONS, GRANTS, TOKENS, SUSPENSIONS),
    private=(ParticipantEntry, TransferStatus, Suspension, PersonalToken, *_STANDING),
)
