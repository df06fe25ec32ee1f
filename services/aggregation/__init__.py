"""Sums of meters and residual profiles become each party's validated position."""
