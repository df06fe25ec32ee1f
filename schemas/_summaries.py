"""Each hour's trading in a contract (ANRE 283/2020, point 210)."""

from schemas._unchecked import unchecked
from schemas.calendar import HOUR
from schemas.messages.intraday import IntradayPrice, IntradaySummary
from schemas.units import energy_of, value_of

_new_summary = unchecked(IntradaySummary)


def with_match(so_far: IntradaySummary | None, match: IntradayPrice) -> IntradaySummary:
    price, energy_wh = match.price_cents, energy_of(match.power_kw, match.minutes)
    so_far = so_far if so_far and so_far.trades else None
    return _new_summary(
        day=match.day,
        interval=match.interval,
        length=match.length,
        hour_ms=match.traded_ms // HOUR * HOUR,
        trades=1 + (so_far.trades if so_far else 0),
        energy_wh=energy_wh + (so_far.energy_wh if so_far else 0),
        value_cents=value_of(price, energy_wh) + (so_far.value_cents if so_far else 0),
        lowest_cents=min(price, so_far.lowest_cents) if so_far else price,
        highest_cents=max(price, so_far.highest_cents) if so_far else price,
        last_cents=price,
    )


def emptied(summary: IntradaySummary) -> IntradaySummary:
    """The same hour and contract, with no trade."""
    return summary.but(
        trades=0, energy_wh=0, value_cents=0, lowest_cents=0, highest_cents=0, last_cents=0
    )
