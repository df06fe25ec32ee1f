"""Adding trades up into the position that the exchange notifies."""

from collections.abc import Iterable
from datetime import date

from schemas.calendar import MINUTE, Calendar
from schemas.messages.terms import Market, Side
from schemas.messages.trades import ExchangePosition, Trade


def no_trades(market: Market, participant: str, day: date, calendar: Calendar) -> ExchangePosition:
    return ExchangePosition(
        market=market, participant=participant, day=day, energy_wh=(0,) * calendar.count(day)
    )


def with_trades(
    position: ExchangePosition, trades: Iterable[Trade], calendar: Calendar
) -> ExchangePosition:
    """Spread each trade evenly over the settlement intervals that it covers.

    ANRE 283/2020, points 137 and 206; OPCOM day-ahead procedure, 6.2.46.
    """
    series = list(position.energy_wh)
    energy = {Side.SELL: position.sold_wh, Side.BUY: position.bought_wh}
    money = {Side.SELL: position.sold_cents, Side.BUY: position.bought_cents}
    for trade in trades:
        first = (trade.start_ms - calendar.at(position.day)) // (calendar.minutes * MINUTE)
        count = max(1, trade.minutes // calendar.minutes)
        energy_wh = trade.energy_wh
        for index in range(first, first + count):
            series[index] += trade.side.sign * (energy_wh // count)
        energy[trade.side] += energy_wh
        money[trade.side] += trade.value_cents
    return position.but(
        energy_wh=tuple(series),
        sold_wh=energy[Side.SELL],
        sold_cents=money[Side.SELL],
        bought_wh=energy[Side.BUY],
        bought_cents=money[Side.BUY],
    )
