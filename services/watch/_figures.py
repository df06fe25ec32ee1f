"""Volume-weighted prices, candles and the day's indices. They name nobody."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from schemas._summaries import with_match
from schemas.calendar import HOUR, MINUTE
from schemas.messages.intraday import Contract, IntradayPrice, IntradaySummary
from schemas.messages.trades import Trade
from schemas.messages.watch import Candle, IntradayIndices, ProductStatistics
from schemas.rulebooks.sections import Rules
from schemas.units import divide, energy_of

_INDICES = ("base", "peak", "off_peak", "last_hour", "last_three_hours")

Weights = Counter[tuple[str, str]]
"""For each index, its "energy" in Wh and its "value" as price times Wh; and the count of trades."""


def statistics(contract: Contract, trades: Sequence[Trade], rules: Rules) -> ProductStatistics:
    """A product's running figures and candles.

    A candle is summed up as the market's hourly summary is (ANRE 283/2020, point 210).
    """
    day, interval, length = contract
    width_ms = rules.watch.candle_minutes * MINUTE
    summaries: dict[int, IntradaySummary] = {}
    first_cents: dict[int, int] = {}
    for trade in trades:
        start_ms = trade.traded_ms // width_ms * width_ms
        price = IntradayPrice.model_construct(length=length, **vars(trade))
        summaries[start_ms] = with_match(summaries.get(start_ms), price)
        first_cents.setdefault(start_ms, trade.price_cents)
    candles = tuple(
        Candle(
            start_ms=start_ms,
            first_cents=first_cents[start_ms],
            **summary.model_dump(include=set(Candle.model_fields)),
        )
        for start_ms, summary in sorted(summaries.items())
    )
    energy_wh = sum(candle.energy_wh for candle in candles)
    value = sum(trade.price_cents * trade.energy_wh for trade in trades)
    return ProductStatistics(
        day=day,
        interval=interval,
        length=length,
        trades=len(trades),
        energy_wh=energy_wh,
        average_cents=divide(value, energy_wh) if energy_wh else None,
        candles=candles,
    )


def weights_of(contract: Contract, trades: Sequence[Trade], rules: Rules) -> Weights:
    """A product that reaches into the peak counts there with that part of its energy."""
    (day, interval, length), calendar = contract, rules.intraday_calendar
    clocks = calendar.clocks(day)[interval - 1 :][:length]
    peak = sum(rules.publication.peak_from <= e < rules.publication.peak_until for e in clocks)
    closes_ms = calendar.start(day, interval) - rules.intraday.closes_minutes_before * MINUTE
    weights = Weights({("base", "trades"): len(trades)})
    for trade in trades:
        left_ms = closes_ms - trade.traded_ms
        intervals = length, peak, length - peak, *(length * (left_ms <= n * HOUR) for n in (1, 3))
        for index, count in zip(_INDICES, intervals, strict=True):
            energy_wh = energy_of(trade.power_kw, count * calendar.minutes)
            weights[index, "energy"] += energy_wh
            weights[index, "value"] += trade.price_cents * energy_wh
    return weights


def indices(day: date, products: Iterable[Weights]) -> IntradayIndices:
    total = Weights()
    for weights in products:
        total.update(weights)
    prices = {
        f"{index}_cents": divide(total[index, "value"], energy_wh) if energy_wh else None
        for index in _INDICES
        for energy_wh in [total[index, "energy"]]
    }
    return IntradayIndices(
        day=day, trades=total["base", "trades"], energy_wh=total["base", "energy"], **prices
    )
