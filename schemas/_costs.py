"""All that a guarantee must cover: the energy, the tariff and the tax on both.

ANRE 283/2020, points 148, 198, 648 and 652. Each part is rounded up, so that the sum is never
less than the daily note's.
"""

from dataclasses import dataclass, field
from datetime import date

from schemas._tax import tax_on
from schemas.messages.charges import Charge, charge_for_trade
from schemas.messages.terms import MARKET_OPERATOR, Market, Side
from schemas.register import Register
from schemas.rulebooks.sections import Rules
from schemas.standings import exposure
from schemas.units import WH_PER_MWH, value_of


@dataclass
class Costs:
    """What one participant's trading for one day costs it in one market."""

    market: Market
    participant: str
    day: date
    register: Register
    rules: Rules
    _rates_ppm: dict[Charge, int] = field(default_factory=dict)

    def of_order(self, side: Side, price_cents: int, energy_wh: int) -> int:
        """The most that it can cost. Only buying above zero or selling below needs cover.

        ANRE 283/2020, point 146; OPCOM day-ahead procedure, 6.6.6.
        """
        cents = exposure(side, price_cents, energy_wh)
        return self._in_full(cents, side, price_cents, energy_wh) if cents else 0

    def of_trade(self, side: Side, price_cents: int, energy_wh: int) -> int:
        """Negative if the participant receives."""
        cents = -side.sign * value_of(price_cents, energy_wh)
        return self._in_full(cents, side, price_cents, energy_wh)

    def _in_full(self, cents: int, side: Side, price_cents: int, energy_wh: int) -> int:
        tariff_cents = -(-self.rules.invoicing.tariff_cents * energy_wh // WH_PER_MWH)
        charge = charge_for_trade(self.market, side, price_cents)
        return self._taxed(cents, charge) + self._taxed(tariff_cents, Charge.EXCHANGE_TARIFF)

    def _taxed(self, cents: int, charge: Charge) -> int:
        if charge not in self._rates_ppm:
            whose = MARKET_OPERATOR, self.participant, self.day
            self._rates_ppm[charge] = tax_on(charge, *whose, self.register, self.rules).rate_ppm
        return cents - (-cents * self._rates_ppm[charge] // 1_000_000)
