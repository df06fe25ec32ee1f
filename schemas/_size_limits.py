"""A party's size limit binds its group's trades on the exchange too (ANRE 283/2020, 642(3)).

It is counted by quarter-hour, of which every market's interval is a whole number.
"""

from collections import Counter
from collections.abc import Iterable, MutableMapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from schemas._responsibility import parties_by_interval
from schemas.calendar import ONE_DAY
from schemas.errors import RuleError
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.scheduling import PartySize
from schemas.messages.terms import Side
from schemas.register import Register
from schemas.rulebooks.sections import Rules, Section
from schemas.units import mw_text

OVERSIZED = "its party's size limit no longer leaves room for it"

Group = dict[str, list[str]]
"""Participants that share a limit, each with its party in every settlement interval."""


class Commitment(NamedTuple):
    """Power that is offered or traded on one side. A trade on the other side is negative."""

    participant: str
    quarters: range
    power_kw: int


class Excess(NamedTuple):
    party: str
    total_kw: int
    limit_kw: int

    def error(self, interval: int, rules: Section, field: str) -> RuleError:
        reason = (
            f"the guarantee of {self.party} allows {mw_text(self.limit_kw)} MW, got "
            f"{mw_text(self.total_kw)} in interval {interval} with all else of its group"
        )
        return rules.error("over-size-limit", reason, field)


def quarters_of(interval: int, minutes: int, length: int = 1) -> range:
    return range((interval - 1) * minutes // 15, (interval - 1 + length) * minutes // 15)


@dataclass
class SizeLimits:
    """What a market knows of the limits, and of their use outside itself."""

    register: Register
    limits: MutableMapping[str, BalancingGuarantee]
    sizes: MutableMapping[str, PartySize]

    def take(self, news: BalancingGuarantee | PartySize) -> None:
        if isinstance(news, PartySize):
            self.sizes[news.key] = news
        elif news.size_limit_kw is None:
            self.limits.pop(news.party, None)
        else:
            self.limits[news.party] = news

    def group_of(self, participant: str, day: date, rules: Rules) -> Group:
        """Empty if no limit binds the participant on that day."""
        if not self.limits or not (
            limited := self._parties_near(participant, day) & {*self.limits}
        ):
            return {}
        return {
            code: parties_by_interval(self.register, code, day, rules)
            for code in self.register.participants
            if self._parties_near(code, day) & limited
        }

    def excess(
        self, group: Group, day: date, side: Side, commitments: Iterable[Commitment], rules: Rules
    ) -> dict[tuple[str, int], Excess]:
        """The excess over a party's size limit if all commitments traded.

        It is by participant and quarter-hour, and has only those in which there is one.
        """
        per_interval, totals = rules.market.minutes // 15, Counter[tuple[str, int]]()
        for each in commitments:
            for quarter in each.quarters:
                totals[group[each.participant][quarter // per_interval], quarter] += each.power_kw
        found: dict[tuple[str, int], Excess] = {}
        for (party, quarter), power_kw in totals.items():
            limit_kw = self.limits[party].size_limit_kw if party in self.limits else None
            index = quarter // per_interval
            total_kw = power_kw + self._elsewhere_kw(party, day, side, index)
            if limit_kw is not None and power_kw > 0 and total_kw > limit_kw:
                members = (code for code, parties in group.items() if parties[index] == party)
                found |= {(code, quarter): Excess(party, total_kw, limit_kw) for code in members}
        return found

    def _parties_near(self, code: str, day: date) -> set[str]:
        """The parties that answer for a participant on a day and on the days beside it.

        A trading day can reach into the national days on either side.
        """
        return {self.register.account_of(code, day + n * ONE_DAY) for n in (-1, 0, 1)}

    def _elsewhere_kw(self, party: str, day: date, side: Side, index: int) -> int:
        """What a party has committed on one side by its notification and in the auction.

        The auction has traded nothing for a day while it still takes offers for it.
        """
        if (size := self.sizes.get(f"{day}/{party}")) is None:
            return 0
        notified_kw = size.outward_kw if side is Side.SELL else size.inward_kw
        return notified_kw[index] + max(0, side.sign * size.day_ahead_kw[index])
