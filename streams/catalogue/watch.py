"""The market watch's topics. Like the estimator, it has no input of its own."""

from schemas.messages.watch import IntradayIndices, MarketAlert, ProductStatistics
from streams.catalogue.entry import OPERATORS, PUBLIC, StageTopics, compacted

WATCH = "watch"

PRODUCT_STATISTICS = compacted(
    "watch.products", (ProductStatistics,), "day/interval/length", WATCH, PUBLIC
)
INDICES = compacted("watch.indices", (IntradayIndices,), "day", WATCH, PUBLIC)
ALERTS = compacted("watch.alerts", (MarketAlert,), "alert id", WATCH, OPERATORS)

TOPICS = StageTopics(WATCH, reads=(), sources=(), results=(PRODUCT_STATISTICS, INDICES, ALERTS))
