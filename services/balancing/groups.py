"""Provider groups (ANRE 283/2020, point 289)."""

from datetime import date

from schemas.messages.registry import Unit
from services.balancing.state import BalancingState


def peers(state: BalancingState, code: str, day: date) -> list[Unit]:
    """A unit and the others of its provider group, which deliver together (point 289.6)."""
    unit = state.register.unit(code, day)
    if unit is None or unit.group is None:
        return [unit] if unit else []
    return [
        u for u in state.register.units_on(day) if (u.owner, u.group) == (unit.owner, unit.group)
    ]
