"""Who may hold how much reserve, and contracts made without an auction."""

from collections import Counter
from collections.abc import Iterator

from schemas.calendar import ONE_DAY, days_between
from schemas.messages.base import Submission
from schemas.messages.registry import Role, Unit
from schemas.messages.reserves import (
    ContractBasis,
    RecordReserveContract,
    ReserveContract,
    ReserveTerms,
)
from schemas.rulebooks.sections import ReservesRules
from schemas.units import mw_text
from services.reserves.state import ReservesState

MAX_PERIOD = 5 * 366 * ONE_DAY


def require_buyer(state: ReservesState, request: Submission) -> ReservesRules:
    """Refuse a request unless it is the transmission operator's (ANRE 283/2020, point 424)."""
    today = state.rulebook.day_of(request.received_ms)
    rules = state.rulebook.on(today).reserves
    state.register.require_role(request.participant, today, Role.TRANSMISSION_OPERATOR, rules)
    return rules


def check_period(terms: ReserveTerms, rules: ReservesRules) -> None:
    if not terms.first_day <= terms.last_day <= terms.first_day + MAX_PERIOD:
        reason = f"expected an end within five years from {terms.first_day}, got {terms.last_day}"
        raise rules.error("bad-period", reason, "terms.last_day")


def qualified_unit(
    state: ReservesState, code: str, terms: ReserveTerms, rules: ReservesRules
) -> Unit:
    unit = state.register.unit(code, terms.first_day)
    if unit is None:
        raise rules.error("no-such-unit", f"there is no unit {code} on {terms.first_day}", "unit")
    if not unit.provides(terms.product):
        raise rules.error("not-qualified", f"{code} is not qualified for {terms.product}", "unit")
    return unit


def free_kw(state: ReservesState, unit: Unit, terms: ReserveTerms) -> int:
    """What a unit can still hold throughout a period, beside its contracts (point 437)."""
    minutes = state.rulebook.on(terms.first_day).balancing.ramp_minutes(terms.product)
    range_kw = unit.installed_kw - unit.minimum_kw
    reach_kw = unit.reach_kw(minutes)
    least_kw = min(range_kw, reach_kw)
    own = [contract for contract in state.contracts.values() if contract.unit == unit.code]
    for day in days_between(terms.first_day, terms.last_day) if own else ():
        rules = state.rulebook.on(day)
        held: Counter[int] = Counter()
        alike: Counter[int] = Counter()
        for contract in own:
            same = contract.terms.direction is terms.direction
            as_fast = rules.balancing.ramp_minutes(contract.terms.product) <= minutes
            for interval in contract.terms.intervals(day, rules.calendar, rules.working_days):
                held[interval] += contract.power_kw
                alike[interval] += contract.power_kw * (same and as_fast)
        for interval in terms.intervals(day, rules.calendar, rules.working_days):
            least_kw = min(least_kw, range_kw - held[interval], reach_kw - alike[interval])
    return max(0, least_kw)


def require_room(
    state: ReservesState, unit: Unit, terms: ReserveTerms, power_kw: int, field: str
) -> None:
    if power_kw > (room_kw := free_kw(state, unit, terms)):
        reason = (
            f"{unit.code} can hold {mw_text(room_kw)} MW more of {terms.product}, "
            f"got {mw_text(power_kw)}"
        )
        raise state.rulebook.on(terms.first_day).reserves.error("over-capacity", reason, field)


def record_contract(
    state: ReservesState, request: RecordReserveContract
) -> Iterator[ReserveContract]:
    """A public service obligation (point 432), or a direct contract for congestion (444-446)."""
    rules, terms = require_buyer(state, request), request.terms
    if request.basis is ContractBasis.AUCTION:
        reason = "expected a regulated or a direct contract, got one by auction"
        raise rules.error("wrong-basis", reason, "basis")
    if request.contract_id in state.contracts:
        raise rules.error("id-in-use", f"there is a contract {request.contract_id}", "contract_id")
    check_period(terms, rules)
    if terms.first_day <= (today := state.rulebook.day_of(request.received_ms)):
        reason = f"expected a first day after {today}, got {terms.first_day}"
        raise rules.error("bad-period", reason, "terms.first_day")
    unit = qualified_unit(state, request.unit, terms, rules)
    require_room(state, unit, terms, request.power_kw, "power_kw")
    agreed = request.model_dump(exclude=set(Submission.model_fields))
    yield state.contracts.put(ReserveContract(provider=unit.owner, **agreed))
