"""The whole system's consumption in each interval, and the energy of its plants under test."""

import numpy as np

from schemas.arrays import Matrix, matrix
from schemas.messages.settlement_input import DayInput


def consumption_of(day: DayInput, count: int) -> list[int]:
    """The reported figure, or else the meters'."""
    if day.system.consumption_wh:
        return list(day.system.consumption_wh)
    # Where only net positions are known, as in files, a negative one stands for consumption.
    known = matrix((p.consumption_wh for p in day.metered if p.consumption_wh), count)
    net = matrix((p.energy_wh for p in day.metered if not p.consumption_wh), count)
    return list((known.sum(axis=0) - np.minimum(net, 0).sum(axis=0)).tolist())


def tested_energy_of(day: DayInput, count: int) -> Matrix:
    """What plants under test put into the grid outside any party's position."""
    drawing = {owner for position in day.metered for owner in position.under_test}
    apart = (plant.injected_wh if plant.code in drawing else plant.net_wh for plant in day.trials)
    return np.asarray(matrix(apart, count).sum(axis=0))
