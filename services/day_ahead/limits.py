"""How much a participant may offer in an interval, and in which intervals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from schemas._responsibility import may_trade_at
from schemas.messages.base import Message
from schemas.messages.day_ahead import DayAheadOffer, SetVolumeLimits, StandingOffer
from schemas.messages.registry import Role
from schemas.messages.terms import Side
from schemas.register import Register
from schemas.rulebooks.sections import Rules
from schemas.units import mw_text
from services.day_ahead.state import DayAheadState

_BUYING_FOR_LOAD = (
    Role.SUPPLIER,
    Role.REGULATED_SUPPLIER,
    Role.TRANSMISSION_OPERATOR,
    Role.DISTRIBUTION_OPERATOR,
)


def set_limits(state: DayAheadState, limits: SetVolumeLimits) -> Iterable[Message]:
    """Store a participant's own volume limits.

    They hold for offers from now on (ANRE 283/2020, point 107).
    """
    state.register.require_entry(limits.participant, state.rules_at(limits.received_ms).day_ahead)
    state.limits[limits.participant] = limits
    return ()


def check_volumes(
    state: DayAheadState, request: DayAheadOffer, side: Sequence[StandingOffer], rules: Rules
) -> None:
    """Refuse an offer that exceeds a volume limit or its owner's plants.

    `side` is all that would then stand on the request's side, in every zone.
    """
    total: defaultdict[int, int] = defaultdict(int)
    priced: defaultdict[int, int] = defaultdict(int)
    for offer in side:
        for interval, price_cents, power_kw in offer.pairs():
            total[interval] += power_kw
            priced[interval] += power_kw if price_cents else 0

    def require(offered: dict[int, int], most_kw: int, code: str, what: str, name: str) -> None:
        if over := {interval for interval, power_kw in offered.items() if power_kw > most_kw}:
            for interval, field in _fields(request, over, name):
                reason = (
                    f"expected at most {mw_text(most_kw)} MW {what}, "
                    f"got {mw_text(offered[interval])} in interval {interval}"
                )
                raise rules.day_ahead.error(code, reason, field)

    limit_kw = _volume_limit(state, request, rules)
    require(total, limit_kw, "over-volume-limit", "under the volume limit", "power_kw")
    units = [u for u in state.register.units_on(request.day) if u.owner == request.participant]
    if units and _is_held_to_capacity(state.register, request, rules):
        installed_kw = sum(unit.installed_kw for unit in units)
        require(total, installed_kw, "over-installed-capacity", "as installed", "power_kw")
    has_priority = rules.day_ahead.priority_at_zero and any(unit.priority for unit in units)
    if has_priority and request.side is Side.SELL:
        # ANRE 283/2020, point 619. Offers are by portfolio, so its other units may ask a price.
        other_kw = sum(unit.installed_kw for unit in units if not unit.priority)
        what = "at a price other than zero, which priority production must ask"
        require(priced, other_kw, "priority-price", what, "price_cents")


def uncovered_intervals(register: Register, participant: str, day: date, rules: Rules) -> set[int]:
    """Those in which no party answers for it (OPCOM day-ahead procedure, 6.3.51)."""
    starts = rules.day_ahead_calendar.starts(day)
    if all(may_trade_at(register, participant, starts[index], rules) for index in (0, -1)):
        return set()
    return {
        i for i, at in enumerate(starts, 1) if not may_trade_at(register, participant, at, rules)
    }


def check_cover(register: Register, request: DayAheadOffer, rules: Rules) -> None:
    if uncovered := uncovered_intervals(register, request.participant, request.day, rules):
        for interval, field in _fields(request, uncovered, "interval"):
            day = rules.national_day(rules.day_ahead_calendar.start(request.day, interval))
            reason = (
                f"interval {interval} lies in {day} by national time, "
                f"when no party answers for {request.participant}"
            )
            raise rules.day_ahead.error("no-party", reason, field)


def _volume_limit(state: DayAheadState, request: DayAheadOffer, rules: Rules) -> int:
    """The most that a participant may offer in an interval.

    ANRE 283/2020, point 108; OPCOM day- ahead procedure, 6.3.16.
    """
    own = state.limits.get(request.participant)
    own_kw = own and (own.sell_kw if request.side is Side.SELL else own.buy_kw)
    technical_kw = rules.day_ahead.max_volume_kw
    return min(own_kw, technical_kw) if isinstance(own_kw, int) else technical_kw


def _is_held_to_capacity(register: Register, request: DayAheadOffer, rules: Rules) -> bool:
    """Whether an offer must fit its owner's installed capacity (ANRE 283/2020, point 90).

    What is bought for consumers or losses is not for the plants.
    """
    has_load = any(register.has_role(request.participant, request.day, r) for r in _BUYING_FOR_LOAD)
    return rules.day_ahead.within_installed_capacity and (request.side is Side.SELL or not has_load)


def _fields(request: DayAheadOffer, intervals: set[int], name: str) -> Iterator[tuple[int, str]]:
    """The paths of the request's fields that name one of these intervals, the last first."""
    for index, block in reversed(list(enumerate(request.blocks))):
        for number, leg in enumerate(block.legs):
            if leg.interval in intervals:
                within = name if name == "price_cents" else f"legs.{number}.{name}"
                yield leg.interval, f"blocks.{index}.{within}"
    for index, step in reversed(list(enumerate(request.steps))):
        for interval in sorted(intervals.intersection(step.intervals)):
            yield interval, f"steps.{index}.{name}"
