"""A flood delays only its sender."""

from collections import Counter

import pytest
from confluent_kafka import TIMESTAMP_CREATE_TIME

from services.gateway._rate import Load, Refusals, spend
from services.gateway._rounds import Sender, appended_ms, next_round
from services.gateway.admission import GatewayState
from streams._batches import InboxRecord
from tests.scene import rules
from tests.services.gateway.inboxes import sender


def one_round(*senders):
    records = next_round(senders, Sender.room, lambda *_: True)
    return [(record.topic(), appended_ms(record)) for record in records]


def test_a_round_is_in_the_order_of_append_times_and_keeps_each_inboxs_own():
    found = one_round(sender("A", 1, 4, 2), sender("B", 3, 5))
    assert found == [("A", 1), ("B", 3), ("A", 4), ("A", 2), ("B", 5)]


def test_a_late_comer_is_in_the_same_round_as_the_first_500_of_a_flood():
    found = one_round(sender("NOISY", *range(20_000)), sender("QUIET", 30_000))
    assert Counter(code for code, _ in found) == {"NOISY": 500, "QUIET": 1}


def test_the_operators_have_their_turn_however_full_the_round_is():
    crowd = [sender(f"P{number}", 1, size=4_000_000) for number in range(10)]
    found = one_round(*crowd, sender("OPERATOR", 9, is_operator=True))
    assert (len(found), found[-1]) == (5, ("OPERATOR", 9))


def test_what_a_sender_has_in_flight_is_bound_until_a_stage_answers_or_seems_down(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 100)
    noisy = sender("NOISY", *range(2000))
    for number in range(500):
        noisy.sent(str(number), 50)
    assert one_round(noisy) == []
    noisy.answered("0")
    assert len(one_round(noisy)) == 1
    noisy.sent("large", 1_000_000)
    assert one_round(noisy) == []
    monkeypatch.setattr("time.monotonic", lambda: 106)
    assert len(one_round(noisy)) == 500


def test_a_time_that_the_sender_set_is_not_believed(monkeypatch):
    monkeypatch.setattr("time.time_ns", lambda: 9 * 10**6)
    assert appended_ms(InboxRecord("A", 0, 0, timestamp=(TIMESTAMP_CREATE_TIME, 1))) == 9


def taken(state, code, count, load):
    return sum(spend(state, code, load) for _ in range(count))


def test_the_limit_is_a_burst_of_10000_and_then_200_a_second_by_append_time():
    state = GatewayState(rules())
    assert taken(state, "A", 10_100, Load(0, 50)) == 10_000
    assert taken(state, "B", 1, Load(0, 50)) == 1
    assert taken(state, "A", 1000, Load(1000, 50)) == 200
    assert taken(state, "A", 10_100, Load(3_600_000, 50)) == 10_000


@pytest.mark.parametrize(
    ("code", "load", "expected"),
    [
        ("A", Load(0, 4_000_000), 50),
        ("GRID", Load(0, 4_000_000, is_bulk=True), 2500),
        ("MARKET-OPERATOR", Load(0, 4_000_000), 20_000),
    ],
)
def test_bytes_count_too_but_less_for_readings_and_not_for_the_operator(code, load, expected):
    assert taken(GatewayState(rules()), code, 20_000, load) == expected


def test_what_a_tick_overtook_in_a_flood_is_too_fast_and_not_late():
    state = GatewayState(rules())
    assert spend(state, "A", Load(0, 50, is_overtaken=True))
    taken(state, "A", 10_000, Load(0, 50))
    assert not spend(state, "A", Load(5000, 50, is_overtaken=True))
    assert spend(state, "A", Load(6000, 50))


def test_an_endless_floods_refusals_share_answers_that_name_their_offsets():
    refusals = Refusals("A")
    assert sum(refusals.may_answer_singly(0) for _ in range(500_100)) == 500_000
    assert sum(refusals.may_answer_singly(1000) for _ in range(1000)) == 200
    for offset in (7, 8, 11):
        refusals.share(offset)
    [answer] = refusals.shared_answers(5)
    assert (answer.key, answer.code) == ("A/", "too-fast")
    assert answer.reason.startswith("3 records at offsets 7 to 11 are over the limit")
    assert refusals.shared_answers(6) == []
