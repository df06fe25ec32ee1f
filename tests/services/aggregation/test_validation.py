"""ANRE 283/2020, points 550-553. July's seventh working day is Wednesday the 9th."""

from datetime import date

import pytest

from schemas.messages.aggregation import (
    ConfirmMetering,
    ContestMetering,
    DecideMeteringContest,
    MeteringContest,
    MeteringValidation,
)
from tests.services.aggregation.town import Town

CONTEST = {"month": "2025-06", "grid_operator": "DSO", "reason": "The factory stood still."}
DECISION = {"month": "2025-06", "contester": "A", "decision": "The meter was right."}


@pytest.fixture
def town():
    return Town().meter()


def standing(town):
    latest = [each for each in town.mail("A", MeteringValidation) if each.month == "2025-06"][-1]
    return latest.status, latest.due_on


def test_silence_is_consent_two_working_days_after_the_values_are_presented(town):
    assert standing(town.at("2025-07-11 23:59")) == ("provisional", date(2025, 7, 11))
    assert standing(town.at("2025-07-12 00:00"))[0] == "validated"
    town.refuse("wrong-status", ContestMetering, "A", **CONTEST)


def test_a_contest_holds_until_its_grid_operator_decides(town):
    town.at("2025-07-10 12:00").accept(ContestMetering, "A", **CONTEST)
    assert town.mail("DSO", MeteringContest)[-1].contest.reason == CONTEST["reason"]
    town.meter(factory=0)
    assert standing(town.at("2025-07-20 12:00")) == ("contested", date(2025, 7, 14))
    town.refuse("wrong-grid-operator", DecideMeteringContest, "TSO", **DECISION)
    town.accept(DecideMeteringContest, "DSO", **DECISION)
    assert standing(town)[0] == "validated"


def test_a_correction_after_confirmation_needs_consent_again(town):
    town.accept(ConfirmMetering, "A", month="2025-06")
    assert standing(town)[0] == "validated"
    town.at("2025-07-18 12:00").meter(factory=-399)
    assert standing(town) == ("provisional", date(2025, 7, 22))


def test_a_month_cannot_be_confirmed_before_it_ends(town):
    town.meter().refuse("month-not-over", ConfirmMetering, "A", month="2025-07")
