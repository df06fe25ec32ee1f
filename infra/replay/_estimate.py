"""`wattbus prices estimate`: the estimated imbalance price, from the energy that was activated."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from infra.replay.report import Report
from schemas.calendar import moment_of, time_zone
from schemas.errors import InputError
from schemas.files.quantities import energy_wh
from schemas.files.table import Row, read_table
from schemas.messages.terms import Direction
from schemas.pricing.single_price import _price_of_activations
from schemas.pricing.system_costs import Delivered
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import money_text, rounded

_PRODUCTS = ("afrr", "mfrr", "rr")
_ACTIVATIONS = [f"{product}_{way}" for product in _PRODUCTS for way in Direction]
_COLUMNS = [each for name in _ACTIVATIONS for each in (name, f"{name}_price")]
_WITHOUT_RR = 8
# They are part of the system's imbalance already.
_NETTING = ("netting_import", "netting_export")


def estimate_prices(path: Path, rulebook: Rulebook, say: Callable[[str], None]) -> Report:
    """Each interval's estimated price (ANRE order 127/2021, art. 187).

    With nothing activated it takes offers, which no file has.
    """
    required = ("start", "system_imbalance", *_COLUMNS[:_WITHOUT_RR])
    table = read_table(path, required, (*_COLUMNS[_WITHOUT_RR:], *_NETTING))
    seen: set[int] = set()

    def interval(row: Row) -> dict[str, str | None]:
        if (start := row.instant("start")) in seen:
            raise row.error("start", "this interval is given twice")
        seen.add(start)
        rules = rulebook.on(rulebook.day_of(start))
        if rules.settlement.method != "single_price":
            raise row.error("start", "expected rules with a single price, such as romania-2025")
        up, down = (_average(row, way, say) for way in (Direction.UP, Direction.DOWN))
        needs_sign = up is not None and down is not None
        price = _price_of_activations(
            up, down, energy_wh(row, "system_imbalance") if needs_sign else 0
        )
        local = moment_of(start).astimezone(time_zone(rules.market.national_time_zone))
        return {
            "start": local.isoformat(),
            "price": None if price is None else money_text(rounded(price)),
        }

    if not (intervals := table.parse(interval)):
        raise InputError(f"{path.name}: expected at least one row")
    if unread := table._unread_headings():
        say(f"{path.name}: columns not read: {', '.join(unread)}")
    return {"intervals": intervals}


def _average(row: Row, direction: Direction, say: Callable[[str], None]) -> Fraction | None:
    """The products' marginal prices, which may be finer than a cent, weighted by their energy."""
    side = Delivered()
    for column in (f"{product}_{direction}" for product in _PRODUCTS):
        if row.is_empty(column) or not (activated_wh := energy_wh(row, column, least=0)):
            continue
        if row.is_empty(f"{column}_price"):
            say(str(row.error(column, "has no price, and is left out of the average")))
            continue
        side.balancing_wh += activated_wh
        side.price_times_wh += activated_wh * 100 * row.fraction(f"{column}_price")
    return side.average
