"""ANRE 283/2020, points 7-9 and 606-623."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from infra.archive import Archive
from infra.direct import DirectMarket
from infra.explain import explain_invoice
from schemas.calendar import days_of
from schemas.messages import priority
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.disputes import DecideDispute, RaiseDispute
from schemas.messages.invoicing import Billing, Invoice
from schemas.messages.metering import UnitSum
from schemas.messages.payments import RecordPayment
from schemas.messages.registry import Role
from schemas.messages.scheduling import UnitSchedule
from services.priority.support import for_producer, pass_on
from streams.catalogue.invoicing import INVOICES
from tests.scene import DAY, Scene, cents, kw, rules, wh

JUNE = days_of("2025-06")
BEFORE_AUCTIONS = {"method": "regulated_price", "regulated_price": 1200}


class Central(Scene):
    """A wind farm with a fixed price of 1,000, and suppliers that deliver 5 : 3 : 2."""

    def __init__(self, market=None, represented=False, fixed_price=1000, **parameters):
        rulebook = rules(priority=parameters)
        stages = ("gateway", "registry", "priority", "invoicing")
        super().__init__(rulebook, market or DirectMarket(rulebook, stages))
        self.at("2025-06-01 09:00").join("FCEE", role=Role.CENTRAL_SUPPLIER, guarantee=0)
        self.join("R1", "R2", role=Role.REGULATED_SUPPLIER, guarantee=0)
        self.join("FREE", role=Role.SUPPLIER, guarantee=0)
        self.join("WIND", role=Role.PRODUCER, guarantee=0).unit("W", "WIND", 50, priority=True)
        period = {
            "first_day": JUNE[0],
            "last_day": date(2040, 1, 1),
            "price_cents": cents(fixed_price),
        }
        self.accept(priority.SignSupport, "FCEE", unit="W", represented=represented, **period)
        self.deliver("2025-05", R1=500, R2=300, FREE=200)

    def deliver(self, month, **suppliers):
        for code, mwh in suppliers.items():
            self.accept(priority.ReportDeliveries, code, month=month, energy_wh=wh(mwh))

    def produce(self, price, mwh=10, days=JUNE):
        zeros, prices, sums = (0,) * 24, [], []
        for day in days:
            traded = {"basis": ("cleared",) * 24, "sold_kw": zeros, "bought_kw": zeros}
            where = {"zone": "MD", "day": day, "minutes": 60, "currency": "MDL"}
            prices.append(DayAheadPrices(price_cents=(cents(price),) * 24, **where, **traded))
            rest = {"withdrawn_wh": zeros, "estimated": (False,) * 24}
            sums.append(UnitSum(code="W", day=day, injected_wh=(wh(mwh),) * 24, **rest))
        self.market.publish("day-ahead", prices)
        self.market.publish("metering", sums)
        return self

    def settle(self, month="2025-06", on="2025-07-02"):
        """What each participant is invoiced, before tax, positive when it receives."""
        self.at(f"{on} 09:00").accept(priority.SettleSupport, "FCEE", month=month)
        self.market.wait_for(INVOICES, Billing, lambda all: any(b.month == month for b in all))
        invoices, archive = self.read(INVOICES, Invoice), Archive(self.market.find)
        for each in invoices:
            explained = sum(item.amount_cents for item in explain_invoice(archive, each))
            assert explained == each.sign * each.net_cents
        return {i.participant: i.sign * i.net_cents / 100 for i in invoices if i.month == month}

    def quotas(self, month, code):
        self.accept(priority.PublishQuotas, "FCEE", month=month)
        quota = self.mail(code, priority.SupplierQuota)[-1]
        return [round(weight / quota.whole_wh, 4) for weight in quota.weight_wh]


def test_on_the_bus_a_low_price_is_made_up_to_the_producer_by_the_suppliers(on_bus):
    central = Central(on_bus("priority", "invoicing")[0].market).produce(900)
    assert central.settle() == {"WIND": 720_000, "R1": -360_000, "R2": -216_000, "FREE": -144_000}


def test_a_high_price_flows_back_to_the_suppliers():
    central = Central().produce(1050)
    assert central.settle() == {"WIND": -360_000, "R1": 180_000, "R2": 108_000, "FREE": 72_000}
    paid = {"reference": "FCEE-000001", "amount_cents": 1}
    central.join("TSO", role=Role.TRANSMISSION_OPERATOR)
    central.refuse("not-authorised", RecordPayment, "TSO", **paid)
    central.accept(RecordPayment, "FCEE", **paid)


def test_the_central_supplier_decides_a_dispute_of_its_statement():
    central = Central().produce(900)
    central.settle()
    document = {"document": "2025-06/support-1/R1", "reason": "the quota is wrong"}
    central.accept(RaiseDispute, "R1", period="June", item="the share", **document)
    central.refuse("not-authorised", DecideDispute, "R2", upheld=False, **document)
    central.accept(DecideDispute, "FCEE", upheld=False, **document)


def test_a_represented_producer_gets_its_whole_price_and_suppliers_pay_only_the_difference():
    central = Central(represented=True).produce(900)
    invoiced = central.settle()
    assert (invoiced["WIND"], invoiced["R1"]) == (7_200_000, -360_000)
    [run] = central.mail("FCEE", priority.SupportRun)
    assert (run.day_ahead_cents, run.margin_cents) == (cents(6_480_000), 0)


def test_only_what_the_heat_load_allows_is_supported():
    central = Central().produce(900)
    central.accept(priority.DeclareCogeneration, "FCEE", unit="W", day=DAY, power_kw=[kw(4)] * 24)
    assert central.settle()["WIND"] == 720_000 - 6 * 24 * 100


def test_before_the_auction_regulated_suppliers_buy_what_others_leave():
    central = Central(**BEFORE_AUCTIONS).produce(900)
    left = {"month": "2025-06", "energy_wh": wh(800)}
    central.refuse("unbought", priority.ReportUnbought, "FCEE", supplier="R1", **left)
    central.accept(priority.ReportUnbought, "FCEE", supplier="FREE", **left)
    bought = {"R1": 3600 + 500, "R2": 2160 + 300, "FREE": 1440 - 800}
    assert central.settle() == {"WIND": 7_200_000} | {c: -1200 * e for c, e in bought.items()}


def test_a_month_with_a_gap_is_refused_and_a_correction_is_billed_with_the_next():
    central = Central().produce(900, days=JUNE[:-1]).at("2025-07-01 09:00")
    answer = central.refuse("incomplete-input", priority.SettleSupport, "FCEE", month="2025-06")
    assert "W on 2025-06-30" in answer.reason
    central.produce(900).settle()
    central.produce(900, 11, [DAY]).accept(priority.SettleSupport, "FCEE", month="2025-06")
    central.produce(1000, days=days_of("2025-07"))
    corrected = central.settle("2025-07", "2025-08-01")
    assert corrected == {"WIND": 2400, "R1": -1200, "R2": -720, "FREE": -480}


def test_quotas_take_the_last_twelve_months_that_all_have_reported():
    central = Central()
    central.deliver("2024-05", R1=9000, R2=0, FREE=0)
    for month in [f"2024-{n:02}" for n in range(6, 13)] + [f"2025-0{n}" for n in range(1, 5)]:
        central.deliver(month, R1=500, R2=300, FREE=200)
    central.at("2025-07-01 09:00").deliver("2025-06", R1=9000)
    assert set(central.quotas("2025-07", "R1")) == {0.5}


def test_consumers_who_change_supplier_take_their_quota_along_and_are_not_counted_twice():
    central = Central()
    change = {"new_supplier": "FREE", "day": date(2025, 6, 16), "yearly_wh": wh(1200)}
    central.accept(priority.ReportSupplierChange, "R1", **change)
    assert central.quotas("2025-06", "FREE") == [0.2] * 15 + [0.3] * 15
    central.at("2025-07-01 09:00").deliver("2025-06", R1=450, R2=300, FREE=250)
    assert set(central.quotas("2025-07", "FREE")) == {0.3}


def test_the_central_supplier_and_the_grid_operator_learn_of_the_unit_and_its_plan():
    central = Central().join("GRID", role=Role.DISTRIBUTION_OPERATOR)
    central.point("P", "WIND", "GRID", unit="W")
    central.market.publish("scheduling", [UnitSchedule(unit="W", day=DAY, power_kw=(7,) * 24)])
    for code, periods in ("FCEE", 1), ("GRID", 0):
        assert len(central.mail(code, priority.PriorityUnit)[-1].periods) == periods
        assert central.mail(code, priority.PrioritySchedule)[-1].power_kw == (7,) * 24


@pytest.mark.parametrize("parameters", [{}, BEFORE_AUCTIONS])
def test_the_suppliers_shares_add_up_to_the_energy_and_to_the_differences(parameters):
    section = rules(priority=parameters).on(DAY).priority
    period = priority.SupportPeriod(
        first_day=DAY, last_day=DAY, price_cents=99_999, represented=False
    )

    @given(
        st.lists(st.tuples(st.integers(1, 10**9), st.integers(-(10**5), 10**6)), max_size=24),
        st.dictionaries(st.sampled_from("ABCDE"), st.integers(1, 10**13), min_size=1),
    )
    def check(hours, weights):
        produced = [for_producer(period, energy, price, section) for energy, price in hours]
        shares = [amount for _, amount in pass_on(DAY, produced, weights, section)]
        assert sum(each.energy_wh for each in shares) == sum(energy for energy, _ in hours)
        assert parameters or sum(each.amount_cents for each in produced + shares) == 0

    check()
