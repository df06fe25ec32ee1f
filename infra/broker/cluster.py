"""Three nodes on loopback, with three replicas of which two must be in sync. It is for trials."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from socket import create_server
from typing import Self

from infra.broker.configuration import HOST, server_properties
from infra.broker.embedded import PROPERTIES, EmbeddedBroker, new_cluster_id

NODES = 3
REPLICATION = {
    "default.replication.factor": NODES,
    "min.insync.replicas": NODES - 1,
    "offsets.topic.replication.factor": NODES,
    "transaction.state.log.replication.factor": NODES,
    "transaction.state.log.min.isr": NODES - 1,
    "replica.fetch.max.bytes": 17 * 1024 * 1024,
}

Ports = tuple[int, int]
"""A node's port for clients, and its controller's."""


class _Node(EmbeddedBroker):
    def __init__(
        self, folder: Path, jars: Path | None, number: int, ports: list[Ports], cluster_id: str
    ) -> None:
        super().__init__(folder, jars=jars, durable=False)
        self._number, self._ports, self._cluster_id = number, ports, cluster_id

    def _configure(self, data: str) -> int:
        """Of two lines with the same name, Kafka takes the later."""
        own = self._ports[self._number - 1]
        voters = ",".join(f"{n}@{HOST}:{ports[1]}" for n, ports in enumerate(self._ports, 1))
        shared = {"node.id": self._number, "controller.quorum.voters": voters, **REPLICATION}
        lines = "".join(f"{name}={value}\n" for name, value in shared.items())
        alone = server_properties(data, *own, None, durable=False)
        (self.folder / PROPERTIES).write_text(alone + lines)
        return own[0]


class Cluster:
    """Several Kafka nodes on this machine. `nodes` are in the order of their ids, from 1."""

    def __init__(self, folder: Path, jars: Path | None = None) -> None:
        with ExitStack() as held:
            free = [held.enter_context(create_server((HOST, 0))) for _ in range(2 * NODES)]
            numbers = [each.getsockname()[1] for each in free]
        ports, cluster_id = list(zip(numbers[::2], numbers[1::2], strict=True)), new_cluster_id()
        self.address = ",".join(f"{HOST}:{port}" for port, _ in ports)
        self.nodes: list[EmbeddedBroker] = [
            _Node(folder / str(n), jars, n, ports, cluster_id) for n in range(1, NODES + 1)
        ]

    def __enter__(self) -> Self:
        """Start all nodes at once, since none is ready before a majority has started."""
        try:
            with ThreadPoolExecutor(NODES) as threads:
                list(threads.map(EmbeddedBroker.start, self.nodes))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for node in self.nodes:
            node.kill()  # The last to stop cleanly would wait in vain for a majority.
            node.stop()
