"""The market's rulebook, and the way in which it changes."""

from datetime import date
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.terms import Day, Explanation


class MarketRulebook(Message):
    """One version of the rulebook on which every service of the market runs.

    `given` is the operator's TOML, which may extend a shipped rulebook. `text` spells out every
    parameter with its history. `changed` are those that differ from the day `since` on.
    """

    version: int
    source: str
    given: str
    text: str
    since: date | None = None
    changed: tuple[str, ...] = ()
    reason: str = ""
    decided_ms: int = 0

    @property
    def key(self) -> str:
        return str(self.version)


class ChangeRulebook(Submission):
    """Run on another rulebook from a delivery day on. Only the market operator may.

    `text` is TOML, and may extend a shipped rulebook. A `trial` is only checked.
    """

    text: Annotated[str, Field(max_length=1_000_000)]
    since: Day
    reason: Explanation
    source: Annotated[str, Field(min_length=1, max_length=200)] = "the rulebook"
    trial: bool = False


class RulebookProposal(Message):
    """A change that these stages must check against what is open. With none, it is withdrawn."""

    request: ChangeRulebook
    rulebook: MarketRulebook
    stages: tuple[str, ...]

    @property
    def key(self) -> str:
        return "proposal"


class RulebookCheck(Message):
    """What stands in the way of a change in one stage. With no objection, it agrees."""

    request: str
    stage: str
    objections: tuple[str, ...]
