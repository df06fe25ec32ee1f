"""The monthly report to the regulator, and its public summary (ANRE 283/2020, points 739-747)."""

from collections import Counter
from collections.abc import Iterable, Iterator

from schemas.files.series import Row
from schemas.messages.bilateral import BilateralPosition
from schemas.messages.terms import Market, Side
from schemas.messages.trades import ExchangePosition
from schemas.units import decimal_text, divide, energy_of, mwh_text
from services.publication.dataset import NEXT_DAY, Dataset, Edition
from streams.catalogue.bilateral import BILATERAL_POSITIONS
from streams.catalogue.exchange import EXCHANGE_POSITIONS

BILATERAL = "bilateral"


def herfindahl_hirschman(sizes: Iterable[int]) -> int | None:
    """The sum of the squared shares in percent: 10,000 for a monopoly (point 747).

    >>> herfindahl_hirschman([50, 30, 20])
    3800
    """
    listed = list(sizes)
    whole = sum(listed)
    return divide(10_000 * sum(size**2 for size in listed), whole**2) if whole else None


def _percent(part: int, whole: int) -> str | None:
    return decimal_text(divide(10_000 * part, whole), 2) if whole else None


def _traded_wh(edition: Edition) -> dict[tuple[str, Side], Counter[str]]:
    """Each participant's energy, by market and side."""
    traded: dict[tuple[str, Side], Counter[str]] = {
        (market, side): Counter() for market in (*Market, BILATERAL) for side in Side
    }
    for position in edition.latest(EXCHANGE_POSITIONS, ExchangePosition):
        traded[position.market, Side.SELL][position.participant] += position.sold_wh
        traded[position.market, Side.BUY][position.participant] += position.bought_wh
    for net in edition.latest(BILATERAL_POSITIONS, BilateralPosition):
        minutes = edition.rulebook.on(net.day).market.minutes
        for side in Side:
            power_kw = sum(max(side.sign * each, 0) for each in net.power_kw)
            traded[BILATERAL, side][net.participant] += energy_of(power_kw, minutes)
    return {place: +energy for place, energy in traded.items()}


def summary(edition: Edition) -> Iterator[Row]:
    """The monitoring report's totals (points 739.1-739.6 and 745). It names nobody."""
    traded = _traded_wh(edition)
    for (market, side), energy in traded.items() if any(traded.values()) else ():
        all_markets = sum(each.total() for (_, other), each in traded.items() if other is side)
        yield {
            "market": market,
            "side": side,
            "mwh": mwh_text(energy.total()),
            "percent_of_all_markets": _percent(energy.total(), all_markets),
            "participants": len(energy),
            "herfindahl_hirschman": herfindahl_hirschman(energy.values()),
        }


def shares(edition: Edition) -> Iterator[Row]:
    """The participants' market shares, largest first (point 739.7)."""
    for (market, side), energy in _traded_wh(edition).items():
        for participant, energy_wh in sorted(energy.items(), key=lambda each: (-each[1], each[0])):
            yield {
                "market": market,
                "side": side,
                "participant": participant,
                "mwh": mwh_text(energy_wh),
                "percent": _percent(energy_wh, energy.total()),
            }


def _report(edition: Edition) -> Iterator[Row]:
    """Each market's side in total, and then its participants."""
    named = list(shares(edition))
    for total in summary(edition):
        place = {name: total[name] for name in ("market", "side")}
        yield place | {"participant": None, "mwh": None, "percent": "100.00"} | total
        yield from (row for row in named if row.items() >= place.items())


DATASETS = (
    Dataset(
        "monthly-summary", "Volumes and concentration", "739, 745", NEXT_DAY, summary, per="month"
    ),
)
REGULATORS_REPORT = Dataset(
    "monthly-report",
    "The monthly report to the regulator",
    "742, 747",
    NEXT_DAY,
    _report,
    per="month",
)
