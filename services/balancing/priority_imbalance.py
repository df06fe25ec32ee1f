"""RR against the priority units' planned imbalance, ahead of other needs.

ANRE 283/2020, point 625.
"""

from collections.abc import Iterator
from datetime import date

from schemas.messages.base import Message, Submission
from schemas.messages.dispatch import BalancingNeed, NeedResult
from schemas.messages.priority_group import (
    MeetPriorityImbalance,
    PriorityCompensation,
    PriorityImbalance,
)
from schemas.messages.terms import Direction, Product
from schemas.units import divide, energy_of
from services.balancing.needs import meet_need
from services.balancing.periods import Slot, product_slots
from services.balancing.state import BalancingState
from streams.state import Table


def _tables(state: BalancingState) -> tuple[Table[PriorityImbalance], Table[PriorityCompensation]]:
    planned = state.table("priority-imbalances", PriorityImbalance)
    return planned, state.table("priority-compensations", PriorityCompensation)


def take(state: BalancingState, imbalance: PriorityImbalance) -> list[Message]:
    (planned, ordered), today = _tables(state), state.rulebook.day_of(state.now)
    planned.put(imbalance)
    for table in (planned, ordered):
        table.discard(lambda row: row.day < today)
    return []


def meet(state: BalancingState, request: MeetPriorityImbalance) -> Iterator[Message]:
    """Meet the priority group's imbalance.

    It becomes one need up and one down, each with a result of its own.
    """
    state.require_system_operator(request)
    period, (_, ordered) = (request.start_ms, request.end_ms), _tables(state)
    slots = product_slots(state.rulebook, Product.RR, state.time_of(request), *period)
    open_kw = [_open_kw(state, slot) for slot in slots]
    stamp = request.model_dump(include=set(Submission.model_fields) - {"submission_id"})
    for direction in Direction:
        if any(power_kw := tuple(max(0, direction.sign * kw) for kw in open_kw)):
            need = BalancingNeed.model_construct(
                submission_id=f"{request.submission_id}/{direction}",
                start_ms=request.start_ms,
                end_ms=request.end_ms,
                power_kw=power_kw,
                direction=direction,
                product=Product.RR,
                **stamp,
            )
            for message in meet_need(state, need):
                for met in message.intervals if isinstance(message, NeedResult) else ():
                    known = _ordered(state, met.day, met.interval)
                    ordered.put(
                        known.but(power_kw=known.power_kw + direction.sign * met.selected_kw)
                    )
                yield message


def _ordered(state: BalancingState, day: date, interval: int) -> PriorityCompensation:
    nothing = PriorityCompensation(day=day, interval=interval, power_kw=0)
    return _tables(state)[1].get(nothing.key, nothing)


def _open_kw(state: BalancingState, slot: Slot) -> int:
    """Positive while the group is short of what it has sold."""
    planned = _tables(state)[0].get(str(slot.day))
    surplus_wh = planned.imbalance_wh[slot.interval - 1] if planned else 0
    short_kw = divide(-surplus_wh, energy_of(1, slot.minutes))
    return short_kw - _ordered(state, slot.day, slot.interval).power_kw
