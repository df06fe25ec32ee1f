"""ANRE 283/2020, annex 1."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.messages import tenders as ask
from schemas.messages.bilateral import BilateralContract, NotifyContract
from schemas.messages.registry import Role
from schemas.messages.tender_results import BidRegister, RankedBid, TenderAward, TenderNews
from schemas.messages.tenders import Bid, OfficialRate, TenderTerms
from services.tenders.products import wh_per_kw
from services.tenders.selection import select
from services.tenders.service import STAGE
from streams.catalogue.bilateral import CONTRACTS
from streams.catalogue.tenders import TENDER_RECORDS, TENDERS
from tests.scene import Scene, cents, kw, rules, wh

JULY = {"first_day": date(2025, 7, 1), "last_day": date(2025, 7, 31)}
HALF_YEAR = {"first_day": date(2025, 7, 1), "last_day": date(2025, 12, 31)}


class Buyer:
    """It has four bidders on its list, and announces on Monday 9 June."""

    def __init__(self, role=Role.SUPPLIER, scene=None):
        self.scene = (scene or Scene()).at("2025-06-02 09:00").join("BUYER", role=role, guarantee=0)
        for code in "ABCD":
            self.scene.join(code, guarantee=0)
            self.scene.accept(ask.ApplyToBuyer, code, buyer="BUYER", dossier="by post")
            self.scene.accept(ask.Prequalify, "BUYER", bidder=code, qualified=True, reason="whole")
        self.scene.at("2025-06-09 09:00")
        self.id = "T1"

    def do(self, kind, **fields):
        return self.scene.submit(kind, "BUYER", tender_id=self.id, **fields)

    def bidder(self, code, kind, **fields):
        return self.scene.submit(kind, code, buyer="BUYER", tender_id=self.id, **fields)

    def announce(self, closes="2025-06-16 12:00", **terms):
        times = {"opens_ms": self.at("2025-06-09 09:00"), "closes_ms": self.at(closes)}
        terms = {"profile": "base", "power_kw": kw(100), **JULY, **times, **terms}
        return self.do(ask.AnnounceTender, terms=TenderTerms(**terms))

    def at(self, local_time):
        return self.scene.instant(local_time)

    def bid(self, code, *pairs, **fields):
        bids = [
            Bid(price_cents=cents(price), power_kw=kw(mw), **{"source": code, **fields})
            for price, mw in pairs
        ]
        return self.bidder(code, ask.SubmitBids, bids=bids)

    def opened(self, when="2025-06-16 12:00", **fields):
        self.scene.at(when)
        assert self.do(ask.OpenTender, **fields).accepted
        return self

    def three_bids(self, *prices, **terms):
        self.announce(**terms)
        for code, price in zip("ABC", prices, strict=False):
            assert self.bid(code, (price, 100)).accepted
        return self.opened()

    def won(self):
        awards = {each.seller: each for each in self.scene.mail("BUYER", TenderAward)}
        live = (each for each in awards.values() if each.status != "void")
        return {each.seller: sum(won.power_kw for won in each.bids) / 1000 for each in live}

    @property
    def notice(self):
        return self.scene.read(TENDERS)[-1]


@pytest.mark.parametrize(
    ("profile", "hours"), [("base", 745), ("day", 23 * 15), ("night", 745 - 23 * 15)]
)
def test_october_has_23_working_days_of_15_day_hours(profile, hours):
    days = {"first_day": date(2025, 10, 1), "last_day": date(2025, 10, 31)}
    terms = TenderTerms(profile=profile, opens_ms=10**12, closes_ms=10**12, **days)
    assert wh_per_kw(terms, rules()) == hours * 1000


def test_a_month_needs_5_working_days_of_notice_and_a_longer_product_15():
    buyer = Buyer()
    assert buyer.announce("2025-06-13 23:00").code == "short-notice"
    autumn = {"first_day": date(2025, 10, 1), "last_day": date(2025, 12, 31)}
    assert buyer.announce("2025-06-27 12:00", **autumn).code == "short-notice"
    assert buyer.announce("2025-06-30 12:00", contracts_expire=date(2025, 9, 30), **autumn).accepted
    assert buyer.do(ask.ExtendTender, closes_ms=buyer.at("2025-08-31 12:00")).accepted
    assert buyer.do(ask.ExtendTender, closes_ms=buyer.at("2025-09-01 12:00")).code == "short-notice"


def test_offers_that_the_procedure_forbids_are_refused():
    buyer = Buyer()
    buyer.scene.join("LATE").accept(ask.ApplyToBuyer, "LATE", buyer="BUYER", dossier="here")
    buyer.scene.accept(ask.Prequalify, "BUYER", bidder="LATE", qualified=True, reason="whole")
    buyer.announce(minimum_kw=kw(10), step_kw=kw(5))
    assert buyer.bid("LATE", (1000, 10)).code == "not-prequalified"
    assert buyer.bid("A", *[(1000, 10)] * 4).code == "too-many-bids"
    assert [buyer.bid("A", (1000, mw)).accepted for mw in (5, 12, 105, 15)] == [0, 0, 0, 1]
    assert buyer.bid("A", (50, 10), currency="EUR").code == "wrong-currency"
    buyer.scene.at("2025-06-16 12:00")
    assert buyer.bid("A", (1000, 10)).code == "gate-closed"


def test_without_a_quantity_a_bidder_has_five_offers_and_the_buyer_chooses_how_much():
    buyer = Buyer()
    buyer.announce(power_kw=None)
    assert buyer.bid("A", *[(1000, 10)] * 6).code == "too-many-bids"
    for code, price in ("A", 1000), ("B", 900), ("C", 1100):
        assert buyer.bid(code, *[(price, 10)] * 5).accepted
    assert buyer.opened().do(ask.AwardTender).code == "wrong-quantity"
    buyer.do(ask.AwardTender, power_kw=kw(65))
    assert buyer.won() == {"B": 50, "A": 15}


def test_nobody_sees_an_offer_before_the_opening():
    buyer = Buyer()
    buyer.announce()

    def seen():
        mail = [buyer.scene.mail(c, k) for c in ("BUYER", "B") for k in (BidRegister, TenderNews)]
        return mail, buyer.scene.read(TENDERS), buyer.scene.read(TENDER_RECORDS, BidRegister)

    before = seen()
    assert buyer.bid("A", (1234, 100)).accepted
    assert buyer.do(ask.OpenTender).code == "still-sealed"
    assert buyer.do(ask.AwardTender).code == "wrong-status"
    assert seen() == before


def test_offers_win_by_converted_price_then_time_and_a_block_that_does_not_fit_is_passed_over():
    buyer = Buyer()
    buyer.announce(currencies=("EUR",))
    buyer.bid("D", (1950, 100))
    buyer.scene.at("2025-06-10 09:00")
    buyer.bid("A", (1950, 100))
    buyer.bid("B", (1900, 45), (1910, 45), divisible=False)
    buyer.bid("C", (95, 30), currency="EUR")  # 1,852.50 lei
    buyer.opened(rates=[OfficialRate(currency="EUR", rate_ten_thousandths=195_000)])
    buyer.do(ask.AwardTender)
    assert buyer.won() == {"C": 30, "B": 45, "D": 25}


def test_a_single_offer_for_half_of_the_quantity_is_divisible():
    buyer = Buyer()
    buyer.announce()
    for code, price, mw in ("A", 1000, 70), ("B", 1100, 49), ("C", 1200, 50):
        buyer.bid(code, (price, mw), divisible=False)
    buyer.opened().do(ask.AwardTender)
    assert buyer.won() == {"A": 70, "C": 30}


@pytest.mark.parametrize(("second", "first_mw"), [(1049, 60), (1050, 75), (1150, 90)])
def test_a_regulated_supplier_has_two_winners_and_the_lead_sets_the_quota(second, first_mw):
    buyer = Buyer(Role.REGULATED_SUPPLIER).three_bids(1000, second, 2000)
    buyer.do(ask.AwardTender)
    assert buyer.won() == {"A": first_mw, "B": 100 - first_mw}


def test_two_winners_cannot_share_a_source():
    buyer = Buyer(Role.REGULATED_SUPPLIER)
    buyer.announce()
    for code, source in zip("ABC", ("Ukraine", "ukraine", "UKRAINE "), strict=True):
        buyer.bid(code, (1000, 100), source=source)
    assert buyer.opened().do(ask.AwardTender).code == "two-winners"


def test_corrections_rank_and_the_negotiation_only_lowers():
    buyer = Buyer().three_bids(1000, 1020, 1100)
    buyer.do(ask.CorrectBids, bidder="A", correction_cents=cents(30))
    buyer.do(ask.StartNegotiation, closes_ms=buyer.at("2025-06-16 15:00"))
    assert buyer.scene.mail("C", TenderNews)[-1].winning_cents == (cents(1020),)
    assert buyer.do(ask.CorrectBids, bidder="A", correction_cents=0).code == "wrong-status"
    assert buyer.bidder("C", ask.LowerBid, number=1, price_cents=cents(1100)).code == "not-lower"
    assert buyer.bidder("D", ask.LowerBid, number=1, price_cents=1).code == "no-such-bid"
    buyer.bidder("C", ask.LowerBid, number=1, price_cents=cents(1019))
    assert buyer.do(ask.AwardTender).code == "negotiation-open"
    buyer.scene.at("2025-06-16 15:00")
    buyer.do(ask.AwardTender)
    assert buyer.won() == {"C": 100}


@pytest.mark.parametrize("prices", [(), (900, 900), (1001, 1002, 1003)])
def test_too_few_bidders_or_only_dear_ones_cancel_a_tender(prices):
    buyer = Buyer().three_bids(*prices, max_price_cents=cents(1000))
    assert (buyer.notice.status, buyer.scene.mail("BUYER", BidRegister)) == ("cancelled", [])


@pytest.mark.parametrize(
    ("role", "period", "bidders", "status"),
    [
        (Role.SUPPLIER, HALF_YEAR, "AB", "opened"),
        (Role.SUPPLIER, HALF_YEAR, "A", "cancelled"),
        (Role.SUPPLIER, JULY, "AB", "cancelled"),
        (Role.DISTRIBUTION_OPERATOR, HALF_YEAR, "A", "opened"),
    ],
)
def test_a_repeat_is_quicker_and_may_need_fewer_bidders(role, period, bidders, status):
    buyer = Buyer(role).three_bids()
    buyer.id = "T2"
    assert buyer.announce("2025-06-17 12:00", repeats="T0", **period).code == "not-cancelled"
    buyer.announce("2025-06-17 12:00", repeats="T1", **period)
    for code in bidders:
        buyer.bid(code, (1000, 100))
    assert buyer.opened("2025-06-17 12:00").notice.status == status


def test_a_winner_that_does_not_sign_gives_way_to_the_next():
    buyer = Buyer(Role.REGULATED_SUPPLIER).three_bids(1000, 1010, 1020)
    buyer.do(ask.AwardTender)
    buyer.bidder("A", ask.SignAward)
    assert buyer.do(ask.ExcludeBidder, bidder="A", reason="none").code == "wrong-status"
    buyer.do(ask.ExcludeBidder, bidder="B", reason="it did not sign")
    assert buyer.won() == {"A": 60, "C": 40}
    assert buyer.bidder("B", ask.SignAward).code == "no-award"


def test_a_tender_that_nobody_finishes_lapses_and_leaves_the_state():
    buyer = Buyer().three_bids(1000, 1010, 1020)
    buyer.scene.at("2025-06-27 00:00")
    assert buyer.notice.status == "cancelled"
    state = buyer.scene.at("2025-08-01 00:00").market.states["tenders"]
    assert not (state.tenders or state.sealed or state.registers)


def test_on_the_bus_an_award_becomes_a_registered_contract(on_bus):
    scene, _ = on_bus("tenders", "bilateral")
    buyer = Buyer(Role.REGULATED_SUPPLIER, scene).three_bids(1000, 1010, 1020)
    buyer.do(ask.AwardTender)
    assert all(buyer.bidder(code, ask.SignAward).accepted for code in "AB")
    notice = buyer.notice
    assert (notice.status, notice.energy_wh, notice.mean_price_cents) == (
        "concluded",
        wh(100 * 744),
        cents(1004),
    )
    contracts = scene.market.wait_for(CONTRACTS, BilateralContract, lambda found: len(found) == 4)
    assert {each.participant for each in contracts if each.side == "sell"} == {"A", "B"}
    which = {"contract_id": "tender/T1/2025-07-01", "counterparty": "BUYER"}
    scene.accept(NotifyContract, "A", day=date(2025, 7, 1), power_kw=[kw(60)] * 24, **which)


@given(
    st.lists(st.tuples(st.sampled_from("ABC"), st.sampled_from("xy"), st.integers(1, 50))),
    st.integers(1, 100),
    st.integers(1, 100),
)
def test_awards_add_up_to_what_is_sought_or_offered_and_keep_within_the_quota(rows, sought, most):
    same = {"border_zone": "", "submitted_ms": 0, "converted_cents": 1}
    ranked = [
        RankedBid(bidder=who, number=n, bid=Bid(price_cents=1, power_kw=k, source=source), **same)
        for n, (who, source, k) in enumerate(rows)
    ]
    offered = sum(k for *_, k in rows)
    assert sum(k for _, k in select(ranked, sought, sought)) == min(sought, offered)
    chosen = select(ranked, sought, most)
    for name in "ABCxy":
        assert sum(k for b, k in chosen if name in (b.bidder, b.bid.source)) <= min(most, sought)


def test_no_award_is_made_or_signed_after_the_last_day_to_register_it():
    """Point 33. After an outage the requests come ahead of the day that ends the tender."""
    buyer = Buyer().three_bids(100, 110, 120)
    state = buyer.scene.market.states["tenders"]

    def on_27_june(kind, code, **fields):
        stamp = {"participant": code, "received_ms": buyer.at("2025-06-27 09:00")}
        return STAGE.step(state, buyer.scene.make(kind, code, tender_id="T1", **stamp, **fields))

    assert on_27_june(ask.AwardTender, "BUYER")[-1].code == "too-late"
    assert buyer.do(ask.AwardTender).accepted
    assert on_27_june(ask.SignAward, "A", buyer="BUYER")[-1].code == "too-late"
