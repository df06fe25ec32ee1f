"""Correcting the trades after an upheld contest (ANRE 283/2020, point 142).

No trade is rewritten. A wrong one is reversed by its negative, and the right one follows.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from schemas.calendar import MINUTE
from schemas.exchange import no_trades, with_trades
from schemas.messages.base import Message
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.day_ahead_results import ConfirmedTrade, DecideContest
from schemas.messages.terms import Market, Side
from schemas.messages.trades import REVERSED, Trade
from services.day_ahead.correction_checks import checked_changes, confirmed_lines
from services.day_ahead.guarantees import full_value, use_for
from services.day_ahead.revisions import issue
from services.day_ahead.state import DayAheadState
from services.day_ahead.trades import Place, trade_at


def correct(state: DayAheadState, request: DecideContest) -> Iterator[Message]:
    day, now = request.day, state.time_of(request)
    changes = checked_changes(state, request)
    by_participant: defaultdict[str, dict[Place, int]] = defaultdict(dict)
    for place, change_kw in sorted(changes.items()):
        by_participant[place.participant][place] = change_kw
    for participant, own in by_participant.items():
        yield from _correct(state, participant, day, own, now)
    yield from _volumes(state, day, changes)
    # The marker again, on which invoicing revises the day's notes.
    yield state.markers["day-ahead"]


def _correct(
    state: DayAheadState, participant: str, day: date, changes: Mapping[Place, int], now: int
) -> Iterator[Message]:
    """One participant's trades, position, confirmation and guarantee."""
    rules, lines = state.rulebook.on(day), confirmed_lines(state, participant, day)
    earlier, costs = state.confirmed.get(f"{day}/{participant}"), state.costs(participant, day)
    revision, used_cents, bought_cents = (earlier.revision + 1 if earlier else 1), 0, 0

    def traded(place: Place, power_kw: int) -> Trade:
        price_cents = state.prices[f"{day}/{place.zone}"].price_cents[place.interval - 1]
        return trade_at(place, day, price_cents, power_kw, now, rules)

    for place, change_kw in changes.items():
        line = lines.pop(place, None)
        wrong = traded(place, line.power_kw if line else 0)
        right = wrong.but(
            trade_id=f"{wrong.trade_id}-r{revision}", power_kw=wrong.power_kw + change_kw
        )
        cents = use_for(right, full_value(right, costs) - full_value(wrong, costs), rules)
        if line:
            reversal = wrong.but(trade_id=line.trade_id + REVERSED, power_kw=-line.power_kw)
            yield reversal.but(secured_cents=0 if right.power_kw else cents)
        if right.power_kw:
            yield right.but(secured_cents=cents)
            lines[place] = _line(right, line)
        used_cents += cents
        bought_cents += cents if change_kw > 0 else 0
    # Giving back the proceeds of a reversed trade needs no cover, but trading more does.
    state.standings.require_free(participant, bought_cents, rules.day_ahead, "corrections")
    if any(place.zone == rules.market.zone for place in changes):
        at_home = (traded(p, g.power_kw) for p, g in lines.items() if p.zone == rules.market.zone)
        nothing = no_trades(Market.DAY_AHEAD, participant, day, rules.calendar)
        yield with_trades(nothing, at_home, rules.calendar)
    until = now + rules.day_ahead.contest_minutes * MINUTE
    until = max(until, earlier.contest_until_ms) if earlier else until
    yield from issue(state, participant, day, (lines[place] for place in sorted(lines)), until)
    if used_cents:
        yield state.standings.move(participant, used=used_cents)


def _line(trade: Trade, earlier: ConfirmedTrade | None) -> ConfirmedTrade:
    """A confirmation's line for a corrected trade. It still shows what was offered."""
    terms = trade.model_dump(include=set(ConfirmedTrade.model_fields))
    if earlier is None:
        return ConfirmedTrade(**terms)
    return earlier.but(**terms, block_kw=min(earlier.block_kw, trade.power_kw))


def _volumes(
    state: DayAheadState, day: date, changes: Mapping[Place, int]
) -> Iterator[DayAheadPrices]:
    """The published prices again, with the corrected volumes.

    The prices stay. Purchases change by as much as sales do.
    """
    more_kw: Counter[tuple[str, int]] = Counter()
    for place, change_kw in changes.items():
        more_kw[place.zone, place.interval] += change_kw if place.side is Side.SELL else 0
    for zone in sorted({zone for (zone, _), power_kw in more_kw.items() if power_kw}):
        prices = state.prices[f"{day}/{zone}"]
        sold_kw, bought_kw = (
            tuple(power_kw + more_kw[zone, interval] for interval, power_kw in enumerate(series, 1))
            for series in (prices.sold_kw, prices.bought_kw)
        )
        yield state.prices.put(prices.but(sold_kw=sold_kw, bought_kw=bought_kw))
