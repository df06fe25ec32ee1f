from schemas.messages.base import Stamp
from streams.state import Change, State
from tests.scene import rules


def test_a_table_reads_the_same_however_its_rows_were_restored():
    states = State(rules()), State(rules())
    for state, keys in zip(states, ("bca", "cab"), strict=True):
        for key in keys:
            state.restore(Change("stamps", key, Stamp(number=ord(key))))
    assert [[row.number for row in state.stamps.values()] for state in states] == [[97, 98, 99]] * 2
