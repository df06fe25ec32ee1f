"""Each invariant takes what a sound stage would publish, and refuses its faulty twin."""

from datetime import date

import pytest

from infra.invented import registration
from infra.simulation._invariants import INVARIANTS
from infra.simulation._market import SimulatedMarket
from schemas.calendar import HOUR, ONE_DAY
from schemas.messages.base import OrderFill, OrderOutcome, SetClock
from schemas.messages.day_ahead_results import AuctionSummary
from schemas.messages.day_ahead_session import AuctionNotice, NoticeKind
from schemas.messages.intraday import DepthLevel, DepthSnapshot, Order, TradingSnapshot
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry, Role, TransferStatus
from schemas.messages.reserves import ReserveContract, ReserveTerms
from schemas.messages.scheduling import (
    ContractedPosition,
    FinalPosition,
    MatchRule,
    Mismatch,
    NotificationCheck,
)
from schemas.messages.standing import GuaranteeStatus
from schemas.messages.terms import Market, Side
from schemas.messages.trades import Trade
from tests.scene import DAY, LONG_AGO, rules

ROMANIA = rules("romania")
MIDNIGHT = ROMANIA.on(DAY).calendar.at(DAY)
SCRIPT = [SetClock(submission_id="s1", to_ms=MIDNIGHT)]


def publish(market, kind, at=MIDNIGHT, /, **fields):
    """With only the fields that an invariant reads."""
    market.published[kind].append((at, kind.model_construct(**fields)))


def same_answer(market, is_faulty):
    market.send(SCRIPT[0])
    [answers] = market.answers.values()
    answers.append(answers[0].but(accepted=not is_faulty))


def final_position(market, is_faulty):
    publish(market, FinalPosition, party="A", day=DAY, first_interval=2, energy_wh=(5,))
    publish(market, ContractedPosition, party="A", day=DAY, energy_wh=(0, 5 + is_faulty, 9))


def reserve_ahead(market, is_faulty):
    terms = ReserveTerms.model_construct(first_day=DAY)
    publish(
        market, ReserveContract, MIDNIGHT - 2 * HOUR * (not is_faulty), contract_id="c", terms=terms
    )


def transfer_holds(market, is_faulty):
    """A's new name was waiting in the register when it agreed to move from OLD to NEW."""
    market.send(registration("NEW", LONG_AGO, Role.TRADER).but(submission_id="new"))
    market.send(registration("A", LONG_AGO, Role.TRADER, party="NEW").but(submission_id="a"))
    market.work()
    first = registration("A", LONG_AGO, Role.TRADER, party="OLD").version
    renamed = first.but(valid_from=DAY + ONE_DAY, name="Another name")
    moved = first.but(valid_from=DAY, party="NEW"), renamed.but(party="OLD" if is_faulty else "NEW")
    news = (
        ParticipantEntry(code="A", versions=(first, renamed)),
        ParticipantEntry(code="A", versions=(first, *moved)),
        TransferStatus(copy_for="A", member="A", party="NEW", valid_from=DAY, agreed=True),
    )
    market._publish("registry", MIDNIGHT, news)


def orders_covered(market, is_faulty):
    status = {"participant": "A", "market": Market.INTRADAY, "posted_cents": 100, "used_cents": 60}
    publish(market, GuaranteeStatus, reserved_cents=90, **status)
    publish(market, GuaranteeStatus, reserved_cents=40 + is_faulty, **status)


def size_limit(market, is_faulty):
    publish(market, BalancingGuarantee, 0, party="A", size_limit_kw=10_000)
    hour = {"participant": "A", "zone": "RO", "day": DAY, "start_ms": MIDNIGHT}
    publish(market, Trade, side=Side.SELL, minutes=60, power_kw=9_000, **hour)
    publish(market, Trade, side=Side.SELL, minutes=15, power_kw=1_000 + is_faulty, **hour)


def transfer_agent(market, is_faulty):
    publish(market, AuctionSummary, day=DAY)
    cut = Mismatch.model_construct(rule=MatchRule.CAPACITY_RIGHT)
    party = "TRANSFER-AGENT" if is_faulty else "A"
    publish(market, NotificationCheck, party=party, day=DAY, mismatches=(cut,))


def order_outcomes(market, is_faulty):
    terms = {"trade_id": "ID-1", "price_cents": 7, "power_kw": 5}
    publish(market, Trade, market=Market.INTRADAY, order_id="a", **terms)
    fill = OrderFill(**terms).but(power_kw=5 + is_faulty)
    outcome = OrderOutcome(order_id="a", outcome="filled", open_kw=0, fills=(fill,))
    market.answers["A/1"].append(SCRIPT[0].accepted((outcome,)))


def snapshots(market, is_faulty):
    contract, level = {"day": DAY, "interval": 1, "length": 1}, {"side": "buy", "price_cents": 7}
    order = Order(
        participant="A", order_id="a", open_kw=5 + is_faulty, status="open", **contract, **level
    )
    book = DepthSnapshot(sequence=1, levels=(DepthLevel(power_kw=5, **level),), **contract)
    guarantee = GuaranteeStatus(participant="A", market=Market.INTRADAY)
    fields = {"orders": (order,), "books": (book,), "guarantee": guarantee}
    publish(market, TradingSnapshot, sender="A", submission_id="1", **fields)


def second_auction(market, is_faulty):
    publish(
        market, AuctionNotice, kind=NoticeKind.SECOND_AUCTION, day=date(2025, 1, 29 + is_faulty)
    )


@pytest.mark.parametrize("is_faulty", [False, True])
@pytest.mark.parametrize("name", INVARIANTS)
def test_an_invariant_tells_the_faulty_from_the_sound(name, is_faulty):
    globals()[name.replace("-", "_")](market := SimulatedMarket(ROMANIA), is_faulty)
    assert len(list(INVARIANTS[name](market, SCRIPT))) == is_faulty
