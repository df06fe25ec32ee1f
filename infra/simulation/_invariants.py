"""What must hold beside the audit, and needs the outboxes or the stages' own clocks to see."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import takewhile
from math import inf
from typing import Any

from infra.simulation._market import SimulatedMarket
from schemas.calendar import HOUR, MINUTE, ONE_DAY
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.base import Submission
from schemas.messages.day_ahead_results import AuctionSummary
from schemas.messages.day_ahead_session import AuctionNotice, NoticeKind
from schemas.messages.intraday import TradingSnapshot
from schemas.messages.invoicing import DailyNote, Invoice
from schemas.messages.payments import LedgerEntry, PaymentOrder
from schemas.messages.priority import SupportStatement
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry, TransferStatus, in_force
from schemas.messages.reserves import ReserveContract, ReserveDelivery
from schemas.messages.scheduling import (
    ContractedPosition,
    FinalPosition,
    MatchRule,
    NotificationCheck,
)
from schemas.messages.settlement import MemberShare, Statement
from schemas.messages.standing import GuaranteeStatus
from schemas.messages.terms import MARKET_OPERATOR, Market
from schemas.messages.trades import Trade
from streams.catalogue import outbox

Invariant = Callable[[SimulatedMarket, Sequence[Submission]], Iterator[str]]

_LAST_SECOND_AUCTION = date(2025, 1, 29)  # By delivery day, in Romania.
_DOCUMENTS = (Trade, DailyNote, Statement, MemberShare, SupportStatement, Invoice, LedgerEntry)
_POSITIONS = (ContractedPosition, MeteredPosition, ReserveDelivery, PaymentOrder)


def key_of(submission: Submission) -> str:
    return f"{submission.sender or MARKET_OPERATOR}/{submission.submission_id}"


def answered_alike(market: SimulatedMarket, script: Sequence[Submission]) -> Iterator[str]:
    """Check that each submission has one answer, even one that was refused or came twice."""
    for submission in script:
        if len(answers := set(market.answers[key_of(submission)])) != 1:
            yield f"{submission.submission_id} has {len(answers)} different answers"


def final_stays_final(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    """ANRE 283/2020, point 246. Only the operator's cancellation of a trade moves it."""
    positions = {each.key: each.energy_wh for each in market.all(ContractedPosition)}
    cancelled = {trade.day for trade in market.all(Trade) if trade.power_kw < 0}
    for final in (each for each in market.all(FinalPosition) if each.day not in cancelled):
        stands = positions[final.key][final.first_interval - 1 :][: len(final.energy_wh)]
        if stands != final.energy_wh:
            yield f"the position {final.key} changed after it was final"


def reserve_is_bought_ahead(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    for now, contract in market.published[ReserveContract]:
        if market.rulebook.day_of(now) >= contract.terms.first_day:
            yield f"{contract.key} was awarded after its period had begun"


def transfers_hold(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    """Check that no waiting version of an entry undoes a transfer (ANRE 283/2020, point 487)."""
    register = market.states["registry", 0].register
    for code in register.participants:
        entries = list[ParticipantEntry]()
        for news in (row.message for row in market.topics[outbox(code).name]):
            if isinstance(news, ParticipantEntry):
                entries.append(news)
            elif isinstance(news, TransferStatus) and news.agreed and news.member == code:
                day = _day_taken_back(entries, news)
                if day and register.party_of(news.party, day) == news.party:
                    yield f"{code}'s transfer to {news.party} is undone on {day}"


def _day_taken_back(entries: list[ParticipantEntry], transfer: TransferStatus) -> date | None:
    def party(entry: ParticipantEntry, day: date) -> str | None:
        return getattr(in_force(entry.versions, day), "responsible_party", None)

    before, after = entries[-2:][0], entries[-1]
    former = party(before, transfer.valid_from)
    later = (each.valid_from for each in before.versions if each.valid_from > transfer.valid_from)
    copies = takewhile(lambda day: party(before, day) == former != transfer.party, later)
    return next((day for day in copies if party(after, day) == former), None)


def flows_need_no_right(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    """The transfer agent notifies just what the auction sent (OPCOM day-ahead procedure, 6.4.5)."""
    for check in market.latest(NotificationCheck):
        is_agent = check.party == market.rulebook.on(check.day).day_ahead.transfer_agent
        flows = [each for each in market.all(AuctionSummary) if each.day == check.day]
        if is_agent and flows and any(e.rule is MatchRule.CAPACITY_RIGHT for e in check.mismatches):
            yield f"the transfer agent's flows of {check.day} are cut"


def orders_stay_covered(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    """ANRE 283/2020, points 149 and 199. A day-ahead offer is firm from its gate to the auction."""
    last = {(now, each.market, each.key): each for now, each in market.published[GuaranteeStatus]}
    for (now, where, owner), status in last.items():
        today = market.rulebook.day_of(now)
        rules = market.rulebook.on(today)
        is_firm = where is Market.DAY_AHEAD and now >= rules.calendar.at(
            today, rules.day_ahead.gate
        )
        free_cents = status.posted_cents - status.used_cents - status.reserved_cents
        if status.reserved_cents and free_cents < 0 and not is_firm:
            yield f"{owner}'s {where} orders stay open with {-free_cents} cents uncovered"


def trades_within_size_limits(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    """ANRE 283/2020, point 642(3). A cancellation or a transfer may leave a party above it."""
    register, net_kw = market.states["registry", 0].register, Counter[tuple[str, date, int]]()
    cancelled = {trade.day for trade in market.all(Trade) if trade.power_kw < 0}
    for trade in market.all(Trade):
        if trade.day not in cancelled and trade.zone == market.rulebook.on(trade.day).market.zone:
            party = register.account_of(trade.participant, trade.day)
            for minute in range(0, trade.minutes, 15):
                place = party, trade.day, trade.start_ms + minute * MINUTE
                net_kw[place] += trade.side.sign * trade.power_kw
    for (party, day, start_ms), power_kw in net_kw.items():
        limit_kw = _highest_limit(market, party, start_ms)
        if abs(power_kw) > limit_kw and not _group_changed(market, party, day + ONE_DAY):
            yield f"{party} traded {abs(power_kw)} kW on {day}, and may {limit_kw} at most"


def _highest_limit(market: SimulatedMarket, party: str, until_ms: int) -> float:
    """Endless unless it had one well before the first trade."""
    first_trade = market.published[Trade][0][0]
    own = [(now, e) for now, e in market.published[BalancingGuarantee] if e.party == party]
    if not own or own[0][0] >= first_trade - 48 * HOUR:
        return inf
    return max(
        inf if e.size_limit_kw is None else e.size_limit_kw for at, e in own if at <= until_ms
    )


def _group_changed(market: SimulatedMarket, party: str, until: date) -> bool:
    return any(
        party in parties and len(parties) > 1
        for entry in market.all(ParticipantEntry)
        for parties in [{v.responsible_party for v in entry.versions if v.valid_from <= until}]
    )


def no_second_auction_since_2025(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    for notice in market.all(AuctionNotice):
        if notice.kind is NoticeKind.SECOND_AUCTION and notice.day > _LAST_SECOND_AUCTION:
            yield f"the auction for {notice.day} was held a second time"


def outcomes_are_true(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    """The trades that answers list are the market's own, each once."""
    made = {(t.trade_id, t.order_id, t.price_cents, t.power_kw) for t in market.all(Trade)}
    unlisted = {
        t.trade_id for t in market.all(Trade) if t.market is Market.INTRADAY and t.power_kw > 0
    }
    for answer in {answer for answers in market.answers.values() for answer in answers}:
        for order in answer.orders:
            for fill in order.fills:
                terms = fill.trade_id, order.order_id, fill.price_cents, fill.power_kw
                if terms not in made or fill.trade_id not in unlisted:
                    yield f"the answer to {answer.key} lists {fill.trade_id} wrongly"
                unlisted.discard(fill.trade_id)
    yield from (f"no answer lists {trade_id}" for trade_id in sorted(unlisted))


def snapshots_agree(market: SimulatedMarket, _: Sequence[Submission]) -> Iterator[str]:
    """Check that a snapshot's orders are in its books, and reserve what its guarantee says."""
    for snapshot in market.all(TradingSnapshot):
        shown_kw = Counter[Any]()
        for book in snapshot.books:
            shown_kw.update(
                {(book.contract, e.side, e.price_cents): e.power_kw for e in book.levels}
            )
        for order in (order for order in snapshot.orders if order.status == "open"):
            shown_kw[order.contract, order.side, order.price_cents] -= (
                order.open_kw - order.hidden_kw
            )
        reserved_cents = sum(order.reserved_cents for order in snapshot.orders)
        if -shown_kw or reserved_cents != snapshot.guarantee.reserved_cents:
            yield f"the snapshot {snapshot.key} contradicts itself"


INVARIANTS: dict[str, Invariant] = {
    "same-answer": answered_alike,
    "final-position": final_stays_final,
    "reserve-ahead": reserve_is_bought_ahead,
    "transfer-holds": transfers_hold,
    "orders-covered": orders_stay_covered,
    "order-outcomes": outcomes_are_true,
    "snapshots": snapshots_agree,
    "size-limit": trades_within_size_limits,
    "transfer-agent": flows_need_no_right,
    "second-auction": no_second_auction_since_2025,
}


def differences(
    first: SimulatedMarket, second: SimulatedMarket, script: Sequence[Submission]
) -> Iterator[str]:
    """Between two plays: in what was accepted, or else in the money and what it rests on."""
    for submission in script:
        one, other = (market.answers[key_of(submission)][:1] for market in (first, second))
        if [(a.accepted, a.code) for a in one] != [(a.accepted, a.code) for a in other]:
            yield f"{submission.submission_id} was {' and then '.join(map(str, one + other))}"
    for kind in (*_POSITIONS, *_DOCUMENTS):
        before, after = (
            Counter[Any](market.all(kind) if kind in _DOCUMENTS else market.latest(kind))
            for market in (first, second)
        )
        for message in (before - after) + (after - before):
            yield f"{kind.__name__} {message.key} is not the same"
