"""What rests on an entry in the register, so that the entry can no longer be struck out.

It is every accepted submission that names the entry, and the results that bind its holder
without one. A stage tells the registry of the first, and not of each.
"""

from collections.abc import Iterable, Iterator, MutableMapping
from datetime import date
from functools import cache

from schemas.calendar import day_text
from schemas.messages.aggregation import ProfiledEnergy
from schemas.messages.balancing_offers import DailyOffer
from schemas.messages.base import Message
from schemas.messages.day_ahead import SetVolumeLimits
from schemas.messages.dispatch import Activation, ServiceInstruction
from schemas.messages.intraday import (
    CancelOrders,
    PlaceBasket,
    RequestSnapshot,
    SetDeadManTimer,
    SetIntradayLimits,
)
from schemas.messages.metering import PointSeries
from schemas.messages.registry import EntryKind, EntryUse, in_force
from schemas.messages.scheduling import ContractedPosition, UnitSchedule
from schemas.register import Register

BINDING_RESULTS = frozenset(
    {
        Activation,
        ContractedPosition,
        DailyOffer,
        PointSeries,
        ProfiledEnergy,
        ServiceInstruction,
        UnitSchedule,
    }
)
_ONLY_SETTINGS = (
    SetVolumeLimits,
    SetIntradayLimits,
    SetDeadManTimer,
    CancelOrders,
    RequestSnapshot,
)
_COMPANIES = (
    *("participant", "party", "provider", "holder", "counterparty"),
    *("buyer", "bidder", "supplier", "new_supplier"),
)
_NAMING_FIELDS = {
    **dict.fromkeys(_COMPANIES, EntryKind.PARTICIPANT),
    "unit": EntryKind.UNIT,
    "point": EntryKind.POINT,
}


def new_uses(
    messages: Iterable[Message],
    register: Register,
    told: MutableMapping[str, EntryUse],
    today: date,
) -> Iterator[EntryUse]:
    """Each later day ahead is told too, since a new version may yet come to cover it."""
    for message in filter(_binds, _unpacked(messages)):
        day = _day_of(message) or today
        for field, kind in _naming_fields(type(message)):
            if (entry := register.entries(kind).get(getattr(message, field))) is None:
                continue
            since = (in_force(entry.versions, day) or entry.versions[0]).valid_from
            known = told.get(f"{kind}/{entry.code}/{day_text(since)}")
            if known is None or day > max(today, known.through):
                use = EntryUse(
                    kind=kind,
                    code=entry.code,
                    valid_from=since,
                    through=max(day, since),
                    used_by=f"{type(message).__name__} for {day}",
                )
                told[use.key] = use
                yield use


def _unpacked(messages: Iterable[Message]) -> Iterator[Message]:
    for message in messages:
        if type(message) is PlaceBasket:
            yield from message.as_orders()
        else:
            yield message


def _binds(message: Message) -> bool:
    if type(message) is DailyOffer:  # The market completes one for every unit, unasked.
        return any(curve.bids or len(curve.power_kw) > curve.defaults for curve in message.curves)
    return type(message) not in _ONLY_SETTINGS


def _day_of(message: Message) -> date | None:
    fields = vars(vars(message).get("terms") or message)
    day: date | None = fields.get("day") or fields.get("first_day")
    return day


@cache
def _naming_fields(kind: type[Message]) -> list[tuple[str, EntryKind]]:
    return [each for each in _NAMING_FIELDS.items() if each[0] in kind.model_fields]
