"""The sandbox's companies and events, with the stages called directly."""

from collections import Counter
from datetime import date

import pytest

from infra.sandbox._events import carry_out
from infra.sandbox._pace import Pace
from infra.sandbox._requests import Request
from infra.sandbox._story import Story
from schemas.calendar import MINUTE
from schemas.errors import InputError
from schemas.messages.base import Submission
from schemas.messages.day_ahead import DayAheadOffer, StepOrder
from schemas.messages.dispatch import Instruction, InstructionAcknowledged
from schemas.messages.intraday import RequestSnapshot, TradingSnapshot
from schemas.messages.metering import MeterReadings
from schemas.messages.people import Approval
from schemas.messages.scheduling import Notification
from schemas.messages.standing import PostGuarantee
from streams.catalogue import INPUTS
from streams.catalogue.balancing import ACTIVATIONS
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.exchange import TRADES
from streams.catalogue.gateway import SIGNATURES
from streams.catalogue.invoicing import INVOICES
from tests.infra.audit.books import journals_of, violations
from tests.infra.sandbox.stage import Played
from tests.services.watch.watched import Watcher


def set_off(played, action, subject="", hours=0):
    return carry_out(played.sandbox, Request(action, subject, hours))


def two_sided_books(played):
    played.accept(RequestSnapshot, "NEWCOMER")
    books = played.mail("NEWCOMER", TradingSnapshot)[-1].books
    return [(b.interval, b.length) for b in books if len({e.side for e in b.levels}) == 2]


def prices_of(played, day):
    return next(each for each in played.read(DAY_AHEAD_PRICES) if str(each.day) == day)


@pytest.fixture(scope="module")
def days():
    """It has the day of 23 hours, a weekend and the month's end."""
    return Played("2027-03-28").until("2027-04-01 10:00")


def test_the_month_ends_in_invoices_with_no_rejection_and_passes_the_audit(days):
    assert days.refusals == []
    charges = {invoice.charge for invoice in days.read(INVOICES)}
    assert {"day_ahead_sales", "intraday_sales", "deficit", "surplus"} <= charges
    assert len({each.day for each in days.read(ACTIVATIONS)}) == 5
    assert violations(journals_of(days.market, days.rulebook)) == []


def test_honest_companies_raise_no_alert(days):
    assert Watcher(days).alerts() == []


def test_nor_do_they_on_the_real_clocks_steps():
    played = Played("2026-11-02").until("2026-11-02 20:00")
    count = len(played.read(TRADES))
    while played.sandbox.now < played.instant("2026-11-02 20:15"):
        played.sandbox.advance(2000)
    assert len(played.read(TRADES)) > count + 200
    assert (Watcher(played).alerts(), played.refusals) == ([], [])


def test_every_open_product_has_a_bid_and_an_ask(days):
    """At 09:45 the gate of the hour from 11:00 has closed."""
    assert two_sided_books(days) == [(interval, 1) for interval in range(13, 25)]


def test_in_romania_quarters_and_hours_do():
    played = Played("2026-06-17", "romania").until("2026-06-16 19:50")
    books = Counter(length for _, length in two_sided_books(played))
    assert (books, played.refusals) == ({1: 96, 4: 24}, [])


def test_the_seed_fixes_the_trades_also_across_a_restart():
    straight, other = (Played("2026-06-17", seed=n).until("2026-06-16 23:00") for n in (1, 2))
    stopped = Played("2026-06-17").until("2026-06-16 10:00")
    saved = stopped.sandbox.story.model_copy(deep=True)
    stopped.until("2026-06-16 15:00").restart(saved)  # As if its last saves had been lost.
    stopped.until("2026-06-16 23:00")
    assert stopped.read(TRADES) == straight.read(TRADES) != other.read(TRADES)
    assert stopped.refusals == []


def test_an_outage_raises_prices_and_dispatch_and_shows_on_the_meter():
    calm, hit = (Played("2026-06-17").until("2026-06-17 08:00") for _ in range(2))
    assert "HEARTH-1 makes nothing until 2026-06-17 15:45" in set_off(hit, "outage", hours=8)
    for played in (calm, hit):
        played.until("2026-06-18 07:00")
    lost = range(9, 17)

    def upward_kw(played):
        ordered = [
            e for e in played.read(ACTIVATIONS) if e.product == "mFRR" and e.interval in lost
        ]
        return sum(each.direction.sign * each.power_kw for each in ordered)

    def dearest(played):
        return max(
            t.price_cents for t in played.read(TRADES) if t.day.day == 17 and t.interval in lost
        )

    readings = hit.read(INPUTS["metering"], MeterReadings)
    [meter] = [each.energy_wh for each in readings if each.point == "HEARTH-1"]
    assert [n for n, energy_wh in enumerate(meter, 1) if not energy_wh] == list(lost)
    assert upward_kw(hit) > upward_kw(calm) + 200_000
    assert dearest(hit) > 1.15 * dearest(calm)
    assert hit.refusals == []


def test_a_failed_auction_and_a_spike():
    played = Played("2026-06-17").until("2026-06-16 11:00")
    assert "2026-06-17" in set_off(played, "failed-auction")
    assert "2026-06-18" in set_off(played, "spike")
    played.until("2026-06-17 13:00")
    assert set(prices_of(played, "2026-06-17").basis) == {"fallback"}
    prices = prices_of(played, "2026-06-18").price_cents
    assert prices[19] > 2 * prices[15]
    assert two_sided_books(played)


def test_the_companies_wait_during_a_halt():
    played = Played("2026-06-17").until("2026-06-16 20:00")
    set_off(played, "halt")
    count = len(played.read(TRADES))
    assert len(played.until("2026-06-16 22:00").read(TRADES)) == count
    set_off(played, "resume")
    assert len(played.until("2026-06-16 23:00").read(TRADES)) > count
    assert played.refusals == []


def test_a_role_that_is_taken_is_silent_until_it_is_released():
    played = Played("2026-06-17").until("2026-06-16 20:00")

    def sent():
        taken_in = (e for topic in INPUTS.values() for e in played.read(topic, Submission))
        return sum(each.sender == "EMBER" for each in taken_in)

    set_off(played, "take", "EMBER")
    before = sent()
    played.until("2026-06-17 14:00")
    assert sent() == before
    assert two_sided_books(played)  # The other maker's.
    set_off(played, "release", "EMBER")
    played.until("2026-06-17 15:00")
    assert sent() > before
    with pytest.raises(InputError, match=r"expected one of HIGHLINE, .* got 'NOBODY'"):
        set_off(played, "take", "NOBODY")
    assert set_off(played, "release", "EMBER") == "EMBER was not taken, so nothing changes."


def unacknowledged(played):
    done = {each.activation_id for each in played.read(ACTIVATIONS, InstructionAcknowledged)}
    return [each for each in played.read(ACTIVATIONS, Instruction) if each.key not in done]


def test_the_providers_acknowledge_each_instruction_once(days):
    given = days.read(ACTIVATIONS, Instruction)
    assert (unacknowledged(days), len(given) > 100) == ([], True)
    assert len(days.read(ACTIVATIONS, InstructionAcknowledged)) == len(given)


def test_a_provider_that_is_taken_is_left_to_acknowledge_for_itself():
    played = Played("2026-06-17").until("2026-06-16 19:00")
    set_off(played, "take", "MILLRACE")
    assert {each.provider for each in unacknowledged(played.until("2026-06-16 21:00"))} == {
        "MILLRACE"
    }
    set_off(played, "release", "MILLRACE")
    assert unacknowledged(played.until("2026-06-16 22:00")) == []


def test_an_operators_bot_is_its_second_person_until_it_is_taken():
    played = Played("2026-06-17", market={"second_approval": True}).until("2026-06-16 14:00")
    assert played.read(TRADES)  # The companies' guarantees were approved.

    def post_and_wait(until):
        guarantee = {"participant": "NEWCOMER", "market": "intraday", "amount_cents": 500}
        played.refuse("awaits-approval", PostGuarantee, **guarantee)
        return played.until(until).read(SIGNATURES, Approval)[-1].status

    assert post_and_wait("2026-06-16 15:00") == "approved"
    set_off(played, "take", "MARKET-OPERATOR")
    assert (post_and_wait("2026-06-16 16:00"), played.refusals) == ("pending", [])


def test_the_companies_make_up_their_meters_if_the_user_moves_the_clock():
    played = Played("2026-06-17").until("2026-06-16 20:00").at("2026-06-18 12:00")
    played.until("2026-06-18 13:00")
    assert {each.day for each in played.read(INPUTS["metering"], MeterReadings)} == {
        date(2026, 6, 17)
    }
    assert any("closed" in refusal for refusal in played.refusals)


def paced(played, speed, clock):
    """Market time once it has nothing more to do at this reading of the machine's clock."""
    pace = Pace(played.sandbox, speed, lambda: clock[0])

    def settle():
        while (played.sandbox.now, pace.move())[0] != played.sandbox.now:
            pass
        return played.sandbox.now

    return settle


def test_it_follows_the_real_clock_and_catches_up_after_a_pause():
    played = Played("2026-06-17")
    played.sandbox.story.follows_real_clock = True
    clock = [played.instant("2026-06-16 11:20")]
    settle = paced(played, 1, clock)
    assert settle() == clock[0]
    clock[0] += 3000
    assert settle() == clock[0] - 1000  # It moves in steps of two seconds.
    clock[0] = played.instant("2026-06-16 20:10")
    assert settle() == clock[0]
    assert (len(two_sided_books(played)), played.refusals) == (24, [])


def test_speed_and_the_months_end():
    played, clock = Played("2026-06-30"), [0]
    start, settle = played.sandbox.now, paced(played, 60, clock)
    clock[0] += 5000
    assert settle() == start + 5 * MINUTE
    assert "until 2026-07-01 09:45" in set_off(played, "month-end")
    assert settle() == played.instant("2026-07-01 09:45")
    assert "deficit" in {invoice.charge for invoice in played.read(INVOICES)}


def test_a_trade_too_late_to_notify_does_not_spoil_the_days_later_notifications():
    """In Romania an interval's trading ends at the very instant at which it becomes final."""
    played = Played("2026-06-17", "romania-2025").until("2026-06-17 03:00")
    played.restart(Story.model_validate_json(played.sandbox.story.model_dump_json()))
    played.until("2026-06-17 06:00")
    assert played.refusals == []
    notified = played.read(INPUTS["scheduling"], Notification)
    assert notified[-1].received_ms > played.instant("2026-06-17 04:00")


def test_in_romania_the_next_auction_takes_offers_from_the_afternoon_before():
    played = Played("2026-06-17", "romania-2025").until("2026-06-16 14:00")
    step = StepOrder(order_id="a", interval=1, price_cents=50_000, power_kw=1_000)
    played.accept(DayAheadOffer, "NEWCOMER", day=date(2026, 6, 18), side="buy", steps=(step,))
    assert played.refusals == []
