"""Registering contracts and their changes (ANRE 283/2020, points 33-36)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.bilateral import BilateralContract, RegisterContract
from schemas.messages.tender_results import AwardedContract
from schemas.messages.terms import Side
from schemas.rulebooks.sections import Rules
from services.bilateral.state import BilateralState, mirrored


def register_contract(
    state: BilateralState, request: RegisterContract
) -> Iterator[BilateralContract]:
    rules = state.rulebook.on(request.first_day)
    asked = BilateralContract(
        registered=False, **request.model_dump(include=set(BilateralContract.model_fields))
    )
    _check_parties(state, asked, rules)
    _check_days(
        asked, state.contracts.get(asked.key), state.rulebook.day_of(request.received_ms), rules
    )
    theirs = mirrored(asked)
    if asked.border_zone:
        yield state.contracts.put(asked.but(registered=True))
    elif state.requests.get(theirs.key) == theirs:
        for view in (asked, theirs):
            state.requests.pop(view.key, None)
            yield state.contracts.put(view.but(registered=True))
    else:
        yield state.requests.put(asked)
        yield theirs


def take_award(state: BilateralState, award: AwardedContract) -> Iterator[BilateralContract]:
    """Register the contract that a tender awarded.

    Both have signed it, in time (ANRE 283/2020, annex 1, point 59).
    """
    contract = BilateralContract(
        participant=award.buyer,
        counterparty=award.seller,
        contract_id=f"tender/{award.tender_id}/{award.first_day}",
        side=Side.BUY,
        first_day=award.first_day,
        last_day=award.last_day,
        border_zone=award.border_zone,
        registered=True,
    )
    yield state.contracts.put(contract)
    if not award.border_zone:
        yield state.contracts.put(mirrored(contract))


def _check_parties(state: BilateralState, asked: BilateralContract, rules: Rules) -> None:
    error = rules.bilateral.error
    state.register.require_trader(asked.participant, asked.first_day, rules.bilateral)
    if asked.border_zone == rules.market.zone:
        raise error(
            "no-such-zone", f"expected a foreign zone, got {asked.border_zone}", "border_zone"
        )
    is_here = state.register.party_of(asked.counterparty, asked.first_day) is not None
    if asked.counterparty == asked.participant or is_here == bool(asked.border_zone):
        expected = "a foreign company" if asked.border_zone else "another registered participant"
        reason = f"expected {expected} on {asked.first_day}, got {asked.counterparty!r}"
        raise error("no-such-counterparty", reason, "counterparty")


def _check_days(
    asked: BilateralContract, old: BilateralContract | None, today: date, rules: Rules
) -> None:
    """Every day that the request adds or takes away needs its notice."""
    error = rules.bilateral.error
    if asked.last_day < asked.first_day:
        reason = f"expected a last day on or after {asked.first_day}, got {asked.last_day}"
        raise error("no-such-period", reason, "last_day")
    affected = asked.first_day
    if old:
        if (old.side, old.border_zone) != (asked.side, asked.border_zone):
            raise error("other-contract", "only a registered contract's days can change", "side")
        same_start = old.first_day == asked.first_day
        affected = (
            min(old.last_day, asked.last_day) + ONE_DAY
            if same_start
            else min(old.first_day, affected)
        )
    notice = rules.bilateral.notice_working_days
    if today > (latest := rules.working_days.shift(affected, -notice)):
        reason = f"deliveries from {affected} need {notice} working days' notice, by {latest}"
        raise error("too-late", reason, "first_day")
