"""From sums of meters to each party's validated position."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.metering import Unknowns
from schemas.messages.terms import MAX_TOTAL_WH, Code, Day, Month

MAX_QUOTAS = 5_000

Total = Annotated[int, Field(ge=0, le=MAX_TOTAL_WH)]
Grounds = Annotated[str, Field(min_length=1, max_length=1000)]


class Quota(Record):
    """Energy taken without interval meters. A grid operator's own is its losses."""

    participant: Code
    energy_wh: Total


class DeclareQuotas(Submission):
    """A grid operator's provisional quotas for a month: what each took in the three before it."""

    month: Month
    quotas: Annotated[tuple[Quota, ...], Field(min_length=1, max_length=MAX_QUOTAS)]


class RegisterReading(Submission):
    """What the register of a point with no interval meter showed at the start of a day."""

    point: Code
    day: Day
    index_wh: Total


class RegisterHistory(Message):
    """A point's register readings, oldest first."""

    days: tuple[date, ...]
    index_wh: tuple[int, ...]


class FinaliseQuotas(Submission):
    """A grid operator has read its registers: work out the month's final quotas from them."""

    month: Month


class ProfileQuotas(Message):
    """The proportions in which a grid's residual profile is shared in a month."""

    grid_operator: str
    month: str
    final: bool
    quotas: tuple[Quota, ...]

    @property
    def key(self) -> str:
        return f"{self.month}/{self.grid_operator}"

    @property
    def recipient(self) -> str:
        return self.grid_operator


class ProfiledEnergy(Message):
    """A participant's part of what a grid delivered without interval meters.

    The grid operator's own part is its losses.
    """

    grid_operator: str
    participant: str
    day: date
    withdrawn_wh: Unknowns
    final: bool

    @property
    def key(self) -> str:
        return f"{self.day}/{self.participant}/{self.grid_operator}"

    @property
    def recipient(self) -> str:
        return self.participant


class MemberPosition(Record):
    """The metered position of one member of a balancing group."""

    member: str
    energy_wh: Unknowns


class MeteredPosition(Message):
    """A party's production less its consumption; null until all that it answers for is known.

    `estimated` marks the intervals that rest on an estimate or on provisional quotas, and
    `provisional` says that such quotas are in use. `members` is empty unless it leads a group.
    An imbalance that is settled `in_kind` has no price. It includes what the plants under test
    of the participants in `under_test` drew, and never what they delivered.
    """

    is_running_total = True

    party: str
    day: date
    energy_wh: Unknowns
    consumption_wh: Unknowns = ()
    estimated: tuple[bool, ...] = ()
    provisional: bool = False
    members: tuple[MemberPosition, ...] = ()
    in_kind: bool = False
    under_test: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.day}/{self.party}"

    @property
    def recipient(self) -> str:
        return self.party


class ConfirmMetering(Submission):
    """A participant agrees with its metered values of a month."""

    month: Month


class ContestMetering(Submission):
    """A participant contests its values of a month with the grid operator that measured them."""

    month: Month
    grid_operator: Code
    reason: Grounds


class DecideMeteringContest(Submission):
    """The grid operator closes a contest, after it has sent any corrected readings."""

    month: Month
    contester: Code
    decision: Grounds


class ValidationStatus(StrEnum):
    PROVISIONAL = "provisional"
    CONTESTED = "contested"
    VALIDATED = "validated"


class MeteringValidation(Message):
    """Where a participant's metered values of a month stand.

    `due_on` is the last day to contest them or, once they are contested, to decide.
    """

    participant: str
    month: str
    status: ValidationStatus
    due_on: date
    grid_operator: str = ""
    reason: str = ""

    @property
    def key(self) -> str:
        return f"{self.month}/{self.participant}"

    @property
    def recipient(self) -> str:
        return self.participant


class MeteringContest(Message):
    """Tells a grid operator of a contest that it must decide."""

    contest: MeteringValidation

    @property
    def key(self) -> str:
        return self.contest.key

    @property
    def recipient(self) -> str:
        return self.contest.grid_operator
