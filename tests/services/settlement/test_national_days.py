"""`romania-2025` trades by CET, and settles calendar months by Bucharest's clocks.

A is the only party, so it pays all that balancing cost (ANRE order 127/2021, art. 194 and 195).
That is 2 lei more in each quarter-hour than in the one before, so an amount names its interval.
"""

from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace

import pytest

from infra.archive import Archive
from infra.compare import compare_runs
from infra.explain import explain_interval, explain_invoice
from infra.notes import notes_of
from infra.replay.settle import settle_archive
from schemas.calendar import days_between, instant_of
from schemas.errors import InputError
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing_offers import BalancingOffer, BalancingPair
from schemas.messages.base import Barrier, Complete
from schemas.messages.charges import Charge
from schemas.messages.dispatch import BalancingNeed
from schemas.messages.invoicing import Invoice
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import RequestTransfer, Role
from schemas.messages.rule_changes import ChangeRulebook
from schemas.messages.settlement import ImbalancePrices, MemberShare, SettleMonth, Statement
from schemas.messages.settlement_input import ReportSystemDay, RunInput, SystemFigures
from schemas.rulebooks._versions import first_version, rulebook_of
from services.publication.balancing import DATASETS
from services.publication.dataset import Edition
from services.settlement.runs import BEHIND_METERING, UPSTREAM
from streams.catalogue.settlement import IMBALANCE_PRICES, STATEMENTS
from tests.infra.audit.books import journals_of, plus, replaced, violations
from tests.scene import Scene, kw, rules, wh
from tests.services.settlement.july import run

QUARTER = 15 * 60_000
SEPTEMBER_30, OCTOBER_1, OCTOBER_31 = date(2025, 9, 30), date(2025, 10, 1), date(2025, 10, 31)


def utc(text):
    return instant_of(datetime.fromisoformat(text).replace(tzinfo=UTC))


def cost_cents(start_ms):
    return 200 * ((start_ms - utc("2025-01-01 00:00")) // QUARTER)


def owed(first, end):
    return tuple(-cost_cents(start) for start in range(utc(first), utc(end), QUARTER))


def opened(first, name="romania-2025"):
    scene = Scene(rules(name))
    scene.at(f"{first - timedelta(1)} 09:00").join("A").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    scene.point("PA", "A", "TSO", valid_from=first)
    return scene


def starts(scene, day):
    return scene.rulebook.on(day).calendar.starts(day)


def meter(scene, day, last_hour=-2):
    """1 MWh short in each quarter-hour, and 2 in the trading day's last four."""
    last = () if last_hour is None else (wh(last_hour),) * 4
    energy_wh = (wh(-1),) * (len(starts(scene, day)) - 4) + last
    scene.accept(MeterReadings, "TSO", point="PA", day=day, energy_wh=energy_wh)


def report(scene, day):
    zeros = (0,) * len(starts(scene, day))
    names = "best_up_offer_cents best_down_offer_cents frequency_export_wh unintended_export_wh"
    costs = tuple(map(cost_cents, starts(scene, day)))
    figures = SystemFigures(other_cost_cents=costs, **dict.fromkeys(names.split(), zeros))
    scene.accept(ReportSystemDay, "TSO", day=day, figures=figures)


def deliver(scene, first, last):
    scene.at(f"{last + timedelta(1)} 09:00")
    for day in days_between(first, last):
        meter(scene, day)
        report(scene, day)


def statement(scene, month, code="A"):
    answer = run(scene, month)
    assert answer.accepted, answer
    return scene.mail(code, Statement)[-1]


@pytest.fixture(scope="module")
def autumn():
    """A market that began on 30 September, with that month and October settled."""
    scene = opened(SEPTEMBER_30)
    deliver(scene, SEPTEMBER_30, SEPTEMBER_30)
    statement(scene, "2025-09")
    deliver(scene, OCTOBER_1, OCTOBER_31)
    statement(scene, "2025-10")
    return scene


def test_a_markets_first_day_has_nothing_in_its_first_hour_and_leaves_its_last(autumn):
    september = autumn.mail("A", Statement)[0]
    assert september.imbalance_cents[-96:] == (0,) * 4 + owed(
        "2025-09-29 22:00", "2025-09-30 21:00"
    )


def test_october_runs_from_bucharests_midnight_to_its_midnight_through_a_day_of_25_hours(autumn):
    october = autumn.mail("A", Statement)[1]
    assert october.imbalance_cents == owed("2025-09-30 21:00", "2025-10-31 22:00")
    assert october.imbalance_wh[:5] == (wh(-2),) * 4 + (wh(-1),)
    days = {each.day: each for each in autumn.read(IMBALANCE_PRICES, ImbalancePrices)}
    long_day = days[date(2025, 10, 26)]
    assert (long_day.start_ms, len(long_day.deficit_price_cents)) == (utc("2025-10-25 21:00"), 100)


def test_so_does_march_through_a_day_of_23_hours():
    scene = opened(date(2026, 3, 28))
    deliver(scene, date(2026, 3, 28), date(2026, 3, 31))
    march = statement(scene, "2026-03")
    assert len(march.imbalance_cents) == 31 * 96 - 4
    expected = owed("2026-03-27 23:00", "2026-03-31 21:00")
    assert march.imbalance_cents[-len(expected) - 1 :] == (0, *expected)


def test_the_invoice_and_its_explanation_cover_that_month(autumn):
    archive = Archive(autumn.market.find)
    invoices = [each for each in autumn.mail("A", Invoice) if each.charge is Charge.DEFICIT]
    amounts = tuple(item.amount_cents for item in explain_invoice(archive, invoices[-1]))
    assert amounts == owed("2025-09-30 21:00", "2025-10-31 22:00")
    assert sum(line.net_cents for line in invoices[-1].lines) == -sum(amounts)
    [item] = explain_interval(archive, "A", first := utc("2025-09-30 21:00"), None)
    assert (item.day, item.amount_cents) == (OCTOBER_1, -cost_cents(first))
    with pytest.raises(InputError, match="no run has settled 2025-10-31T22:00"):
        explain_interval(archive, "A", utc("2025-10-31 22:00"), None)


def test_the_stored_run_its_notes_and_the_published_prices_go_by_the_same_days(autumn):
    archive, first = Archive(autumn.market.find), "2025-09-30T21:00:00Z"
    assert settle_archive(archive, "2025-10", 1)["intervals"][0]["start"] == first
    [note] = notes_of(archive, "2025-10", "A", annex=7, day=OCTOBER_1)
    assert note.rows[0][:4] == ["2025-10-01", 1, 0, wh(-2)]

    def read(topic, kind, period):
        return [each for each in autumn.read(topic, kind) if each.key.startswith(period)]

    edition = Edition(SimpleNamespace(read=read, latest=read), autumn.rulebook, "2025-10-01", 2**50)
    rows = {each.name: each.rows(edition) for each in DATASETS if each.is_settled}
    assert [each[0]["start"] for each in rows.values()] == [first, first]
    assert list(rows["imbalances"][0].values())[-1] == "2.000"  # The parties' deficits.


def test_it_passes_the_audit_which_finds_an_hour_that_was_not_metered_so(autumn):
    journals = journals_of(autumn.market, autumn.rulebook)
    assert violations(journals) == []
    [row] = [
        r for r in journals.of("settlement.runs", RunInput) if r.message.input.day == OCTOBER_1
    ]
    forged = replaced(journals, row, plus(row.message, "input.metered.0.energy_wh.0"))
    assert any(each.startswith("run-input") for each in violations(forged))


def test_a_month_needs_the_last_hour_of_the_day_before_and_not_that_of_its_own_last_day():
    scene = opened(SEPTEMBER_30).at("2025-10-01 09:00")
    meter(scene, SEPTEMBER_30, last_hour=None)
    report(scene, SEPTEMBER_30)
    statement(scene, "2025-09")
    deliver(scene, OCTOBER_1, OCTOBER_31)
    assert (
        run(scene, "2025-10").reason
        == "2025-10 lacks readings of A on 2025-09-30, from interval 93"
    )


def test_a_correction_of_that_hour_moves_only_the_month_that_it_belongs_to():
    scene = opened(SEPTEMBER_30)
    deliver(scene, SEPTEMBER_30, OCTOBER_31)
    before = statement(scene, "2025-09")
    statement(scene, "2025-10")
    meter(scene, SEPTEMBER_30, last_hour=-4)
    assert statement(scene, "2025-09").imbalance_wh == before.imbalance_wh
    statement(scene, "2025-10")
    moved = compare_runs(scene.mail("A", Statement), "A", "2025-10", None, scene.rulebook)
    assert [(each["start"][:16], each["imbalance_after"]) for each in moved["intervals"]] == [
        (f"2025-09-30T21:{minute:02}", "-4.000") for minute in (0, 15, 30, 45)
    ]


def test_a_markets_last_hour_is_a_month_of_its_own_with_its_balancing_energy_and_its_party():
    """The member goes to NEW at Bucharest's midnight, and gives 1 MWh more than the 10 ordered."""
    scene = Scene(rules("romania-2025")).at("2025-09-29 09:00").join("OLD", "NEW")
    scene.join("TSO", role=Role.TRANSMISSION_OPERATOR).join("MEMBER", party="OLD")
    scene.unit("U", "MEMBER", 100, products=("RR",))
    scene.point("PU", "MEMBER", "TSO", valid_from=SEPTEMBER_30, valid_to=SEPTEMBER_30, unit="U")
    pairs = [BalancingPair(interval=n, price_cents=500_00, power_kw=kw(100)) for n in range(89, 97)]
    scene.accept(BalancingOffer, "MEMBER", unit="U", day=SEPTEMBER_30, pairs=pairs)
    period = {"start_ms": utc("2025-09-30 20:00"), "end_ms": utc("2025-09-30 22:00")}
    scene.at("2025-09-30 19:00").accept(
        BalancingNeed, "TSO", product="RR", direction="up", power_kw=(kw(40),), **period
    )
    for sender in ("MEMBER", "NEW"):
        scene.accept(RequestTransfer, sender, member="MEMBER", party="NEW", valid_from=OCTOBER_1)
    energy_wh = (0,) * 88 + (wh(11),) * 8
    scene.at("2025-11-01 09:00")
    scene.accept(MeterReadings, "TSO", point="PU", day=SEPTEMBER_30, energy_wh=energy_wh)
    report(scene, SEPTEMBER_30)

    assert statement(scene, "2025-09", "OLD").imbalance_wh[-5:] == (0,) + (wh(1),) * 4
    assert statement(scene, "2025-10", "NEW").imbalance_wh[:5] == (wh(1),) * 4 + (0,)
    assert [each.month for each in scene.mail("OLD", Statement)] == ["2025-09"]
    lines = [line for each in scene.mail("MEMBER", Statement) for line in each.lines]
    assert [(line.charge, line.energy_wh) for line in lines] == [(Charge.BALANCING_UP, wh(40))] * 2
    shares = {each.party: sum(each.imbalance_wh) for each in scene.mail("MEMBER", MemberShare)}
    assert shares == {"OLD": wh(4), "NEW": wh(4)}
    assert violations(journals_of(scene.market, scene.rulebook)) == []


def change(scene, name, since):
    return scene.submit(ChangeRulebook, text=f'extends = "{name}"', since=since, reason="ANRE")


def test_a_market_that_moves_on_from_romania_bills_no_hour_twice_and_cannot_go_back():
    scene = opened(SEPTEMBER_30, "romania")
    assert change(scene, "romania-2025", date(2025, 9, 1)).code == "effective-date"
    assert change(scene, "romania-2025", OCTOBER_1).accepted
    deliver(scene, SEPTEMBER_30, OCTOBER_31)
    assert statement(scene, "2025-09").imbalance_wh[-4:] == (wh(-2),) * 4
    october = statement(scene, "2025-10")
    assert october.imbalance_cents == (0,) * 4 + owed("2025-09-30 22:00", "2025-10-31 22:00")
    assert (
        "once market.settlement_days is national"
        in change(scene, "romania", date(2025, 12, 1)).reason
    )


def test_a_market_stored_before_the_rule_existed_keeps_its_trading_days():
    stored = first_version("romania-2025")
    lines = stored.text.split("\n\n")
    earlier = "\n\n".join(each for each in lines if "settlement_days" not in each)
    assert rulebook_of(stored).on(OCTOBER_1).market.settlement_days == "national"
    assert rulebook_of(stored.but(text=earlier)).on(OCTOBER_1).market.settlement_days == "trading"


def test_on_the_bus_a_run_reads_the_day_before_its_month(on_bus):
    scene, _ = on_bus("settlement", rulebook=rules("romania-2025"))
    scene.at("2025-11-01 09:00").join("A").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    report(scene, SEPTEMBER_30)
    position = MeteredPosition(party="A", day=SEPTEMBER_30, energy_wh=(wh(-1),) * 96)
    scene.market.publish("aggregation", [position])
    request = scene.make(SettleMonth, "TSO", month="2025-10")
    for stage in UPSTREAM:
        scene.market.publish(stage, [Complete(stage=stage, through=OCTOBER_31)])
    for stage in BEHIND_METERING:
        scene.market.publish(stage, [Barrier(request=request.key, stage=stage)])
    assert scene.market.submit([request])[0].accepted
    [october] = scene.market.wait_for(STATEMENTS, Statement, bool)
    assert october.imbalance_cents[:5] == (*owed("2025-09-30 21:00", "2025-09-30 22:00"), 0)
