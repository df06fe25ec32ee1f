"""What only an operator knows, and has to make public."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import Explanation, Id, Instant, PowerOrZero

MAX_FIGURES = 40_000

Label = Annotated[str, Field(max_length=100)]


class Subject(StrEnum):
    """The figures of ANRE 283/2020, points 736 and 748, that no market of ours produces."""

    INSTALLED_CAPACITY = "installed_capacity"
    AVAILABLE_CAPACITY = "available_capacity"
    NET_TRANSFER_CAPACITY = "net_transfer_capacity"
    AVAILABLE_TRANSFER_CAPACITY = "available_transfer_capacity"
    REQUESTED_TRANSFER_CAPACITY = "requested_transfer_capacity"
    ALLOCATED_TRANSFER_CAPACITY = "allocated_transfer_capacity"
    PEAK_LOAD_FORECAST = "peak_load_forecast"
    RESERVE_FORECAST = "reserve_forecast"
    REQUIRED_RESERVE = "required_reserve"
    CONSUMPTION_FORECAST = "consumption_forecast"
    NET_PRODUCTION = "net_production"
    NET_CONSUMPTION = "net_consumption"
    LEFT_BANK_EXCHANGE = "left_bank_exchange"
    ENERGY_ENTERED = "energy_entered"
    ENERGY_SUPPLIED = "energy_supplied"
    PRIORITY_PRODUCTION = "priority_production"
    LOSSES = "losses"
    LOSSES_NEEDED = "losses_needed"
    LOSSES_BOUGHT = "losses_bought"
    LOSSES_PRICE = "losses_price"
    TRANSFER_CAPACITY_PRICE = "transfer_capacity_price"
    TRANSFER_CAPACITY_REVENUE = "transfer_capacity_revenue"
    TRANSFER_CAPACITY_REQUESTS = "transfer_capacity_requests"

    @property
    def unit(self) -> str:
        """The field of a figure that holds its value."""
        if self.endswith(("_capacity", "_reserve", "load_forecast", "reserve_forecast")):
            return "power_kw"
        endings = {"price": "price_cents", "revenue": "amount_cents", "requests": "count"}
        return endings.get(self.rpartition("_")[2], "energy_wh")


Value = Annotated[int, Field(gt=-(10**16), lt=10**16)] | None


class Figure(Record):
    """One period's value, in the one field that suits the subject."""

    start_ms: Instant
    end_ms: Instant
    power_kw: Value = None
    energy_wh: Value = None
    price_cents: Value = None
    amount_cents: Value = None
    count: Value = None


class PublicNumber(Message):
    """The number under which a sender's reference is published."""

    number: int


class DiscloseFigures(Submission):
    """A grid operator or the market operator publishes figures, such as a forecast.

    `label` tells series apart: a fuel, a border such as RO>MD, a region. Sending the same
    `reference` again replaces them, and without figures withdraws them.
    """

    reference: Id
    subject: Subject
    label: Label = ""
    figures: Annotated[tuple[Figure, ...], Field(max_length=MAX_FIGURES)]


class Disclosure(Message):
    """Figures as the public gets them, under a number that says nothing of their sender."""

    number: int
    published_ms: int
    subject: Subject
    label: str
    figures: tuple[Figure, ...]

    @property
    def key(self) -> str:
        return str(self.number)


class Occasion(StrEnum):
    GENERATION_OUTAGE = "generation_outage"
    INTERCONNECTION_OUTAGE = "interconnection_outage"
    CAPACITY_REDUCTION = "capacity_reduction"
    GRID_PROJECT = "grid_project"
    METHOD = "method"
    ASSESSMENT = "assessment"
    OTHER = "other"


class PostNotice(Submission):
    """An operator tells the market something, or a producer announces an outage.

    Sending the same `reference` again updates or withdraws it.
    """

    reference: Id
    occasion: Occasion
    text: Explanation
    start_ms: Instant
    end_ms: Instant
    unavailable_kw: PowerOrZero = 0
    planned: bool = True
    withdrawn: bool = False


class MarketNotice(Message):
    """A market message. The last with its number holds."""

    number: int
    published_ms: int
    occasion: Occasion
    text: str
    start_ms: int
    end_ms: int
    unavailable_kw: int
    planned: bool
    withdrawn: bool

    @property
    def key(self) -> str:
        return str(self.number)
