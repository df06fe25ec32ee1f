"""One move for each kind of submission, a module for each theme."""

import importlib
import pkgutil

from infra.simulation._moves._move import MOVES, Move

__all__ = ["MOVES", "Move"]

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")
