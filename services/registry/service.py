"""Binds the registry rules to the messages of their topic."""

from schemas.messages import registrations
from schemas.messages.access import SetAccess
from schemas.messages.base import NewDay
from schemas.messages.emergency import SuspendMarkets
from schemas.messages.estimates import ImbalanceEstimate
from schemas.messages.invoicing import Billing
from schemas.messages.payments import BalancingGuaranteeCall, PaymentOrder
from schemas.messages.people import IssueToken, RevokeToken
from schemas.messages.priority_group import FormPriorityGroup
from schemas.messages.registry import (
    EntryUse,
    RegisterMeteringPoint,
    RegisterParticipant,
    RegisterUnit,
    RequestTransfer,
    VoidEntry,
)
from schemas.messages.settlement import SettlementRun
from schemas.messages.standing import GuaranteeStatus, Payment, PostGuarantee, SetSuspension
from services.registry import admissions, cover, effects, emergency, priority_group
from services.registry._dependents import take_run
from services.registry._tokens import issue_token, revoke_token
from services.registry._voiding import take_use, void_entry
from services.registry.access import set_access
from services.registry.entries import register_point
from services.registry.standing import post_guarantee, take_payment, take_status
from services.registry.state import RegistryState
from services.registry.transfers import request_transfer
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "registry",
    RegistryState,
    {
        RegisterParticipant: admissions.enter,
        RegisterUnit: priority_group.enter_unit,
        FormPriorityGroup: priority_group.form,
        SuspendMarkets: emergency.suspend_markets,
        BalancingGuaranteeCall: cover.take_call,
        SetAccess: set_access,
        IssueToken: issue_token,
        RevokeToken: revoke_token,
        RegisterMeteringPoint: register_point,
        VoidEntry: void_entry,
        EntryUse: take_use,
        SettlementRun: take_run,
        RequestTransfer: request_transfer,
        PostGuarantee: post_guarantee,
        GuaranteeStatus: take_status,
        Payment: take_payment,
        SetSuspension: admissions.suspend,
        registrations.ApplyForAdmission: admissions.apply,
        registrations.DecideAdmission: admissions.decide,
        registrations.WithdrawAdmission: admissions.withdraw,
        registrations.SuspendProvider: admissions.suspend,
        registrations.RevokeAdmission: admissions.revoke,
        registrations.PostBalancingGuarantee: cover.post_cover,
        ImbalanceEstimate: cover.take_estimate,
        PaymentOrder: cover.take_order,
        Billing: cover.take_billing,
        NewDay: effects.pass_day,
    },
    answered_later=(RegisterParticipant,),
)
serve = service(STAGE)
