"""Between price files and a running market."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from pathlib import Path
from uuid import uuid4

from infra._stored_rulebook import rulebook_in_force
from infra.replay.report import Report
from infra.service import bus_of
from infra.settings import Settings
from schemas.calendar import instant_text, time_zone
from schemas.errors import InputError
from schemas.files.iec62325.publication import price_publication
from schemas.files.opcom import TIME_ZONE
from schemas.files.price_curve import DAY_AHEAD, PriceCurve, by_day
from schemas.files.prices import read_prices
from schemas.messages.base import Tick
from schemas.messages.day_ahead import DayAheadPrices, ReferencePrices
from schemas.messages.terms import MAX_PRICE_CENTS
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import money_text, rounded
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.gateway import CLOCK
from streams.client import Client


def _read(
    paths: Sequence[Path], currency: str | None, zone: str | None, say: Callable[[str], None]
) -> list[PriceCurve]:
    """The price curves in some files.

    `currency` and `zone` hold where a file does not give its own.
    """
    if currency and not re.fullmatch("[A-Z]{3}", currency):
        raise InputError(f"--currency, value {currency!r}: expected a code such as RON or EUR")
    try:
        zone = time_zone(zone or TIME_ZONE).key
    except ValueError as rule:
        raise InputError(f"--time-zone: {rule}") from None
    found = []
    for path in paths:
        curves = read_prices(path, zone)
        notes = dict.fromkeys(note for curve in curves for note in curve.notes)
        if count := sum(curve.rounded for curve in curves):
            notes[f"{count:,} prices are rounded to the cent, halves away from zero."] = None
        for own in sorted({curve.currency for curve in curves}):
            if not (own or currency):
                notes["It names no currency; give one with --currency."] = None
            elif currency and own not in ("", currency) and own != "lei":
                raise InputError(f"--currency, value {currency!r}: {path.name} is in {own}")
        for note in notes:
            say(f"{path.name}: {note}")
        found += [replace(curve, currency=currency or curve.currency) for curve in curves]
    return found


def list_prices(
    paths: Sequence[Path],
    currency: str | None = None,
    zone: str | None = None,
    say: Callable[[str], None] = lambda _: None,
) -> Report:
    rows = [
        {
            "area": curve.area,
            "kind": curve.kind,
            "start": instant_text(point.start_ms),
            "minutes": point.minutes,
            "price": money_text(point.price_cents),
            "currency": curve.currency,
        }
        for curve in _read(paths, currency, zone, say)
        for point in curve.points
    ]
    return {"prices": rows}


def import_prices(
    paths: Sequence[Path],
    rate: str | None,
    settings: Settings,
    say: Callable[[str], None],
    currency: str | None = None,
) -> None:
    curves = [curve for curve in _read(paths, currency, None, say) if curve.kind == DAY_AHEAD]
    with Client(bus_of(settings)) as client:
        requests = reference_prices(curves, rate, rulebook_in_force(client.bus, settings), say)
        answers = client.submit(requests)
    for request, answer in zip(requests, answers, strict=True):
        say(f"{request.day}: {answer}")
    if refused := sum(not answer.accepted for answer in answers):
        raise InputError(f"the market refused {refused} of the {len(answers)} days")


def reference_prices(
    curves: Sequence[PriceCurve], rate: str | None, rulebook: Rulebook, say: Callable[[str], None]
) -> list[ReferencePrices]:
    """A day that the files cover only in part is left out, and never filled with zeros."""
    sources = sorted({f"{curve.area} in {curve.currency}" for curve in curves})
    if len(sources) != 1:
        found = ", ".join(sources) or "none"
        raise InputError(f"expected day-ahead prices of one area in one currency, got {found}")
    market = rulebook.on(rulebook.day_of(curves[0].points[0].start_ms)).market
    factor = _factor(rate, curves[0].currency, market.currency)
    requests = []
    for day, minutes, prices in by_day((p for c in curves for p in c.points), market.time_zone):
        known = tuple(rounded(price * factor) for price in prices if price is not None)
        if len(known) < len(prices):
            say(f"{day}: left out, with {len(known)} of {len(prices)} prices in {market.time_zone}")
        elif max(map(abs, known)) > MAX_PRICE_CENTS:
            raise InputError(f"--rate, value {rate!r}: the prices of {day} become too large")
        else:
            name = f"reference-{uuid4()}"
            requests.append(
                ReferencePrices(submission_id=name, day=day, minutes=minutes, price_cents=known)
            )
    if not requests:
        raise InputError(f"the files hold no whole day in {market.time_zone}")
    return requests


def _factor(rate: str | None, theirs: str, ours: str) -> Fraction:
    if rate is None and not theirs:
        raise InputError(f"the files name no currency; give --currency {ours}, or a --rate to it")
    if rate is None and theirs == ours:
        return Fraction(1)
    if theirs == ours:
        raise InputError(f"--rate, value {rate!r}: the prices are already in {ours}")
    if rate is None or not re.fullmatch(r"(?=.*[1-9])\d{1,6}(\.\d{1,10})?", rate, re.ASCII):
        raise InputError(
            f"--rate, value {rate!r}: expected the {ours} that one {theirs or 'unit'} is worth"
        )
    return Fraction(rate)


def export_prices(day: date, settings: Settings) -> bytes:
    with Client(bus_of(settings)) as client:
        rules = rulebook_in_force(client.bus, settings).on(day)
        for prices in reversed(client.read(DAY_AHEAD_PRICES, DayAheadPrices)):
            if (prices.day, prices.zone) == (day, rules.market.zone):
                return price_publication(prices, client.read(CLOCK, Tick)[-1].at_ms, rules)
    raise InputError(f"{rules.market.zone} has no prices for {day}")
