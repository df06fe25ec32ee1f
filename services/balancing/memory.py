"""What an ended day leaves in the state.

Trades can be corrected for months, but seldom are. So once a day is confirmed, each unit's rows
are packed into one small record on a shelf, and unpacked until the next midnight if something
comes for it.
"""

import zlib
from datetime import date
from typing import Any

from schemas.calendar import ONE_DAY
from schemas.messages.balancing import BalancingConfirmation, BalancingEnergy, Contest
from schemas.messages.balancing_memory import PackedUnitDay
from schemas.messages.base import Record
from schemas.messages.metering import UnitOutput
from schemas.messages.scheduling import UnitSchedule
from services.balancing.groups import peers
from services.balancing.state import CONFIRMED, BalancingState
from streams.state import Table


class _Rows(Record):
    """One unit's rows for one day, each under the name of its table."""

    energy: BalancingEnergy | None = None
    schedules: UnitSchedule | None = None
    outputs: UnitOutput | None = None
    confirmations: BalancingConfirmation | None = None
    contests: Contest | None = None


def _tables(state: BalancingState) -> list[Table[Any]]:
    return [state.energy, state.schedules, state.outputs, state.confirmations, state.contests]


def forget(state: BalancingState, today: date) -> None:
    """Yesterday stays, without its pairs, to say which units ran at midnight."""
    yesterday = today - ONE_DAY
    state.offers.discard(lambda offer: offer.day < yesterday)
    for offer in state.offers.under(yesterday):
        state.offers.put(offer.but(curves=()))
    state.declarations.discard(lambda declared: declared.day < today)
    state.late.discard(lambda late: late.day < today)
    state.curtailed.discard(lambda curtailed: curtailed.day < today)
    state.contracts.discard(lambda contract: contract.terms.last_day < today)
    for code in state.register.units:
        begun = [each for each in state.standing.under(code) if each.first_day <= today]
        for replaced in begun[:-1]:
            del state.standing[f"{code}/{replaced.first_day}"]
    for table in (state.schedules, state.outputs):
        table.discard(lambda row: row.day < yesterday and not _traded(state, row.unit, row.day))
    _pack(state, through=min(yesterday - ONE_DAY, state.complete_through(CONFIRMED)))
    oldest = today - state.rulebook.on(today).balancing.correction_days * ONE_DAY
    state.packed.discard_before(oldest)


def _traded(state: BalancingState, code: str, day: date) -> bool:
    return any(f"{day}/{each}" in state.energy for each in _with_group(state, code, day))


def _with_group(state: BalancingState, code: str, day: date) -> list[str]:
    return sorted({code, *(peer.code for peer in peers(state, code, day))})


def _pack(state: BalancingState, through: date) -> None:
    tables = _tables(state)
    days = {key: row.day for table in tables for key, row in table.items() if row.day <= through}
    for key, day in sorted(days.items()):
        rows = _Rows(**{table.name: table.pop(key) for table in tables if key in table})
        content = zlib.compress(rows.model_dump_json().encode())
        state.packed[key] = PackedUnitDay(day=day, content=content)


def unpack(state: BalancingState, code: str, day: date) -> None:
    """Call it before reading or writing a past day. A group is measured together."""
    if day > state.complete_through(CONFIRMED):
        return
    for key in (f"{day}/{each}" for each in _with_group(state, code, day)):
        if packed := state.packed.pop(key, None):
            rows = dict(_Rows.model_validate_json(zlib.decompress(packed.content)))
            for table in _tables(state):
                if row := rows[table.name]:
                    table[key] = row
