"""What the balancing stage remembers."""

from datetime import date

from schemas.messages.balancing import Activation, BalancingEnergy, BalancingOffer
from schemas.messages.scheduling import UnitSchedule
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State


class BalancingState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.offers = self.table("offers", BalancingOffer)
        self.schedules = self.table("schedules", UnitSchedule)
        self.activations = self.table("activations", Activation)
        self.energy = self.table("energy", BalancingEnergy)

    def scheduled_kw(self, unit: str, day: date, interval: int) -> int:
        """A unit that was not notified is scheduled at zero (ANRE 283/2020, point 243)."""
        schedule = self.schedules.get(f"{day}/{unit}")
        return schedule.power_kw[interval - 1] if schedule else 0
