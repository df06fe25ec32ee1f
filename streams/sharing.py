"""Several workers of one stage. A consumer group deals out the partitions, and state follows."""

from collections.abc import Callable

from confluent_kafka import Consumer, TopicPartition
from confluent_kafka import Message as KafkaRecord

from streams.context import Context
from streams.runner import Runner
from streams.stage import S, Stage


class SharingRunner(Runner[S]):
    """The group only advises. It is the partition's producer that keeps two from writing it."""

    def new_consumer(self) -> Consumer:
        return self.bus.consumer(self.stage.name, worker=self.context.worker)

    def begin(self) -> None:
        self._consumer.subscribe(
            [self.bus.name(self.input)], on_assign=self._gain, on_revoke=self._lose
        )

    def next_batch(self) -> list[KafkaRecord]:
        """The next records of the partitions that this worker holds.

        A partition can change hands while a batch is being gathered.
        """
        batch, name = super().next_batch(), self.bus.name(self.input)
        following = {partition: self.place_in(name, partition).offset for partition in self.states}
        fresh = []
        for record in batch:
            partition, offset = record.partition() or 0, record.offset() or 0
            if partition in following and offset >= following[partition]:
                following[partition] = offset + 1
                fresh.append(record)
        return fresh

    def _gain(self, consumer: Consumer, places: list[TopicPartition]) -> None:
        self.take_over([place.partition for place in places])
        consumer.incremental_assign([self.place_in(each.topic, each.partition) for each in places])
        self.context.ready()

    def _lose(self, _: Consumer, places: list[TopicPartition]) -> None:
        """Each batch was committed before the next was asked for, so nothing is left to save."""
        for place in places:
            self.states.pop(place.partition, None)
            self._transactions.pop(place.partition, None)


def shared_service(stage: Stage[S]) -> Callable[[Context], None]:
    """The service of a stage whose input has several partitions."""
    return lambda context: SharingRunner(stage, context).run()
