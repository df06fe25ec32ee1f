"""The left bank of the Nistru returns its imbalance in kind (ANRE 283/2020, annex 2)."""

from datetime import date

from schemas.messages.base import Message, Record
from schemas.messages.scheduling import OfParty


class VirtualImbalance(OfParty):
    """The virtual party's imbalance on a day, as far as it has been put up for return."""

    imbalance_wh: tuple[int, ...]


class ReturnSchedule(OfParty):
    """A day's return in kind. All series are sales to the operator's return party.

    The left bank has `owed_wh` to deliver, of which the virtual party has `notified_wh`.
    The rest is shared out, and `imposed_wh` is what this party's position holds of it.
    """

    owed_wh: tuple[int, ...]
    notified_wh: tuple[int, ...]
    imposed_wh: tuple[int, ...]


class OwnImbalance(Record):
    """A left-bank party's own imbalance in the hours that are being returned."""

    party: str
    imbalance_wh: tuple[int, ...]


class ReturnPlan(Message):
    """What is owed on a day, and by which weights it is shared if it is not notified."""

    day: date
    virtual_party: str
    return_party: str
    owed_wh: tuple[int, ...]
    sharers: tuple[OwnImbalance, ...]

    @property
    def key(self) -> str:
        return str(self.day)
