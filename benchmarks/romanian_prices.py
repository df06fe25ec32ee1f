"""Hold the rulebook romania-2025 to Romania's published imbalance prices.

python -m benchmarks.romanian_prices ESTIMATED.csv FINAL.csv; docs/romania.md gives the columns.
"""

import argparse
import csv
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from pathlib import Path

from infra.replay._estimate import estimate_prices
from schemas.calendar import Calendar, instant_of
from schemas.pricing._three_tests import Balance, TestedPrices, final_prices
from schemas.pricing.single_price import initial_price
from schemas.pricing.system_costs import Delivered, SystemInterval
from schemas.rulebooks.rulebook import load_rulebook

RULEBOOK = load_rulebook("romania-2025")
RULES = RULEBOOK.on(date(2026, 8, 1)).settlement
BUCHAREST = Calendar("Europe/Bucharest", 15)
MWH = 10**6
CONSUMPTION_WH = 1500 * MWH  # 6,000 MW. The real figure is not public.
Row = dict[str, str]


def rows_of(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def scaled(text: str, unit: int) -> int:
    return round(Fraction(text or 0) * unit)


def compare_estimates(path: Path) -> None:
    ours = estimate_prices(path, RULEBOOK, say=lambda _: None)["intervals"]
    pairs = zip(ours, rows_of(path), strict=True)
    errors = [
        abs(Fraction(a["price"]) - Fraction(b["published_price"])) for a, b in pairs if a["price"]
    ]
    near = sum(error <= Fraction(1, 100) for error in errors)
    print(
        f"Estimates: {near:,} of {len(ours):,} within 0.01 lei ({near / len(ours):.2%}); ", end=""
    )
    print(f"{len(ours) - len(errors)} had no activation")


def system_of(final: Row, activated: Row) -> SystemInterval:
    """The published imbalance and cost, with the averages of the energy that was activated."""
    up, down = Delivered(), Delivered()
    for side, way in (up, "up"), (down, "down"):
        for column in f"afrr_{way}", f"mfrr_{way}":
            energy_wh = scaled(activated[column], MWH)
            side.energy_wh += energy_wh
            side.balancing_wh += energy_wh
            side.price_times_wh += energy_wh * 100 * Fraction(activated[f"{column}_price"] or 0)
    export_wh = scaled(final["system_mwh"], MWH) - down.energy_wh + up.energy_wh
    return SystemInterval(up, down, export_wh, scaled(final["effective_cost"], 100), 0)


def priced(system: SystemInterval, long_wh: int, short_wh: int, unintended_wh: int) -> TestedPrices:
    balance = Balance(long_wh, short_wh, CONSUMPTION_WH, unintended_wh=unintended_wh)
    return final_prices(system, initial_price(system, 0, 0), balance, RULES)


def volumes(system: SystemInterval, deficit: int, surplus: int) -> Iterator[tuple[int, int, bool]]:
    """Surpluses and deficits at which the published pair just covers the published cost.

    The flag marks those whose net is the system's imbalance, which come first.
    """
    cost = system.effective_cents * MWH
    if deficit != surplus:
        short_wh = round((cost + surplus * system.imbalance_wh) / Fraction(deficit - surplus))
        yield short_wh + system.imbalance_wh, short_wh, True
    for volume_wh in range(0, 501 * MWH, 10 * MWH):
        if deficit:
            yield volume_wh, round(Fraction(cost + volume_wh * surplus, deficit)), False
        if surplus:
            yield round(Fraction(volume_wh * deficit - cost, surplus)), volume_wh, False


def fit_of_pair(system: SystemInterval, deficit: int, surplus: int) -> str:
    fails_test_two_wh = 4 * abs(system.imbalance_wh) + 1
    for long_wh, short_wh, is_closed in volumes(system, deficit, surplus):
        if min(long_wh, short_wh) >= 0:
            ours = priced(system, long_wh, short_wh, fails_test_two_wh)
            if abs(ours.deficit_cents - deficit) <= 1 and abs(ours.surplus_cents - surplus) <= 1:
                return "fits" if is_closed else "fits with another net imbalance"
    return "does not fit"


def compare_finals(estimates: Path, finals: Path) -> None:
    activated = {instant_of(datetime.fromisoformat(r["start"])): r for r in rows_of(estimates)}
    pairs, singles, methods = Counter(), Counter(), Counter()
    for final in rows_of(finals):
        known = activated[BUCHAREST.start(date.fromisoformat(final["day"]), int(final["interval"]))]
        system = system_of(final, known)
        deficit, surplus = (scaled(final[f"{side}_price"], 100) for side in ("deficit", "surplus"))
        netting_wh = scaled(known["netting_export"], MWH) - scaled(known["netting_import"], MWH)
        net_wh = system.imbalance_wh
        ours = priced(system, max(net_wh, 0), max(-net_wh, 0), system.other_export_wh - netting_wh)
        methods[ours.is_single == (final["method"] == "single")] += 1
        if final["method"] == "single":
            singles[ours.is_single and abs(ours.deficit_cents - deficit) <= 1] += 1
        else:
            pairs[fit := fit_of_pair(system, deficit, surplus)] += 1
            if fit == "does not fit":
                averages = [float(side.average or 0) / 100 for side in (system.up, system.down)]
                print(f"  {', '.join(final.values())}: no fit to the averages {averages}")
    print(f"From public inputs alone: the method in {methods[True]} of {methods.total()}, ", end="")
    print(f"and {singles[True]} of {singles.total()} single prices within 0.01 lei")
    print("Pairs of prices:", ", ".join(f"{fit} {count}" for fit, count in pairs.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("estimates", type=Path)
    parser.add_argument("finals", type=Path)
    options = parser.parse_args()
    compare_estimates(options.estimates)
    compare_finals(options.estimates, options.finals)
