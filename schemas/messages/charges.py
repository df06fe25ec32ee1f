"""What the market pays and charges for."""

from datetime import date
from enum import StrEnum
from functools import cache

from schemas.messages.base import Message, Record
from schemas.messages.terms import Market, Side


class Charge(StrEnum):
    DAY_AHEAD_SALES = "day_ahead_sales"
    DAY_AHEAD_PURCHASES = "day_ahead_purchases"
    DAY_AHEAD_SERVICE_RECEIVED = "day_ahead_service_received"
    DAY_AHEAD_SERVICE_PROVIDED = "day_ahead_service_provided"
    INTRADAY_SALES = "intraday_sales"
    INTRADAY_PURCHASES = "intraday_purchases"
    INTRADAY_SERVICE_RECEIVED = "intraday_service_received"
    INTRADAY_SERVICE_PROVIDED = "intraday_service_provided"
    EXCHANGE_TARIFF = "exchange_tariff"
    NOTE_CORRECTIONS = "note_corrections"
    BALANCING_UP = "balancing_up"
    BALANCING_DOWN = "balancing_down"
    START_UP = "start_up"
    HOT_RESERVE = "hot_reserve"
    PENALTIES = "penalties"
    RESERVE_CAPACITY = "reserve_capacity"
    RESERVE_PENALTIES = "reserve_penalties"
    TRIAL_ENERGY = "trial_energy"
    SURPLUS = "surplus"
    DEFICIT = "deficit"
    SURPLUS_AT_NEGATIVE_PRICES = "surplus_at_negative_prices"
    DEFICIT_AT_NEGATIVE_PRICES = "deficit_at_negative_prices"
    REDISTRIBUTION = "redistribution"
    PRIORITY_ENERGY = "priority_energy"
    PRICE_DIFFERENCE = "price_difference"
    QUOTA_ENERGY = "quota_energy"
    SHARE_OF_DIFFERENCES = "share_of_differences"
    INTEREST = "interest"

    @property
    def words(self) -> str:
        """As an invoice names it."""
        text = self.replace("_", " ").replace("day ahead", "day-ahead").replace("t up", "t-up")
        return text.replace("service", "off-take service").capitalize()


IMBALANCES = (
    Charge.SURPLUS,
    Charge.DEFICIT,
    Charge.SURPLUS_AT_NEGATIVE_PRICES,
    Charge.DEFICIT_AT_NEGATIVE_PRICES,
)


def charge_for_trade(market: Market, side: Side, price_cents: int) -> Charge:
    """At a negative price the buyer provides a service (OPCOM day-ahead procedure, 6.2.12)."""
    return _charge_for_trade(market, side, price_cents < 0)


@cache
def _charge_for_trade(market: Market, side: Side, is_price_negative: bool) -> Charge:
    if is_price_negative:
        return Charge(f"{market}_service_{'received' if side is Side.SELL else 'provided'}")
    return Charge(f"{market}_{'sales' if side is Side.SELL else 'purchases'}")


class StatementLine(Record):
    """The month's total of one charge, before tax; positive when the participant receives."""

    charge: Charge
    energy_wh: int
    amount_cents: int


class DayAmount(Record):
    """One delivery day's part of a statement's line."""

    charge: Charge
    day: date
    energy_wh: int
    amount_cents: int


class DailyAmounts(Message):
    """The statement that follows, day by day, so that each day can bear its own tax."""

    participant: str
    month: str
    run: int
    amounts: tuple[DayAmount, ...]

    @property
    def key(self) -> str:
        return f"{self.month}/{self.run}/{self.participant}"
