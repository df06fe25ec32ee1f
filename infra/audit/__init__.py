"""`wattbus audit`: a second reading of a market's journals, by code that no stage uses."""

from collections.abc import Callable, Iterable

from infra.audit import (
    _answers,
    _auction,
    _delivery,
    _guarantees,
    _intraday,
    _invoices,
    _ledger,
    _meters,
    _notes,
    _positions,
    _reserves,
    _run_inputs,
    _shares,
    _statements,
    _tax,
)
from infra.audit._journals import Finding, Journals, Row

__all__ = ["CHECKS", "Finding", "Journals", "Row", "audit"]

CHECKS: dict[str, Callable[[Journals], Iterable[Finding]]] = {
    "readable": _answers.readable,
    "one-answer": _answers.one_answer,
    "two-sides": _intraday.two_sides,
    "within-order": _intraday.within_orders,
    "auction-balance": _auction.balances,
    "within-offer": _auction.within_offers,
    "guarantee": _guarantees.covered,
    "exchange-position": _positions.exchange_positions,
    "contracted-position": _positions.contracted_positions,
    "by-unit": _positions.notified_by_unit,
    "metered-position": _meters.metered_positions,
    "losses": _meters.grid_balances,
    "instructed": _delivery.instructed,
    "delivered": _delivery.shown_by_meters,
    "reserve-held": _reserves.held,
    "run-input": _run_inputs.run_inputs,
    "statement": _statements.statements,
    "residual": _shares.residuals,
    "member-shares": _shares.member_shares,
    "support": _shares.support,
    "note": _notes.notes,
    "invoice": _invoices.arithmetic,
    "invoiced-once": _invoices.invoiced_once,
    "numbering": _invoices.numbering,
    "payment-order": _ledger.payment_orders,
    "interest": _tax.interest,
    "ledger": _ledger.books,
}


def audit(journals: Journals) -> dict[str, list[Finding]]:
    """Each check's violations. A check that the records do not let finish is violated too."""
    found: dict[str, list[Finding]] = {}
    for name, check in CHECKS.items():
        found[name] = []
        try:
            found[name].extend(check(journals))
        except (LookupError, ValueError, ArithmeticError) as error:
            found[name].append(Finding(None, f"the records do not fit together: {error!r}", ()))
    return found
