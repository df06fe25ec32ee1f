"""A month's settlement input as a folder of files, read into the messages that would carry it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TypeVar

from schemas.calendar import days_of, instant_text
from schemas.errors import InputError
from schemas.files.quantities import energy_wh, identifier, price_cents, share_ppm
from schemas.files.table import Row, read_table
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.day_ahead import DayAheadPrices, PriceBasis
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.terms import Direction, Product
from schemas.rulebooks.rulebook import Rulebook, read_toml

T = TypeVar("T")
ACTIVATION_COLUMNS = ("party", "start", "product", "direction", "price", "ordered", "delivered")


@dataclass(frozen=True)
class MonthFiles:
    prices: list[DayAheadPrices]
    contracted: list[ContractedPosition]
    metered: list[MeteredPosition]
    balancing: list[BalancingEnergy]


class _Month:
    """The month's intervals by their first instant."""

    def __init__(self, month: str, rulebook: Rulebook) -> None:
        self.name = month
        self.starts = {day: rulebook.on(day).calendar.starts(day) for day in days_of(month)}
        self.places = {
            start: (day, interval)
            for day, starts in self.starts.items()
            for interval, start in enumerate(starts, 1)
        }

    def start_of(self, row: Row) -> int:
        start = row.instant("start")
        if start not in self.places:
            raise row.error("start", f"expected the first instant of an interval of {self.name}")
        return start

    def put(self, series: dict[int, T], row: Row, value: T) -> None:
        if (start := self.start_of(row)) in series:
            raise row.error("start", "this interval is given twice")
        series[start] = value

    def by_day(self, series: Mapping[int, T], whose: str) -> Iterator[tuple[date, list[T]]]:
        if len(series) < len(self.places):
            gaps = [start for start in self.places if start not in series]
            named = ", ".join(map(instant_text, gaps[:5])) + (", ..." if len(gaps) > 5 else "")
            raise InputError(
                f"{whose} has a gap in {self.name}: no row for {len(gaps)} of its "
                f"{len(self.places)} intervals, missing {named}"
            )
        for day, starts in self.starts.items():
            yield day, [series[start] for start in starts]


def with_parameters(rulebook: Rulebook, folder: Path) -> Rulebook:
    """The rulebook with the folder's own coefficients, if it has any."""
    path = folder / "parameters.toml"
    return (
        rulebook.with_values(path.name, {"settlement": read_toml(path)})
        if path.exists()
        else rulebook
    )


def read_month(folder: Path, month_name: str, rulebook: Rulebook) -> MonthFiles:
    if not folder.is_dir():
        raise InputError(f"{folder}: expected a folder with positions.csv in it")
    month = _Month(month_name, rulebook)
    contracted, metered = _positions(folder / "positions.csv", month)
    parties = {position.party for position in metered}
    return MonthFiles(
        list(_prices(folder / "system.csv", month, rulebook)),
        contracted,
        metered,
        _balancing(folder / "activations.csv", month, parties),
    )


def _positions(path: Path, month: _Month) -> tuple[list[ContractedPosition], list[MeteredPosition]]:
    parties: defaultdict[str, dict[int, tuple[int, int]]] = defaultdict(dict)

    def take(row: Row) -> None:
        values = energy_wh(row, "contracted"), energy_wh(row, "metered")
        month.put(parties[identifier(row, "party")], row, values)

    read_table(path, ("party", "start", "contracted", "metered")).parse(take)
    if not parties:
        raise InputError(f"{path.name}: expected at least one party")
    contracted, metered = [], []
    for party, series in sorted(parties.items()):
        for day, rows in month.by_day(series, f"{path.name}: party {party}"):
            sold, made = zip(*rows, strict=True)
            contracted.append(
                ContractedPosition(party=party, day=day, energy_wh=sold, planned_wh=sold)
            )
            metered.append(MeteredPosition(party=party, day=day, energy_wh=made))
    return contracted, metered


def _prices(path: Path, month: _Month, rulebook: Rulebook) -> Iterator[DayAheadPrices]:
    series: dict[int, int] = {}
    table = read_table(path, ("start", "day_ahead_price"))
    table.parse(lambda row: month.put(series, row, price_cents(row, "day_ahead_price")))
    for day, prices in month.by_day(series, path.name):
        market = rulebook.on(day).market
        yield DayAheadPrices(
            zone=market.zone,
            day=day,
            minutes=market.minutes,
            currency=market.currency,
            price_cents=tuple(prices),
            basis=(PriceBasis.DECLARED,) * len(prices),
            sold_kw=(0,) * len(prices),
            bought_kw=(0,) * len(prices),
        )


def _balancing(path: Path, month: _Month, parties: set[str]) -> list[BalancingEnergy]:
    """The file names no units, so each party stands as its own."""
    trades: defaultdict[tuple[date, str], list[BalancingTrade]] = defaultdict(list)

    def take(row: Row) -> None:
        party, (day, interval) = row.text("party"), month.places[month.start_of(row)]
        if party not in parties:
            raise row.error("party", "expected a party that positions.csv has")
        trades[day, party].append(_trade(row, interval))

    read_table(path, (*ACTIVATION_COLUMNS, "band", "balancing_share")).parse(take)
    return [
        BalancingEnergy(unit=party, provider=party, party=party, day=day, trades=tuple(own))
        for (day, party), own in sorted(trades.items())
    ]


def _trade(row: Row, interval: int) -> BalancingTrade:
    trade = BalancingTrade(
        activation_id=f"line-{row.line}",
        interval=interval,
        product=row.choice("product", Product),
        direction=row.choice("direction", Direction),
        price_cents=price_cents(row, "price"),
        ordered_wh=energy_wh(row, "ordered", least=0),
        delivered_wh=energy_wh(row, "delivered", least=0),
        band_wh=0 if row.is_empty("band") else energy_wh(row, "band", least=0),
        balancing_share_ppm=share_ppm(row, "balancing_share"),
    )
    if trade.product is not Product.AFRR and trade.band_wh:
        raise row.error("band", "only aFRR has a band")
    if trade.product is Product.AFRR and row.fraction("balancing_share") != 1:
        raise row.error("balancing_share", "aFRR serves only balancing (ANRE 283/2020, point 681)")
    return trade
