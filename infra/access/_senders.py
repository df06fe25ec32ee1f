"""Who is offered the form of each submission. Its stage still decides who may send it."""

from collections.abc import Set

from infra.access.holders import Holder
from schemas.messages.registry import Role
from schemas.messages.terms import MARKET_OPERATOR

_TRANSMISSION = (Role.TRANSMISSION_OPERATOR,)
_GRIDS = (*_TRANSMISSION, Role.DISTRIBUTION_OPERATOR, Role.VIRTUAL_PARTY)
_SUPPLIERS = (Role.SUPPLIER, Role.REGULATED_SUPPLIER)
_BUYERS = (*_SUPPLIERS, *_TRANSMISSION, Role.DISTRIBUTION_OPERATOR)

# A kind that is not named here is for every participant.
_RESERVED: dict[tuple[Role, ...], str] = {
    (): """set-clock change-rulebook retry-parked exchange-rate reference-prices report-incident
        resolve-incident decouple abandon-auction extend-gate decide-contest halt-intraday
        cancel-trade refuse-debit correct-note register-participant register-unit
        register-metering-point post-guarantee set-suspension set-access void-entry""",
    _TRANSMISSION: """set-regulated-shares account-month balancing-need band-need
        counter-activation meet-priority-imbalance start-unit hold-hot-reserve controller-report
        report-service-failure decide-balancing-contest transfer-capacity call-balancing-guarantee
        decide-admission suspend-provider revoke-admission post-balancing-guarantee
        form-priority-group suspend-markets announce-reserve-auction decide-shortage
        record-reserve-contract allocate-capacity settle-month report-system-day""",
    (*_TRANSMISSION, Role.CENTRAL_SUPPLIER): "record-payment decide-dispute decide-approval",
    _GRIDS: """declare-quotas register-reading finalise-quotas decide-metering-contest curtail
        meter-readings day-of-readings disclose-figures""",
    (*_GRIDS, Role.PRODUCER): "post-notice",
    (Role.PRODUCER,): "plan-regulated",
    (Role.REGULATED_SUPPLIER,): "report-purchases",
    _SUPPLIERS: "report-deliveries report-supplier-change",
    (Role.CENTRAL_SUPPLIER,): """sign-support declare-cogeneration report-unbought publish-quotas
        settle-support""",
    _BUYERS: """prequalify announce-tender extend-tender clarify-tender cancel-tender open-tender
        correct-bids start-negotiation award-tender exclude-bidder""",
}
ROLES = {kind: roles for roles, kinds in _RESERVED.items() for kind in kinds.split()}
_COMPANY_ONLY = {"issue-token", "revoke-token", "set-access"}


def may_send(holder: Holder, roles: Set[Role], kind: str) -> bool:
    """Whether a holder with these roles may send a kind of submission.

    The market operator may send anything, since it may act for others.
    """
    if not holder.may_send or (holder.personal and kind in _COMPANY_ONLY):
        return False
    return holder.code == MARKET_OPERATOR or kind not in ROLES or not roles.isdisjoint(ROLES[kind])


def senders_text(kind: str) -> str:
    if kind not in ROLES:
        return "any participant"
    return ", ".join(role.replace("_", " ") for role in (*ROLES[kind], "market operator"))
