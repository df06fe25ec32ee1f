"""The settings of one Kafka node that is both broker and controller."""

from infra.broker.security import Security

HOST = "127.0.0.1"
MAX_MESSAGE_BYTES = 16 * 1024 * 1024

_ONE_NODE = {
    "process.roles": "broker,controller",
    "node.id": 1,
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "CLIENTS",
    "listener.security.protocol.map": "CLIENTS:PLAINTEXT,CONTROLLER:PLAINTEXT",
    "offsets.topic.num.partitions": 1,
    "offsets.topic.replication.factor": 1,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "share.coordinator.state.topic.replication.factor": 1,
    "share.coordinator.state.topic.min.isr": 1,
    "log.cleaner.dedupe.buffer.size": 32 * 1024 * 1024,
}

_MARKET = {
    "auto.create.topics.enable": "false",
    "message.max.bytes": MAX_MESSAGE_BYTES + 64 * 1024,  # Room for the key and the framing.
    # A market that stood still for months resumes where it was.
    "log.retention.ms": -1,
    "offsets.retention.minutes": 100 * 365 * 24 * 60,
}

_LOW_LATENCY = {
    "group.initial.rebalance.delay.ms": 0,
    "group.coordinator.append.linger.ms": 0,
    "add.partitions.to.txn.retry.backoff.ms": 1,
    # After a crash the node waits out its own former session before it serves again.
    "broker.heartbeat.interval.ms": 250,
    "broker.session.timeout.ms": 4000,
}

# Kafka counts on replicas, not on the disk. A lone node has to sync before it acknowledges.
_DURABLE = {"log.flush.interval.messages": 1}


def interface_for(host: str) -> str:
    """The network address to listen on, for those who call this machine by this name."""
    return HOST if host in (HOST, "localhost") else "0.0.0.0"


def server_properties(
    data: str, port: int, controller_port: int, security: Security | None, *, durable: bool
) -> str:
    host = security.host if security else HOST
    settings = {
        "log.dirs": data,
        "listeners": f"CLIENTS://{interface_for(host)}:{port},CONTROLLER://{HOST}:{controller_port}",
        "advertised.listeners": f"CLIENTS://{host}:{port}",
        # A static quorum keeps the port out of the data, so the next start may take another.
        "controller.quorum.voters": f"1@{HOST}:{controller_port}",
        **_ONE_NODE,
        **_MARKET,
        **_LOW_LATENCY,
        **(_DURABLE if durable else {}),
        **(security.properties() if security else {}),
    }
    return "".join(f"{name}={value}\n" for name, value in settings.items())
