"""An asyncio client for a market's HTTP API, in MW, money and local time.

It loads only aiohttp and the standard library: no Kafka, no pydantic and none of the market.
"""

from infra.client._client import Client
from infra.client._errors import MarketError, RejectedError, UnavailableError
from infra.client._live import LiveView
from infra.client._types import (
    Book,
    Event,
    Fill,
    Guarantee,
    Level,
    NewOrder,
    Order,
    OrderResult,
    Price,
    Product,
    Trade,
)

__all__ = [
    "Book",
    "Client",
    "Event",
    "Fill",
    "Guarantee",
    "Level",
    "LiveView",
    "MarketError",
    "NewOrder",
    "Order",
    "OrderResult",
    "Price",
    "Product",
    "RejectedError",
    "Trade",
    "UnavailableError",
]
