"""A cancelled trade counts as never made, so it corrects even positions that are final."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.base import Message
from schemas.messages.scheduling import ContractedPosition, FinalPosition
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition
from schemas.series import negated, summed
from services.scheduling.exchanges import split_by_party
from services.scheduling.state import SchedulingState

# Twice as long as any rulebook lets a trade be cancelled, since intraday may be behind.
_MEMORY = 28 * ONE_DAY


def keep_closed(state: SchedulingState, finished: date) -> None:
    for traded in state.exchange.values():
        if traded.day <= finished and traded.market is Market.INTRADAY:
            state.closed_exchange.put(traded)
    for position in state.positions.values():
        if position.day <= finished:
            state.closed_positions.put(position)
    for table in (state.closed_exchange, state.closed_positions):
        table.discard_before(finished - _MEMORY)


def correct_closed(state: SchedulingState, traded: ExchangePosition) -> Iterator[Message]:
    """Apply a corrected trade to a day that is closed.

    The day's notifications are gone, so each position moves by the difference.
    """
    count, before = len(traded.energy_wh), state.closed_exchange[traded.key]
    state.closed_exchange.put(traded)
    change = traded.but(energy_wh=summed([traded.energy_wh, negated(before.energy_wh)], count))
    for party, change_wh in split_by_party(state, change).items():
        earlier = state.closed_positions[f"{traded.day}/{party}"]
        position = earlier.but(energy_wh=summed([earlier.energy_wh, change_wh], count))
        yield state.closed_positions.put(position)
        if state.is_left_bank(party, traded.day):
            state.left_notified.put(position)
        yield from corrected_finals(state, earlier, position)


def corrected_finals(
    state: SchedulingState, earlier: ContractedPosition, position: ContractedPosition
) -> Iterator[FinalPosition]:
    """The final intervals that have moved, from the first to the last."""
    through = state.final["until"].through_ms if state.final else 0
    starts = state.rulebook.on(position.day).calendar.starts(position.day)
    moved = [
        index
        for index, start in enumerate(starts)
        if start <= through and position.energy_wh[index] != earlier.energy_wh[index]
    ]
    if moved:
        yield FinalPosition(
            party=position.party,
            day=position.day,
            first_interval=moved[0] + 1,
            energy_wh=position.energy_wh[moved[0] : moved[-1] + 1],
        )
