"""Months in which only the first interval has anything."""

from datetime import date

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.settlement_input import DayInput, SystemFigures
from services.settlement.month import settle_month
from tests.scene import cents, rules, wh

FIRST = date(2025, 6, 1)
MOLDOVA, ROMANIA = rules(), rules("romania")


def trade(product, direction, price, ordered, delivered=None, band=0, share=1, **more):
    return BalancingTrade(
        activation_id="",
        interval=1,
        product=product,
        direction=direction,
        price_cents=cents(price),
        ordered_wh=wh(ordered),
        delivered_wh=wh(ordered if delivered is None else delivered),
        band_wh=wh(band),
        balancing_share_ppm=int(share * 10**6),
        **more,
    )


def first(value, count=24):
    return (value,) + (0,) * (count - 1)


def figures(count=24, **values):
    return SystemFigures(**{name: first(value, count) for name, value in values.items()})


def day_input(positions, trades, count=24, notional=(), **more):
    """A position is (contracted, metered). A party named PURE-… is a pure trader."""
    contracted = [
        ContractedPosition(
            party=party,
            day=FIRST,
            energy_wh=first(wh(sold), count),
            planned_wh=(),
            pure_trader=party.startswith("PURE"),
        )
        for party, (sold, _) in positions.items()
    ]
    metered = [
        MeteredPosition(party=party, day=FIRST, energy_wh=first(wh(made), count))
        for party, (_, made) in positions.items()
    ]
    balancing = [
        BalancingEnergy(unit=p, provider=p, party=p, day=FIRST, trades=own, notional=notional)
        for p, own in trades.items()
    ]
    fields = {"day_ahead_price_cents": (cents(1000),) * count} | more
    return DayInput(
        day=FIRST, contracted=contracted, metered=metered, balancing=balancing, **fields
    )


def settle(positions=None, more=None, **trades):
    return settle_month("2025-06", [day_input(positions or {}, trades, **more or {})], MOLDOVA)


def first_prices(month):
    return month.days[FIRST].prices[0]


def lei(month, party, charge):
    return month.accounts[party].amount_cents[charge] / 100
