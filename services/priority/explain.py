"""Each amount behind an invoice of the central supplier's."""

from collections.abc import Iterator

from schemas.explanation import TIMES, Item, figure, mwh, record_text
from schemas.messages.charges import Charge
from schemas.messages.priority import SupportAmount, SupportStatement


def explain_support(statement: SupportStatement) -> Iterator[Item]:
    for amount in statement.amounts:
        formula, points = _formula(amount)
        yield Item(
            amount.charge,
            amount.day,
            amount.start_ms,
            amount.unit,
            amount.energy_wh,
            None if amount.charge is Charge.SHARE_OF_DIFFERENCES else amount.price_cents,
            amount.amount_cents,
            formula,
            f"ANRE 283/2020, {points}",
            records=(record_text(amount),),
        )


def _formula(amount: SupportAmount) -> tuple[str, str]:
    energy, price = mwh(amount.energy_wh), figure(amount.price_cents)
    quota = f"{TIMES} {mwh(amount.weight_wh)} / {mwh(amount.whole_wh)}"
    match amount.charge:
        case Charge.PRIORITY_ENERGY:
            return f"{energy} {TIMES} {price}", "points 609 and 617"
        case Charge.PRICE_DIFFERENCE:
            return f"{energy} {TIMES} ({price} - {figure(amount.day_ahead_cents)})", "point 620"
        case Charge.SHARE_OF_DIFFERENCES:
            return f"{figure(amount.pool)} {quota}", "point 621"
    if not amount.whole_wh:
        return f"{mwh(-amount.energy_wh)} not bought {TIMES} {price}", "point 614"
    points = "points 610 and 611" if amount.day else "point 614"
    return f"-({mwh(amount.pool)} {quota}) {TIMES} {price}", points
