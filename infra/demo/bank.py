"""The banks' part in the demo: exchange rates, and paying every order on its due day."""

from collections.abc import Iterable, Iterator
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead import ExchangeRate
from schemas.messages.payments import PaymentOrder, RecordPayment
from schemas.rulebooks.sections import Rules
from streams.client import latest

LEI_PER_EURO_TEN_THOUSANDTHS = 50_850


def exchange_rates(day: date, rules: Rules) -> Iterator[ExchangeRate]:
    """The rate on which a delivery day is traded. A weekend repeats Friday's under the same id."""
    if rules.day_ahead.auction_currency:
        fixed_on = rules.working_days.shift(day - ONE_DAY, -1)
        rate = LEI_PER_EURO_TEN_THOUSANDTHS + 7 * fixed_on.day
        yield ExchangeRate(
            submission_id=f"rate-{fixed_on}", fixed_on=fixed_on, rate_ten_thousandths=rate
        )


def payments(orders: Iterable[PaymentOrder], today: date) -> Iterator[RecordPayment]:
    for order in latest(orders):
        if order.open_cents and order.due_on <= today:
            yield RecordPayment(
                submission_id=f"paid-{order.reference}",
                reference=order.reference,
                amount_cents=order.open_cents,
                paid_on=order.due_on,
            )
