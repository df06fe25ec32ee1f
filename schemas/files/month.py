"""A month's settlement input as a folder of files, read into the messages that would carry it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from schemas.errors import InputError
from schemas.files.month_grid import MonthGrid
from schemas.files.positions import Positions, read_positions
from schemas.files.quantities import cost_cents, energy_wh, price_cents, share_ppm
from schemas.files.table import Row, csv_or_workbook, read_table
from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.day_ahead import DayAheadPrices, PriceBasis
from schemas.messages.settlement_input import SystemDay, SystemFigures
from schemas.messages.terms import Direction, Product
from schemas.rulebooks.rulebook import Rulebook, read_toml
from schemas.rulebooks.sections import SettlementRules

ACTIVATION_COLUMNS = ("party", "start", "product", "direction", "price", "ordered", "delivered")
_FIGURES: dict[str, tuple[str, Callable[[Row, str], int]]] = {
    "other_export": ("other_export_wh", energy_wh),
    "other_cost": ("other_cost_cents", cost_cents),
    "penalties": ("penalties_cents", cost_cents),
    "best_up_offer": ("best_up_offer_cents", price_cents),
    "best_down_offer": ("best_down_offer_cents", price_cents),
    "frequency_export": ("frequency_export_wh", energy_wh),
    "unintended_export": ("unintended_export_wh", energy_wh),
    "consumption": ("consumption_wh", partial(energy_wh, least=0)),
}


@dataclass(frozen=True)
class MonthFiles:
    grid: MonthGrid
    positions: Positions
    prices: list[DayAheadPrices]
    system: list[SystemDay]
    balancing: list[BalancingEnergy]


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
    month, system = MonthGrid(month_name, rulebook), csv_or_workbook(folder / "system.csv")
    positions = read_positions(csv_or_workbook(folder / "positions.csv"), month)
    rules = rulebook.on(max(month.starts)).settlement
    is_dual = rules.method == "dual_price"
    return MonthFiles(
        month,
        positions,
        list(_prices(system, month, rulebook)) if is_dual else [],
        list(_figures(system, month, rules)),
        _balancing(csv_or_workbook(folder / "activations.csv"), month, set(positions), rulebook),
    )


def _prices(path: Path, month: MonthGrid, rulebook: Rulebook) -> Iterator[DayAheadPrices]:
    series: dict[int, int] = {}
    table = read_table(path, ("start", "day_ahead_price"))
    table.parse(lambda row: month.put(series, row, price_cents(row, "day_ahead_price")))
    whole = month.whole(series, path.name)
    for day, place in month.days():
        market, prices = rulebook.on(day).market, whole[place]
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


def _figures(path: Path, month: MonthGrid, rules: SettlementRules) -> Iterator[SystemDay]:
    """Read the system's figures for each day.

    Under two prices only the exchanges with other systems count, and they may be left out.

    The three tests need the system's consumption, which a file's net positions do not give.
    """
    optional = rules.method == "dual_price"
    columns = list(_FIGURES)
    if optional:
        columns = ["other_export", "other_cost"]
    elif not rules.has_three_tests:
        columns = columns[: columns.index("frequency_export")]
    table = read_table(path, ("start", *(() if optional else columns)), columns if optional else ())
    series: dict[int, list[int]] = {}

    def take(row: Row) -> None:
        values = [0 if optional and row.is_empty(c) else _FIGURES[c][1](row, c) for c in columns]
        month.put(series, row, values)

    table.parse(take)
    whole, fields = month.whole(series, path.name), [_FIGURES[column][0] for column in columns]
    for day, place in month.days():
        figures = dict(zip(fields, zip(*whole[place], strict=True), strict=True))
        yield SystemDay(day=day, figures=SystemFigures(**figures))


def _balancing(
    path: Path, month: MonthGrid, parties: set[str], rulebook: Rulebook
) -> list[BalancingEnergy]:
    """Read the activations. The file names no units, so each party counts as one unit."""
    trades: defaultdict[tuple[date, str], list[BalancingTrade]] = defaultdict(list)

    def take(row: Row) -> None:
        party, (day, interval) = row.text("party"), month.places[month.start_of(row)]
        if party not in parties:
            raise row.error("party", "expected a party that positions.csv has")
        is_committed = rulebook.on(day).balancing.settled_energy == "committed"
        trades[day, party].append(_trade(row, interval).but(is_committed=is_committed))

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
