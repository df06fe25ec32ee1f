"""Rows that have left memory behave as if they had not."""

from datetime import date
from random import Random

import pytest

from schemas.errors import OperationError
from schemas.messages.base import Tick
from schemas.rulebooks.rulebook import load_rulebook
from streams import shelf
from streams.state import State


@pytest.fixture(autouse=True)
def few_at_hand(monkeypatch):
    monkeypatch.setattr(shelf, "ROWS_AT_HAND", 3)


def test_a_daily_table_equals_a_plain_one_through_changes_undoing_and_tidying():
    state, random = State(load_rulebook("moldova")), Random(1)
    daily, plain = state.daily_table("daily", Tick), state.table("plain", Tick)
    for step in range(3000):
        day = date(2025, 1, random.randint(1, 9))
        key, action = f"{day}/{random.choice('ABȘ')}", random.random()
        if action < 0.5:
            daily[key] = plain[key] = Tick(at_ms=step)
        elif action < 0.6:
            assert daily.pop(key, None) == plain.pop(key, None)
        elif action < 0.62:
            daily.discard_before(day)
            for old in [each for each in plain if each < str(day)]:
                del plain[old]
        elif action < 0.7:
            state.undo(0)
        else:
            state.keep_changes()
        assert daily.get(key) == plain.get(key)
        assert daily.under(day) == plain.under(day)
        assert list(daily) == sorted(plain)
        assert daily.days() == sorted({date.fromisoformat(each[:10]) for each in plain})


def test_rows_out_of_use_leave_memory():
    rows, first = shelf.Shelf(), Tick(at_ms=0)
    rows.update({"0": first} | {str(n): Tick(at_ms=n) for n in range(1, 10)})
    last = rows["9"]
    rows.tidy()
    assert rows["9"] is last
    assert rows["0"] == first
    assert rows["0"] is not first


def test_a_full_disk_stops_the_service_and_is_not_blamed_on_a_message():
    rows = shelf.Shelf()
    rows._database.execute("pragma max_page_count = 4")
    with pytest.raises(OperationError, match="temporary file: database or disk is full"):
        rows.store("key", bytes(100_000))
