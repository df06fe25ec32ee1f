"""The operator undoes a mistaken trade. It is not rewritten: its negative follows it."""

from collections.abc import Iterator

from schemas._summaries import emptied, with_match
from schemas.calendar import HOUR
from schemas.exchange import with_trades
from schemas.messages.base import Message
from schemas.messages.intraday import (
    CancelTrade,
    IntradayPrice,
    IntradaySummary,
    MatchedTrades,
    TradeCancelled,
)
from schemas.messages.trades import REVERSED, Trade
from schemas.register import require_operator
from services.intraday.sessions import cancel_uncovered
from services.intraday.state import IntradayState, match_key


def cancel_trade(state: IntradayState, request: CancelTrade) -> Iterator[Message]:
    """Reverse both sides of a trade. Its two orders do not go back into the book."""
    match = _find(state, request)
    first, now = match.sides[0], max(request.received_ms, state.now)
    state.matches[match_key(first.trade_id)] = match.but(cancelled=True)
    is_closed = first.day <= state.complete_through("intraday")
    for trade in match.sides:
        yield TradeCancelled(
            participant=trade.participant,
            trade_id=trade.trade_id,
            day=trade.day,
            reason=request.reason,
        )
        yield from _reverse(state, trade, now, is_closed=is_closed)
    public = _price_of(state, first)
    yield public.but(trade_id=public.trade_id + REVERSED, power_kw=-public.power_kw, traded_ms=now)
    yield from _sum_up_again(state, public)
    if is_closed:  # The marker again, on which invoicing revises the day's notes.
        yield state.markers["intraday"]


def _find(state: IntradayState, request: CancelTrade) -> MatchedTrades:
    rules, trade_id = state.rules_at(request.received_ms).intraday, request.trade_id
    require_operator(request, rules)
    match = state.matches.get(match_key(trade_id))
    today = state.rulebook.day_of(request.received_ms)
    if (
        match is None
        or match.sides[0].trade_id != trade_id
        or (today - match.sides[0].day).days > rules.cancellation_days
    ):
        reason = (
            f"there is no intraday trade {trade_id!r} that can still be cancelled, "
            f"which is until {rules.cancellation_days} days after its delivery"
        )
        raise rules.error("no-such-trade", reason, "trade_id")
    if match.cancelled:
        raise rules.error("already-cancelled", f"{trade_id} is already cancelled", "trade_id")
    return match


def _reverse(state: IntradayState, trade: Trade, now: int, *, is_closed: bool) -> Iterator[Message]:
    """Undo one side of a trade, in its owner's position and guarantee.

    While the day is open, the guarantee that the trade used is freed. After that its note stands
    and must be paid, and whoever has to pay back owes that as well.
    """
    rules = state.rulebook.on(trade.day)
    reversal = trade.but(
        trade_id=trade.trade_id + REVERSED, power_kw=-trade.power_kw, traded_ms=now
    )
    if not is_closed:
        used_cents = -(trade.secured_cents or 0)
    elif rules.intraday.guarantee_required:
        costs = state.costs(trade.participant, trade.day)
        used_cents = max(0, costs.of_trade(trade.side, trade.price_cents, reversal.energy_wh))
    else:
        used_cents = 0
    yield reversal.but(secured_cents=used_cents)
    positions = state.closed_positions if is_closed else state.positions
    position = positions[f"{trade.day}/{trade.market}/{trade.participant}"]
    yield positions.put(with_trades(position, [reversal], rules.calendar))
    if used_cents:
        yield state.standings.move(trade.participant, used=used_cents)
        yield from cancel_uncovered(state, trade.participant)


def _price_of(state: IntradayState, trade: Trade) -> IntradayPrice:
    length = trade.minutes // state.rulebook.on(trade.day).intraday.minutes
    return IntradayPrice(length=length, **trade.model_dump(include=set(IntradayPrice.model_fields)))


def _sum_up_again(state: IntradayState, cancelled: IntradayPrice) -> Iterator[IntradaySummary]:
    """Rebuild the hour's summary from its other trades. One already published is replaced."""
    summary = emptied(with_match(None, cancelled))
    contract = match_key(cancelled.trade_id).rpartition("/")[0]
    left = [match.sides[0] for match in state.matches.under(contract) if not match.cancelled]
    for trade in sorted(left, key=lambda trade: int(trade.trade_id.rpartition("-")[2])):
        if summary.hour_ms <= trade.traded_ms < summary.hour_ms + HOUR:
            summary = with_match(summary, _price_of(state, trade))
    if summary.key not in state.summaries:
        yield summary
    elif summary.trades:
        state.summaries.put(summary)
    else:
        del state.summaries[summary.key]
