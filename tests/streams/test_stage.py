import pytest

from infra.service import module_of
from schemas.errors import RuleError
from schemas.messages.base import Batch, Complete, SetClock, Submission, Tick
from schemas.messages.parking import RetryParked
from streams.catalogue import INBOX, INPUTS, STAGES, routes
from streams.stage import Stage
from streams.state import Change, State
from tests.scene import DAY, rules

REQUEST = SetClock(submission_id="1", sender="A", to_ms=10**12)


def test_a_rejection_leaves_no_change_and_no_message_but_its_answer():
    def half_done(state, _):
        del state.clock["now"]
        yield state.markers.put(Complete(stage="test", through=DAY))
        raise RuleError("no", "because", "point 1")

    state, stage = State(rules()), Stage("test", State, {SetClock: half_done})
    stage.step(state, Tick(at_ms=5))
    state.keep_changes()

    [answer] = stage.step(state, REQUEST)

    assert (answer.accepted, answer.code, str(answer)) == (False, "no", "because (point 1)")
    assert (state.changes(), state.now, dict(state.markers)) == ([], 5, {})


def test_a_row_changed_twice_is_stored_once_as_it_ends():
    state, stage = State(rules()), Stage("test", State, {})
    stage.step(state, Tick(at_ms=5))
    stage.step(state, Tick(at_ms=6))
    assert state.changes() == [Change("clock", "now", Tick(at_ms=6))]


@pytest.mark.parametrize("name", STAGES)
def test_a_stage_handles_every_submission_that_the_catalogue_sends_it(name):
    sent = {kind for kind in INPUTS[name].messages if kind in INBOX.messages}
    sent -= set(Batch.__subclasses__())  # The stage takes a batch part by part.
    assert sent <= module_of(name).STAGE.handlers.keys()


def test_each_submission_has_one_stage_to_answer_it():
    kinds = [k for topic in INPUTS.values() for k in topic.messages if issubclass(k, Submission)]
    kinds = [kind for kind in kinds if kind is not RetryParked]
    assert len(set(kinds)) == len(kinds)
    retry = RetryParked(submission_id="x", stage="invoicing")
    assert routes("gateway", retry) == (INPUTS["invoicing"],)
