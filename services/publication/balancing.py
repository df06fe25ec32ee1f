"""What is published of balancing and imbalances (ANRE 283/2020, point 736.4)."""

from collections.abc import Callable, Iterator
from itertools import product as pairs

from schemas.calendar import MINUTE, days_of, month_of
from schemas.files.iec62325 import transparency as xml
from schemas.files.series import Measure, Row, Series
from schemas.messages.balancing import WHOLE_SHARE, BalancingEnergy, BalancingTrade
from schemas.messages.balancing_offers import AvailableEnergy
from schemas.messages.settlement import ImbalancePrices, ResidualNote, Statement, SystemResult
from schemas.messages.terms import Direction, Product
from schemas.units import divide, money_text
from services.publication.dataset import EACH_INTERVAL, WHEN_KNOWN, WHEN_SETTLED, Dataset, Edition
from streams.catalogue.balancing import AVAILABLE_ENERGY, BALANCING_ENERGY
from streams.catalogue.settlement import IMBALANCE_PRICES, STATEMENTS, SYSTEM_RESULTS

_ByInterval = list[list[BalancingTrade]]


def _available(edition: Edition) -> Iterator[Series]:
    units = edition.latest(AVAILABLE_ENERGY, AvailableEnergy)
    for kind in pairs(Product, Direction) if units else ():
        parts = (s.power_kw for u in units for s in u.series if (s.product, s.direction) == kind)
        yield Series("", Measure.POWER, edition.total(parts), *kind)


def _trades(edition: Edition) -> dict[tuple[Product, Direction], _ByInterval]:
    """A day's balancing trades by product and direction; none if its market never opened."""
    units = edition.latest(BALANCING_ENERGY, BalancingEnergy)
    if not units and not edition.latest(AVAILABLE_ENERGY, AvailableEnergy):
        return {}
    starts = edition.rules.calendar.starts(edition.day)
    found: dict[tuple[Product, Direction], _ByInterval] = {
        kind: [[] for _ in starts] for kind in pairs(Product, Direction)
    }
    for trade in (trade for unit in units for trade in unit.trades):
        found[trade.product, trade.direction][trade.interval - 1].append(trade)
    return found


def _by_purpose(edition: Edition, energy: Callable[[BalancingTrade], int]) -> Iterator[Series]:
    for kind, intervals in _trades(edition).items():
        whole = [sum(map(energy, trades)) for trades in intervals]
        weighted = (sum(energy(t) * t.balancing_share_ppm for t in trades) for trades in intervals)
        balancing = [divide(each, WHOLE_SHARE) for each in weighted]
        yield Series("balancing", Measure.ENERGY, balancing, *kind)
        congestion = [total - part for total, part in zip(whole, balancing, strict=True)]
        yield Series("congestion", Measure.ENERGY, congestion, *kind)


def _activated(edition: Edition) -> Iterator[Series]:
    return _by_purpose(edition, lambda trade: trade.ordered_wh)


def _delivered(edition: Edition) -> Iterator[Series]:
    if edition.every(IMBALANCE_PRICES, ImbalancePrices):
        yield from _by_purpose(edition, lambda trade: trade.physical_wh)


def _activation_prices(edition: Edition) -> Iterator[Series]:
    """Weighted by energy. Those of aFRR come out within the hour, the others the day after."""
    for (product, direction), intervals in _trades(edition).items():
        if product is Product.AFRR or edition.now >= edition.end_ms:
            yield Series("", Measure.PRICE, [*map(_mean_price, intervals)], product, direction)


def _mean_price(trades: list[BalancingTrade]) -> int | None:
    ordered_wh = sum(trade.ordered_wh for trade in trades)
    value = sum(trade.ordered_wh * trade.price_cents for trade in trades)
    return divide(value, ordered_wh) if ordered_wh else None


def _imbalance_prices(edition: Edition) -> Iterator[Series]:
    for prices in edition.every(IMBALANCE_PRICES, ImbalancePrices)[-1:]:
        yield Series("deficit", Measure.PRICE, prices.deficit_price_cents)
        yield Series("surplus", Measure.PRICE, prices.surplus_price_cents)


def _imbalances(edition: Edition) -> Iterator[Series]:
    calendar, month = edition.rules.calendar, month_of(edition.day)
    first = (edition.start_ms - calendar.at(days_of(month)[0])) // (calendar.minutes * MINUTE)
    for system in edition.every(SYSTEM_RESULTS, SystemResult)[-1:]:
        parties = [
            statement.imbalance_wh[first : first + calendar.count(edition.day)]
            for statement in edition.source.latest(STATEMENTS, Statement, month)
            if statement.run == system.run and statement.imbalance_wh
        ]
        yield Series("system", Measure.ENERGY, system.imbalance_wh)
        for name, sign in (("surpluses", 1), ("deficits", -1)):
            total = edition.total([max(sign * wh, 0) for wh in party] for party in parties)
            yield Series(name, Measure.ENERGY, total)


def _financial_balance(edition: Edition) -> Iterator[Row]:
    for note in edition.every(SYSTEM_RESULTS, ResidualNote)[-1:]:
        terms = [
            *((part.name, part.amount_cents) for part in note.parts),
            ("residual", note.residual_cents),
        ]
        for name, amount_cents in terms:
            yield {"run": note.run, "item": name, "cost": money_text(amount_cents)}


DATASETS = (
    Dataset(
        "available-balancing",
        "Balancing power available",
        "736.4c, 736.4d",
        WHEN_KNOWN,
        _available,
        xml.AVAILABLE,
    ),
    Dataset(
        "activated-energy",
        "Balancing energy ordered",
        "736.4e, 736.4g",
        EACH_INTERVAL,
        _activated,
        xml.ACTIVATED,
    ),
    Dataset(
        "activation-prices",
        "Prices of balancing energy",
        "736.4i-k",
        EACH_INTERVAL,
        _activation_prices,
        xml.ACTIVATION_PRICES,
    ),
    Dataset(
        "delivered-energy",
        "Balancing energy delivered",
        "736.4f, 736.4h",
        WHEN_SETTLED,
        _delivered,
        xml.ACTIVATED,
    ),
    Dataset(
        "imbalance-prices",
        "Imbalance prices",
        "736.4l",
        WHEN_SETTLED,
        _imbalance_prices,
        xml.IMBALANCE_PRICES,
        is_settled=True,
    ),
    Dataset(
        "imbalances",
        "Imbalances of the system and of all parties",
        "736.4m, 736.4n",
        WHEN_SETTLED,
        _imbalances,
        xml.IMBALANCE_VOLUMES,
        is_settled=True,
    ),
    Dataset(
        "financial-balance",
        "The cost of balancing before redistribution",
        "736.4o",
        WHEN_SETTLED,
        _financial_balance,
        per="month",
    ),
)
