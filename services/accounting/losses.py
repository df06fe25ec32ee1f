"""Sharing the transmission losses (ANRE 75/2002, 8.3 and annex 1)."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from schemas.units import share_out


class LossShares(NamedTuple):
    constant_wh: Counter[str]
    variable_wh: Counter[str]
    transit_adds: bool


def share_losses(
    losses_wh: int,
    constant_wh: int,
    without_transit_wh: int,
    delivered: Mapping[str, int],
    transited: Mapping[str, int],
) -> LossShares:
    """Share the losses by what each took out, unless transit has raised the variable ones per unit.

    Then the buyers bear what those would have been without it, and transit the rest (annex 1, 6).
    """
    taken = Counter(delivered) + Counter(transited)
    variable_wh, domestic_wh = losses_wh - constant_wh, sum(delivered.values())
    adds = taken.total() > domestic_wh and (
        variable_wh * domestic_wh > without_transit_wh * taken.total()
    )
    if adds:
        variable = Counter(share_out(without_transit_wh, delivered))
        variable.update(share_out(variable_wh - without_transit_wh, transited))
    else:
        # The whole is shared as 8.3.5 says, so that the two roundings do not add up.
        variable = Counter(share_out(losses_wh, taken))
        variable.subtract(share_out(constant_wh, taken))
    return LossShares(Counter(share_out(constant_wh, taken)), variable, adds)
