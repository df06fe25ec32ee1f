"""Ports for the broker and its controller."""

import socket

from infra.broker.configuration import HOST
from schemas.errors import OperationError


def choose_ports(wanted: int | None) -> tuple[int, int]:
    """Two ports that are free at this moment: the broker's, as wanted, and the controller's."""
    try:
        with (
            socket.create_server((HOST, wanted or 0)) as broker,
            socket.create_server((HOST, 0)) as controller,
        ):
            return broker.getsockname()[1], controller.getsockname()[1]
    except (OSError, OverflowError) as error:
        raise OperationError(f"Kafka cannot listen on {HOST}:{wanted or 0}: {error}") from error
