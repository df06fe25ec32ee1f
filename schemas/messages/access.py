"""Who may come in. Passwords and tokens are derived from these, and never travel on the bus."""

from schemas.messages.base import Message, Submission
from schemas.messages.terms import Code


class SetAccess(Submission):
    """The market operator revokes a holder's credentials, or replaces them with new ones.

    A participant has its first ones from its registration. A `regulator` is not a participant:
    it reads every result and submits nothing.
    """

    holder: Code
    revoked: bool = False
    regulator: bool = False


class AccessGrant(Message):
    """The latest decision on a holder's access. Each `serial` gives other credentials."""

    holder: str
    serial: str
    decided_ms: int
    revoked: bool
    regulator: bool

    @property
    def key(self) -> str:
        return self.holder
