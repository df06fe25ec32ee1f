"""Which units and counterparties a party may name (ANRE 283/2020, points 233-238)."""

from datetime import date

from schemas._responsibility import is_party, parties_by_interval
from schemas.messages.scheduling import LineKind, NotificationLine
from schemas.register import Register
from schemas.rulebooks.sections import Rules
from services.scheduling.exchanges import EXCHANGE_PARTIES

AT_UNITS = (LineKind.PRODUCTION, LineKind.CONSUMPTION)


def answers_for(party: str, code: str, day: date, register: Register, rules: Rules) -> bool:
    unit = register.unit(code, day)
    return unit is not None and party in parties_by_interval(register, unit.owner, day, rules)


def is_notifiable(
    line: NotificationLine, party: str, day: date, register: Register, rules: Rules
) -> bool:
    name = line.reference
    if line.kind in AT_UNITS:
        return not name or answers_for(party, name, day, register, rules)
    if line.kind is LineKind.EXCHANGE:
        return name != party and (name in EXCHANGE_PARTIES or is_party(register, name, day, rules))
    return name not in ("", rules.market.zone)
