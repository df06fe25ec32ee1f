"""Apache Kafka, started and stopped by wattbus itself."""

from infra.broker.embedded import EmbeddedBroker

__all__ = ["EmbeddedBroker"]
