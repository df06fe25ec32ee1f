"""Personal tokens, who sent what, and the second person's approval."""

from datetime import timedelta

import pytest

from schemas.calendar import HOUR
from schemas.messages.access import SetAccess
from schemas.messages.intraday import CancelOrder, CancelTrade
from schemas.messages.people import (
    Approval,
    DecideApproval,
    IssueToken,
    PersonalToken,
    RevokeToken,
    Signature,
)
from schemas.messages.registrations import PostBalancingGuarantee
from schemas.messages.registry import Role
from schemas.messages.rule_changes import ChangeRulebook
from schemas.messages.standing import GuaranteeStatus, PostGuarantee
from schemas.messages.terms import MARKET_OPERATOR
from streams.catalogue.gateway import RULEBOOK, SIGNATURES
from tests.scene import DAY, Scene, rules

GUARANTEE = {"participant": "A", "market": "intraday", "amount_cents": 500}


class Office(Scene):
    def __init__(self, *, second_approval=True):
        super().__init__(rules(market={"second_approval": second_approval}))
        self.at("2025-06-16 09:00").join("A", guarantee=0)
        self.join("TSO", role=Role.TRANSMISSION_OPERATOR, guarantee=0)

    def by(self, person, kind, sender=MARKET_OPERATOR, /, **fields):
        return self.market.submit_as(person, [self.make(kind, sender, **fields)])[0]

    def decide(self, person, request, sender=MARKET_OPERATOR, approved=True, **fields):
        fields |= {"request_id": request.submission_id, "approved": approved}
        return self.by(person, DecideApproval, sender, **fields)

    @property
    def posted(self):
        return [each.posted_cents for each in self.mail("A", GuaranteeStatus)]


def test_the_journal_says_who_sent_what_once_and_also_if_it_was_rejected():
    office = Office()
    for _ in range(2):
        assert not office.by("night", CancelOrder, "A", submission_id="x", order_id="o").accepted
    office.submit(CancelOrder, "A", order_id="p")
    [signed] = office.read(SIGNATURES, Signature)
    assert (signed.sender, signed.person, signed.kind) == ("A", "night", "CancelOrder")
    assert '"order_id":"o"' in signed.content
    assert office.mail("A", Signature) == [signed]


def test_without_the_rule_one_person_is_enough():
    office = Office(second_approval=False)
    assert office.by("clerk", PostGuarantee, **GUARANTEE).accepted
    assert office.posted == [500]


def test_a_guarantee_waits_for_another_person_and_is_then_posted_once():
    office = Office()
    request = office.by("clerk", PostGuarantee, **GUARANTEE)
    assert (request.accepted, request.code, office.posted) == (False, "awaits-approval", [])
    assert office.decide("clerk", request).code == "second-person"
    assert office.decide("", request).code == "second-person"
    assert office.decide("chief", request, "TSO").code == "no-such-request"
    assert office.posted == []
    for _ in range(2):
        assert office.decide("chief", request, submission_id="yes").accepted
    assert office.decide("third", request).code == "no-such-request"
    assert office.posted == [500]
    last = office.read(SIGNATURES, Approval)[-1]
    assert (last.requested_by, last.decided_by, last.status) == ("clerk", "chief", "approved")


def test_the_companys_own_credentials_need_approval_too_and_so_does_the_system_operator():
    office = Office()
    office.refuse("awaits-approval", PostGuarantee, **GUARANTEE)
    request = office.by("clerk", PostBalancingGuarantee, "TSO", holder="A", amount_cents=9)
    assert request.code == "awaits-approval"
    assert office.decide("chief", request, "TSO").accepted
    office.refuse("not-authorised", PostGuarantee, "A", **GUARANTEE)


def test_a_request_can_be_withdrawn_and_lapses_after_a_week():
    office = Office()
    first, second = (office.by("clerk", PostGuarantee, **GUARANTEE) for _ in range(2))
    assert office.decide("clerk", first, approved=False).accepted
    assert office.decide("chief", first).code == "no-such-request"
    assert office.at("2025-06-23 09:00").decide("chief", second).code == "no-such-request"
    assert office.posted == []


def test_the_approver_hears_if_the_stage_rejects_it():
    office = Office()
    request = office.by("clerk", CancelTrade, trade_id="none", reason="A slip.")
    assert office.decide("chief", request).code == "no-such-trade"


def test_the_rule_cannot_be_lifted_by_one_person():
    office = Office()
    change = {"text": 'extends = "moldova"', "since": DAY + timedelta(9), "reason": "Fewer eyes."}
    assert office.by("clerk", ChangeRulebook, trial=True, **change).accepted
    request = office.by("clerk", ChangeRulebook, **change)
    assert (request.code, office.read(RULEBOOK)) == ("awaits-approval", [])
    assert office.decide("chief", request).accepted
    assert office.read(RULEBOOK)[-1].changed == ("market.second_approval",)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (IssueToken, {"person": "twin", "rights": "trading", "expires_ms": 1_760_000_000_000}),
        (RevokeToken, {"person": "chief"}),
        (SetAccess, {"holder": "A"}),
    ],
)
def test_a_person_cannot_change_who_has_access(kind, fields):
    assert Office().by("clerk", kind, **fields).code == "not-authorised"


def test_a_token_expires_within_two_years_and_is_revoked_by_its_own_company_only():
    office = Office()
    now, token = office.instant("2025-06-16 09:00"), {"person": "bot", "rights": "read_only"}
    for expires_ms in (now, now + 732 * 24 * HOUR):
        office.refuse("bad-expiry", IssueToken, "A", expires_ms=expires_ms, **token)
    office.accept(IssueToken, "A", expires_ms=now + HOUR, **token)
    office.refuse("no-such-token", RevokeToken, "TSO", person="bot")
    office.accept(RevokeToken, "A", person="bot")
    assert [each.revoked for each in office.mail("A", PersonalToken)] == [False, True]
