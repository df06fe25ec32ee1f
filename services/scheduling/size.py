"""A party's guarantee may limit how much it notifies and trades (ANRE 283/2020, point 642(3))."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from schemas.messages.base import Message
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.scheduling import LineKind, Notification, NotificationLine, PartySize
from schemas.messages.terms import Market
from schemas.series import Series
from schemas.units import energy_of, mw_text
from services.scheduling.exchanges import EXCHANGE_PARTIES, sold_on_exchange
from services.scheduling.state import SchedulingState

_INWARD = (LineKind.PRODUCTION, LineKind.IMPORT, LineKind.TRANSIT)
_OUTWARD = (LineKind.CONSUMPTION, LineKind.EXPORT, LineKind.TRANSIT, LineKind.EXCHANGE)


def take_guarantee(state: SchedulingState, guarantee: BalancingGuarantee) -> list[Message]:
    state.guarantees.put(guarantee)
    days = [each.day for each in state.positions.values() if each.party == guarantee.party]
    return [size for day in days for size in tell_exchange(state, guarantee.party, day)]


def size_kw(
    notification: Notification, index: int, traded_kw: Mapping[str, Series] | None = None
) -> int:
    """The larger of all that the party makes and buys, and all that it uses and sells.

    `traded_kw` are its sales to each of the exchange's parties, which count even if not notified.
    """
    inward, outward = _sides_kw(notification.lines, index)
    for name, series in (traded_kw or {}).items():
        own = [line for line in notification.lines if _is_with(line, name)]
        bought_kw, sold_kw = _sides_kw(own, index)
        inward += max(0, -series[index] - bought_kw)
        outward += max(0, series[index] - sold_kw)
    return max(inward, outward)


def check_size(state: SchedulingState, new: Notification, earlier: Notification | None) -> None:
    """What was notified or traded before the limit was lowered may stay."""
    party, rules = new.participant, state.rulebook.on(new.day)
    if (limit_kw := _limit_kw(state, party)) is None:
        return
    traded = {market.party: _traded_kw(state, party, market, new.day) for market in Market}
    earlier = earlier or new.but(lines=())
    for index in range(rules.calendar.count(new.day)):
        if (kw := size_kw(new, index, traded)) > max(limit_kw, size_kw(earlier, index, traded)):
            reason = (
                f"the guarantee of {party} allows {mw_text(limit_kw)} MW, "
                f"got {mw_text(kw)} in interval {index + 1}"
            )
            raise rules.scheduling.error("over-guarantee", reason, "lines")


def tell_exchange(state: SchedulingState, party: str, day: date) -> Iterator[PartySize]:
    """Tell the exchange how much of its size limit a party has used.

    Its markets take orders only for the room that is left.
    """
    if _limit_kw(state, party) is None:
        return
    lines = [
        line
        for kind in LineKind
        for line in state.lines(party, day, kind)
        if not any(_is_with(line, name) for name in EXCHANGE_PARTIES)
    ]
    auctioned_kw = _traded_kw(state, party, Market.DAY_AHEAD, day)
    inward, outward = zip(*(_sides_kw(lines, n) for n in range(len(auctioned_kw))), strict=True)
    size = PartySize(
        party=party, day=day, inward_kw=inward, outward_kw=outward, day_ahead_kw=auctioned_kw
    )
    if state.sizes.get(size.key) != size:
        yield state.sizes.put(size)


def _limit_kw(state: SchedulingState, party: str) -> int | None:
    guarantee = state.guarantees.get(party)
    return guarantee.size_limit_kw if guarantee else None


def _is_with(line: NotificationLine, counterparty: str) -> bool:
    return line.kind is LineKind.EXCHANGE and line.reference == counterparty


def _sides_kw(lines: Sequence[NotificationLine], index: int) -> tuple[int, int]:
    values = [(line.kind, line.power_kw[index]) for line in lines]
    inward = sum(abs(kw) for kind, kw in values if kind in _INWARD or kw < 0)
    return inward, sum(kw for kind, kw in values if kind in _OUTWARD and kw > 0)


def _traded_kw(state: SchedulingState, party: str, market: Market, day: date) -> Series:
    calendar = state.rulebook.on(day).calendar
    sold_wh = sold_on_exchange(state, party, market, day) or (0,) * calendar.count(day)
    return tuple(wh // energy_of(1, calendar.minutes) for wh in sold_wh)
