"""The search for hard books. It loads numpy, so it is imported only when a book needs it.

A relaxation that ignores prices proposes one losing choice of blocks after another. The one here
knows the price that each export gives, and so what it costs to keep a block from losing.
"""

from services.day_ahead.auction._price_search.search import PriceSearch

__all__ = ["PriceSearch"]
