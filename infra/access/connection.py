"""How a market is reached: the settings that it starts with, and those left for its operator."""

import shlex
import socket
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from infra.access.holders import OPERATOR
from infra.access.keys import keys_of
from infra.broker.configuration import HOST, interface_for
from infra.broker.security import SERVICES_USER, Security
from infra.private_files import write_private
from infra.settings import ENV_PREFIX, Settings, load_settings
from schemas.errors import InputError
from streams.login import Login

HTTP_PORT = 8080

_FOR_KAFKA = ("kafka", "prefix", "kafka_user", "kafka_password", "kafka_mechanism", "kafka_tls")
_FOR_HTTP = ("url", "token")


def login_of(settings: Settings) -> Login:
    password = settings.kafka_password.get_secret_value()
    return Login(
        settings.kafka_user, password, settings.kafka_mechanism, settings.kafka_tls, settings.ca
    )


def check_exposure(settings: Settings) -> None:
    if bool(settings.tls_cert) != bool(settings.tls_key):
        raise InputError("expected both --tls-cert and --tls-key, or neither")
    if settings.insecure and settings.tls_cert:
        raise InputError("expected --insecure or --tls-cert, not both")
    if interface_for(settings.host) != HOST and not settings.tls_cert:
        raise InputError(
            f"--host, value {settings.host!r}: passwords would cross the network in the clear; "
            "give --tls-cert and --tls-key"
        )


def broker_security(settings: Settings) -> Security | None:
    if settings.insecure:
        return None
    password = keys_of(settings).services_password
    return Security(password, settings.host, settings.tls_cert, settings.tls_key)


def on_embedded(settings: Settings, address: str, security: Security | None) -> Settings:
    """The settings with which the services reach the broker that was started for them."""
    changes = {
        "kafka": address,
        "kafka_user": SERVICES_USER if security else "",
        "kafka_password": SecretStr(security.password if security else ""),
        "kafka_mechanism": "PLAIN",
        "kafka_tls": bool(settings.tls_cert),
    }
    return settings.model_copy(update=changes)


def with_portal(settings: Settings) -> Settings:
    """The portal's address, on the usual port if that is free, and the operator's token for it."""
    port = settings.http_port or _free_port(interface_for(settings.host))
    changes = {
        "http_port": port,
        "url": f"{'https' if settings.tls_cert else 'http'}://{settings.host}:{port}",
        "token": SecretStr(keys_of(settings).token(OPERATOR)),
    }
    return settings.model_copy(update=changes)


def _free_port(interface: str) -> int:
    with suppress(OSError), socket.create_server((interface, HTTP_PORT)):
        return HTTP_PORT
    with socket.create_server((interface, 0)) as probe:
        return int(probe.getsockname()[1])


def operator_file(settings: Settings) -> Path:
    return settings.data / "operator.env"


def leave_for_operator(settings: Settings) -> None:
    """A file that a shell can source, and that commands on the same data folder read."""
    ca = settings.ca and settings.ca.absolute()
    known = settings.model_copy(update={"ca": ca}).environment()
    names = (f"{ENV_PREFIX}{name.upper()}" for name in (*_FOR_KAFKA, *_FOR_HTTP, "ca"))
    lines = (f"export {name}={shlex.quote(known[name])}\n" for name in names if known.get(name))
    write_private(operator_file(settings), "".join(lines))


def connected(settings: Settings) -> Settings:
    """Add what `wattbus up` left in the data folder, unless the settings name another market."""
    try:
        words = shlex.split(operator_file(settings).read_text(encoding="utf-8"))
    except OSError:
        return settings
    pairs = (word.removeprefix(ENV_PREFIX).partition("=") for word in words if "=" in word)
    left: dict[str, Any] = {name.lower(): value for name, _, value in pairs}
    wanted: list[str] = []
    if settings.kafka in (None, left.get("kafka")) and not settings.kafka_user:
        wanted += (*_FOR_KAFKA, "ca")
    if settings.url in (None, left.get("url")):
        wanted += (*_FOR_HTTP, "ca")
    given = {name: getattr(settings, name) for name in settings.model_fields_set}
    found = {name: left[name] for name in wanted if name in left}
    return load_settings(**{**found, **{name: value for name, value in given.items() if value}})
