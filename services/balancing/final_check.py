"""After the gate, what is missing is offered by default (ANRE 283/2020, points 314-316, 334)."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import repeat

from schemas.calendar import MINUTE
from schemas.messages.balancing_offers import DailyOffer, OfferCurve
from schemas.messages.base import Message
from schemas.messages.registry import Unit
from schemas.series import Series
from services.balancing.availability import announce
from services.balancing.state import BalancingState


def make_firm(state: BalancingState, day: date, units: Iterable[Unit]) -> Iterator[Message]:
    """Each unit's complete offer, and what that makes available. It can be done again.

    Where offers are voluntary, nothing is added (ANRE order 127/2021, annex 1, art. 39).
    """
    tested = state.under_test(day)
    providing = [unit for unit in units if unit.products and unit.code not in tested]
    prices = default_prices(state, day) if providing else ()
    is_compulsory = state.rulebook.on(day).balancing.default_offers
    for unit in providing:
        sent = state.offers.get(f"{day}/{unit.code}")
        curves = sent.curves if sent and sent.provider == unit.owner else ()
        curves = curves or (OfferCurve(),) * len(prices)
        if is_compulsory:
            curves = tuple(map(_completed, curves, repeat(unit), prices))
        standing = [
            offer
            for offer in state.standing.under(unit.code)
            if offer.first_day <= day and offer.participant == unit.owner
        ]
        firm = DailyOffer(
            unit=unit.code,
            provider=unit.owner,
            day=day,
            curves=curves,
            start_up_cents=standing[-1].start_up_cents if standing else 0,
            hot_reserve_cents=standing[-1].hot_reserve_cents if standing else 0,
        )
        yield state.offers.put(firm)
        yield from announce(state, unit.code, day)


def _as_sent(curve: OfferCurve) -> OfferCurve:
    """Without the pairs that the market added by default."""
    offered = len(curve.power_kw) - curve.defaults
    return curve.but(
        price_cents=curve.price_cents[:offered], power_kw=curve.power_kw[:offered], defaults=0
    )


def _completed(curve: OfferCurve, unit: Unit, price_cents: int) -> OfferCurve:
    """A generator offers all of its capacity (point 293); a load only what it wants to (294)."""
    sent = _as_sent(curve)
    prices, powers = sent.price_cents, sent.power_kw
    minimum_kw = 0 if powers else unit.minimum_kw
    missing = () if unit.is_load else (minimum_kw, unit.installed_kw - minimum_kw - sum(powers))
    added = tuple(power_kw for power_kw in missing if power_kw > 0)
    return OfferCurve(
        price_cents=prices + (price_cents,) * len(added),
        power_kw=powers + added,
        defaults=len(added),
        bids=curve.bids,
    )


def default_prices(state: BalancingState, day: date) -> Series:
    """The day-ahead prices, or those of the last day of the same kind (point 316.2)."""
    rules = state.rulebook.on(day)
    calendar, working = rules.calendar, rules.working_days
    if own := state.prices.get(str(day)):
        return own.by_interval(calendar.minutes)
    alike = [
        p for p in state.prices.values() if p.day < day and (p.day in working) == (day in working)
    ]
    if not alike:
        return (rules.day_ahead.first_price_cents,) * calendar.count(day)
    model = max(alike, key=lambda prices: prices.day)
    known, clocks = model.by_interval(calendar.minutes), calendar.clocks(day)
    elapsed = (calendar.at(model.day, clock) - calendar.at(model.day) for clock in clocks)
    return tuple(known[ms // (calendar.minutes * MINUTE)] for ms in elapsed)
