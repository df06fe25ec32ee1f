"""Guarantees and suspensions, as each market keeps them."""

from collections.abc import MutableMapping
from dataclasses import dataclass

from schemas.messages.base import Message
from schemas.messages.registrations import ProviderBar
from schemas.messages.standing import Guarantee, GuaranteeStatus, Payment, Suspension
from schemas.messages.terms import Market, Side
from schemas.rulebooks.sections import Section
from schemas.units import WH_PER_MWH, money_text

UNCOVERED = "the guarantee no longer covers it"


def exposure(side: Side, price_cents: int, energy_wh: int) -> int:
    """The most that an order can cost: buying above zero, or selling below. Rounded up.

    ANRE 283/2020, point 148; OPCOM day-ahead procedure, 6.3.48(j).
    """
    return max(0, -(side.sign * price_cents * energy_wh // WH_PER_MWH))


@dataclass
class Standings:
    """Each market has its own part of a guarantee (ANRE 283/2020, points 147 and 197)."""

    market: Market
    guarantees: MutableMapping[str, GuaranteeStatus]
    suspensions: MutableMapping[str, Suspension]

    def status(self, participant: str) -> GuaranteeStatus:
        known = self.guarantees.get(participant)
        return known or GuaranteeStatus(participant=participant, market=self.market)

    def take(self, news: Guarantee | Payment) -> list[GuaranteeStatus]:
        """The new status, unless the news is the other market's."""
        if news.market is not self.market:
            return []
        status = self.status(news.participant)
        if isinstance(news, Guarantee):
            return [self._store(status.but(posted_cents=news.amount_cents))]
        posted_cents = max(0, status.posted_cents - news.called_cents)
        used_cents = max(0, status.used_cents - news.amount_cents)
        return [self._store(status.but(posted_cents=posted_cents, used_cents=used_cents))]

    def follow(self, news: Guarantee | Payment) -> list[Message]:
        """Take the news, but keep what covers a trade that the registry had not yet heard of.

        Invoicing is then told, since it is what calls the guarantee.
        """
        least_cents = self.status(news.participant).least_cents
        if isinstance(news, Payment) or news.market is not self.market:
            return [*self.take(news)]
        kept = news.but(amount_cents=max(news.amount_cents, least_cents))
        return [*self.take(kept), *([kept] if kept != news else [])]

    def is_short(self, participant: str) -> bool:
        """Whether open orders reserve more than is left for them."""
        status = self.status(participant)
        return status.free_cents < 0 < status.reserved_cents

    def require_free(self, participant: str, more_cents: int, rules: Section, field: str) -> None:
        """A change that reserves no more than before always passes."""
        if more_cents > 0 and more_cents > (free_cents := self.status(participant).free_cents):
            reason = (
                f"this needs {money_text(more_cents)} more of the guarantee, "
                f"and {money_text(free_cents)} is free"
            )
            raise rules.error("over-guarantee", reason, field)

    def move(self, participant: str, *, reserved: int = 0, used: int = 0) -> GuaranteeStatus:
        status = self.status(participant)
        return self._store(
            status.but(
                reserved_cents=status.reserved_cents + reserved, used_cents=status.used_cents + used
            )
        )

    def note(self, suspension: Suspension) -> bool:
        """Whether it shuts the participant out of this market, so that its offers must go."""
        if suspension.market is self.market:
            self.suspensions[suspension.participant] = suspension
        return suspension.market is self.market and suspension.suspended

    def require_not_suspended(self, participant: str, rules: Section) -> None:
        """Refuse a suspended participant (ANRE 283/2020, point 808)."""
        if (suspension := self.suspensions.get(participant)) and suspension.suspended:
            reason = f"{participant} is suspended: {suspension.reason}"
            raise rules.error("suspended", reason, "participant")

    def _store(self, status: GuaranteeStatus) -> GuaranteeStatus:
        self.guarantees[status.participant] = status
        return status


@dataclass
class Bars:
    """The providers that are shut out of balancing (ANRE 283/2020, points 282-286)."""

    barred: MutableMapping[str, ProviderBar]

    def take(self, bar: ProviderBar) -> list[Message]:
        if bar.barred:
            self.barred[bar.provider] = bar
        else:
            self.barred.pop(bar.provider, None)
        return []

    def require_free(self, provider: str, rules: Section) -> None:
        if bar := self.barred.get(provider):
            raise rules.error("suspended", f"{provider} is suspended: {bar.reason}", "participant")
