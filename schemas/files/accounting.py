"""A month's flows, contracts, shares and losses, as the files that `wattbus account` reads."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TypeVar

from schemas.errors import InputError
from schemas.files.quantities import identifier, total_wh
from schemas.files.table import Row, read_table
from schemas.messages.accounting import MAX_DISTRIBUTORS, MAX_ROWS, FlowKind
from schemas.messages.terms import MAX_TOTAL_WH
from schemas.units import WH_PER_MWH

Parsed = TypeVar("Parsed")


class LossPart(StrEnum):
    """The parts of the grid's losses. The four constant ones are in ANRE 75/2002, annex 1, 2."""

    NO_LOAD = "no_load"
    CORONA = "corona"
    COMPENSATION = "compensation"
    SUBSTATIONS = "substations"
    VARIABLE_WITHOUT_TRANSIT = "variable_without_transit"


@dataclass(frozen=True)
class MonthFiles:
    """What a month's files hold. Parties have the names that the files give them."""

    flows: list[tuple[str, FlowKind, int]]
    supplies: list[tuple[str, str, int]]
    shares: list[tuple[str, int, int]]
    constant_losses_wh: int | None
    variable_without_transit_wh: int | None


def read_month_files(folder: Path) -> MonthFiles:
    if not folder.is_dir():
        raise InputError(f"{folder}: expected a folder with flows.csv")
    flows = _rows(folder / "flows.csv", ("party", "kind", "energy"), _flow)
    parties, seen = {party for party, _, _ in flows}, set[str]()

    def known(row: Row, column: str) -> str:
        if (name := identifier(row, column)) not in parties:
            raise row.error(column, "expected a party of flows.csv; give it a flow of 0 if need be")
        return name

    def supply(row: Row) -> tuple[str, str, int]:
        return known(row, "seller"), known(row, "buyer"), total_wh(row, "energy")

    def share(row: Row) -> tuple[str, int, int]:
        if (name := known(row, "distributor")) in seen or len(seen) == MAX_DISTRIBUTORS:
            raise row.error("distributor", f"expected each once, and at most {MAX_DISTRIBUTORS}")
        seen.add(name)
        eligible_wh = 0 if row.is_empty("eligible") else total_wh(row, "eligible")
        if (consumed_wh := total_wh(row, "consumption")) <= eligible_wh:
            raise row.error("consumption", "expected more than the eligible consumers' part")
        return name, consumed_wh, eligible_wh

    if not flows:
        raise InputError("flows.csv: expected at least one flow")
    supplies = _optional(folder / "contracts.csv", ("seller", "buyer", "energy"), supply)
    shares = _optional(folder / "shares.csv", ("distributor", "consumption"), share, "eligible")
    return MonthFiles(flows, supplies, shares, *_losses(folder))


def _losses(folder: Path) -> tuple[int | None, int | None]:
    parts: Counter[LossPart] = Counter()
    for part, part_wh in _optional(folder / "losses.csv", ("part", "energy"), _loss):
        parts[part] += part_wh
    without_wh = parts.pop(LossPart.VARIABLE_WITHOUT_TRANSIT, None)
    if max(parts.total(), without_wh or 0) > MAX_TOTAL_WH:
        raise InputError(f"losses.csv: expected at most {MAX_TOTAL_WH // WH_PER_MWH:,} MWh in all")
    return parts.total() if parts else None, without_wh


def _rows(
    path: Path, columns: Sequence[str], parse: Callable[[Row], Parsed], *optional: str
) -> list[Parsed]:
    if len(rows := read_table(path, columns, optional).parse(parse)) > MAX_ROWS:
        raise InputError(f"{path.name}: expected at most {MAX_ROWS:,} rows, got {len(rows):,}")
    return rows


def _optional(
    path: Path, columns: Sequence[str], parse: Callable[[Row], Parsed], *optional: str
) -> list[Parsed]:
    return _rows(path, columns, parse, *optional) if path.exists() else []


def _flow(row: Row) -> tuple[str, FlowKind, int]:
    return identifier(row, "party"), row.choice("kind", FlowKind), total_wh(row, "energy")


def _loss(row: Row) -> tuple[LossPart, int]:
    return row.choice("part", LossPart), total_wh(row, "energy")
