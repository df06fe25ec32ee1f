"""What the market operator publishes of its markets (ANRE 283/2020, points 209, 210, 739, 741)."""

from collections.abc import Iterator

from schemas.calendar import Calendar, instant_text
from schemas.files.iec62325 import transparency as xml
from schemas.files.series import Measure, Row, Series
from schemas.messages.bilateral import BilateralPosition
from schemas.messages.day_ahead import DayAheadPrices, OfferedCapacity
from schemas.messages.day_ahead_results import AggregateCurves
from schemas.messages.intraday import IntradayPrice, IntradaySummary
from schemas.messages.terms import Market, Side
from schemas.messages.trades import REVERSED, Trade
from schemas.rulebooks.sections import Rules
from schemas.units import WH_PER_MWH, divide, energy_of, money_text, mw_text, mwh_text
from services.publication.dataset import NEXT_DAY, WHEN_KNOWN, Dataset, Edition
from streams.catalogue import day_ahead, intraday
from streams.catalogue.bilateral import BILATERAL_POSITIONS
from streams.catalogue.exchange import TRADES


def price_indices(prices: DayAheadPrices, rules: Rules) -> dict[str, int | None]:
    """The mean price of the whole day, of the peak hours, and of the rest."""
    clocks = Calendar(rules.market.time_zone, prices.minutes).clocks(prices.day)
    groups: dict[str, list[int]] = {"base": list(prices.price_cents), "peak": [], "off_peak": []}
    for clock, price_cents in zip(clocks, prices.price_cents, strict=True):
        is_peak = rules.publication.peak_from <= clock < rules.publication.peak_until
        groups["peak" if is_peak else "off_peak"].append(price_cents)
    return {name: divide(sum(each), len(each)) if each else None for name, each in groups.items()}


def _home_prices(edition: Edition) -> list[DayAheadPrices]:
    found = edition.latest(day_ahead.DAY_AHEAD_PRICES, DayAheadPrices)
    return [prices for prices in found if prices.zone == edition.rules.market.zone]


def _prices(edition: Edition) -> list[Series]:
    return [Series("", Measure.PRICE, prices.price_cents) for prices in _home_prices(edition)]


def _volumes(edition: Edition) -> Iterator[Series]:
    for prices in _home_prices(edition):
        yield Series("sold", Measure.POWER, prices.sold_kw)
        yield Series("bought", Measure.POWER, prices.bought_kw)


def _indices(edition: Edition) -> Iterator[Row]:
    for prices in sorted(_home_prices(edition), key=lambda each: each.day):
        indices = price_indices(prices, edition.rulebook.on(prices.day))
        texts = {f"{name}_price": c if c is None else money_text(c) for name, c in indices.items()}
        yield {"day": str(prices.day), **texts}


def _curves(edition: Edition) -> Iterator[Row]:
    found = edition.latest(day_ahead.CURVES, AggregateCurves)
    for curves in sorted(found, key=lambda each: (each.zone, each.interval)):
        sides = {
            Side.SELL: zip(curves.supply_price_cents, curves.supply_kw, strict=True),
            Side.BUY: zip(curves.demand_price_cents, curves.demand_kw, strict=True),
        }
        for side, points in sides.items():
            place: Row = {"zone": curves.zone, "interval": curves.interval, "side": side}
            yield from (
                place | {"price": money_text(p), "total_mw": mw_text(kw)} for p, kw in points
            )


def _capacities(edition: Edition) -> Iterator[Series]:
    for each in edition.latest(day_ahead.CAPACITIES, OfferedCapacity):
        yield Series("", Measure.POWER, each.power_kw, border=(each.from_zone, each.to_zone))


def _intraday_trades(edition: Edition) -> Iterator[Row]:
    """A row for each intraday trade, leaving out cancelled ones and their reversals."""
    trades = edition.every(intraday.INTRADAY_PRICES, IntradayPrice)
    cancelled = {trade.trade_id.removesuffix(REVERSED) for trade in trades if trade.power_kw < 0}
    for trade in trades:
        if trade.trade_id.removesuffix(REVERSED) in cancelled:
            continue
        yield {
            "traded": instant_text(trade.traded_ms),
            "start": instant_text(trade.start_ms),
            "minutes": trade.minutes,
            "price": money_text(trade.price_cents),
            "mw": mw_text(trade.power_kw),
        }


def _intraday_hours(edition: Edition) -> Iterator[Row]:
    latest = {h.key: h for h in edition.every(intraday.INTRADAY_SUMMARIES, IntradaySummary)}
    for hour in (hour for hour in latest.values() if hour.trades):
        yield {
            "traded_from": instant_text(hour.hour_ms),
            "interval": hour.interval,
            "length": hour.length,
            "trades": hour.trades,
            "mwh": mwh_text(hour.energy_wh),
            "lowest_price": money_text(hour.lowest_cents),
            "mean_price": money_text(divide(hour.value_cents * WH_PER_MWH, hour.energy_wh)),
            "highest_price": money_text(hour.highest_cents),
            "last_price": money_text(hour.last_cents),
        }


def _traded(edition: Edition) -> Iterator[Series]:
    calendar = edition.rules.calendar
    sales = [trade for trade in edition.every(TRADES, Trade) if trade.side is Side.SELL]
    for market in Market:
        sold_wh = [0] * calendar.count(edition.day)
        for trade in (sale for sale in sales if sale.market is market):
            first, minutes = calendar.locate(trade.start_ms)[1] - 1, calendar.minutes
            for index in range(first, first + max(1, trade.minutes // minutes)):
                sold_wh[index] += energy_of(trade.power_kw, min(minutes, trade.minutes))
        yield Series(market.value, Measure.ENERGY, sold_wh)
    positions = edition.latest(BILATERAL_POSITIONS, BilateralPosition)
    sold = ([energy_of(max(kw, 0), calendar.minutes) for kw in p.power_kw] for p in positions)
    yield Series("bilateral", Measure.ENERGY, edition.total(sold))


DATASETS = (
    Dataset("day-ahead-prices", "Day-ahead prices", "741.1", WHEN_KNOWN, _prices, xml.PRICES),
    Dataset("day-ahead-volumes", "Day-ahead volumes", "741.1", WHEN_KNOWN, _volumes, xml.TRADED),
    Dataset("day-ahead-curves", "Supply and demand curves", "741.3", WHEN_KNOWN, _curves),
    Dataset(
        "price-indices", "Base, peak and off-peak prices", "743", WHEN_KNOWN, _indices, per="month"
    ),
    Dataset(
        "transfer-capacities",
        "Capacity offered to the auction",
        "736.2k",
        WHEN_KNOWN,
        _capacities,
        xml.CAPACITIES,
    ),
    Dataset("intraday-hours", "Intraday trading, hour by hour", "210", WHEN_KNOWN, _intraday_hours),
    Dataset("intraday-trades", "Intraday trades", "209, 741.4", NEXT_DAY, _intraday_trades),
    Dataset("traded-energy", "Energy sold in each market", "739", NEXT_DAY, _traded, xml.TRADED),
)
