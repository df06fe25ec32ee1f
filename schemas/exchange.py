"""Adding trades up into the position that the exchange notifies."""

from collections.abc import Iterable
from datetime import date

from schemas.calendar import MINUTE, Calendar
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition, Trade
from schemas.units import value_of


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
    series, midnight = list(position.energy_wh), calendar.at(position.day)
    sold_wh, sold_cents = position.sold_wh, position.sold_cents
    bought_wh, bought_cents = position.bought_wh, position.bought_cents
    for trade in trades:
        first = (trade.start_ms - midnight) // (calendar.minutes * MINUTE)
        count = trade.minutes // calendar.minutes or 1
        energy_wh, sign = trade.energy_wh, trade.side.sign
        for index in range(first, first + count):
            series[index] += sign * (energy_wh // count)
        value_cents = value_of(trade.price_cents, energy_wh)
        if sign > 0:
            sold_wh, sold_cents = sold_wh + energy_wh, sold_cents + value_cents
        else:
            bought_wh, bought_cents = bought_wh + energy_wh, bought_cents + value_cents
    return position.but(
        energy_wh=tuple(series),
        sold_wh=sold_wh,
        sold_cents=sold_cents,
        bought_wh=bought_wh,
        bought_cents=bought_cents,
    )
