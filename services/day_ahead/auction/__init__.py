"""The day-ahead auction: a book goes in, a checked result comes out. See docs/auction.md."""

from services.day_ahead.auction.book import Block, Book, Capacity, Place, Scale, Step
from services.day_ahead.auction.checker import InvalidResultError, check
from services.day_ahead.auction.clearing import clear
from services.day_ahead.auction.curves import Curves, aggregate_curves
from services.day_ahead.auction.result import BlockOutcome, Result, Verdict

__all__ = [
    "Block",
    "BlockOutcome",
    "Book",
    "Capacity",
    "Curves",
    "InvalidResultError",
    "Place",
    "Result",
    "Scale",
    "Step",
    "Verdict",
    "aggregate_curves",
    "check",
    "clear",
]
