"""OPCOM day-ahead procedure, 6.4.5 and 6.6. Romania exports 30 MW to Hungary in one hour."""

import pytest

from infra.direct import DirectMarket
from schemas.messages.invoicing import DailyNote
from tests.scene import cents, wh
from tests.services.day_ahead.floor import AGENT, Floor, with_hungary
from tests.services.scheduling.plans import line, notify, positions


def in_that_hour(megawatts):
    return [0] * 32 + [megawatts] * 4 + [0] * 60


@pytest.fixture
def floor():
    return Floor(with_hungary(), DirectMarket(with_hungary())).couple()


@pytest.mark.parametrize("notified_at", ["10:00", "14:00"])
def test_its_export_counts_up_to_the_auctions_flow_without_a_right(floor, notified_at):
    notify(floor.at(notified_at), AGENT, line("export", "HU", in_that_hour(31)))
    assert not any(positions(floor.at("14:00"))[AGENT])


def test_the_flow_is_no_right_in_the_other_direction_or_for_anyone_else(floor):
    notify(floor.at("14:00"), AGENT, line("import", "HU", in_that_hour(30)))
    notify(floor, "C", line("export", "HU", in_that_hour(30)))
    assert (positions(floor)[AGENT][32], positions(floor)["C"][32]) == (wh(-7.5), 0)


def test_it_pays_no_tariff_and_uses_no_guarantee(floor):
    [note] = floor.at("14:00").mail(AGENT, DailyNote)
    assert [(each.charge, each.value_cents) for each in note.lines] == [
        ("day_ahead_purchases", cents(-6000))
    ]
    assert floor.guarantee(AGENT)[:2] == (0, 0)
    assert floor.mail("B", DailyNote)[0].lines[-1].charge == "exchange_tariff"
