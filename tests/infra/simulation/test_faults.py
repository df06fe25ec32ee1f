"""A fault that is put into a stage is found, and cut down to what causes it."""

from itertools import count

from infra.simulation._report import describe
from infra.simulation._trial import fewest, shrunk, try_seed
from schemas.messages.standing import PostGuarantee
from services.invoicing import notes
from services.registry.service import STAGE as REGISTRY


def test_a_tariff_that_is_a_cent_too_high_fails_the_audit(monkeypatch):
    tariff = notes._tariff
    monkeypatch.setattr(notes, "_tariff", lambda lines, cents: tariff(lines, cents + 1))
    assert try_seed(0).failure[:2] == ("in order", "note")


def test_money_that_depends_on_more_than_the_submissions_differs_in_the_second_play(monkeypatch):
    issue, numbers = notes.DailyNote, count()
    monkeypatch.setattr(
        notes, "DailyNote", lambda **f: issue(**f | {"currency": f"{next(numbers)}"})
    )
    assert try_seed(0).failure[:2] == ("disturbed", "same-money")


def test_a_stage_that_raises_is_shrunk_to_the_submissions_that_it_takes(monkeypatch):
    post = REGISTRY.handlers[PostGuarantee]

    def fails_for_wind(state, request):
        results = list(post(state, request))
        return results if request.participant != "WIND" else 1 / 0

    monkeypatch.setitem(REGISTRY.handlers, PostGuarantee, fails_for_wind)
    trial = shrunk(try_seed(2))
    assert (
        trial.failure.text
        == "registry raised ZeroDivisionError('division by zero') on PostGuarantee"
    )
    _, registered, posted = (describe(each, trial) for each in trial.script)
    assert "OPERATOR: RegisterParticipant version=(code=WIND" in registered
    assert "OPERATOR: PostGuarantee participant=WIND" in posted


def test_shrinking_keeps_the_first_and_all_that_are_needed():
    needed = {17, 18, 250}
    assert fewest(range(400), lambda script: needed <= set(script)) == [0, 17, 18, 250]
