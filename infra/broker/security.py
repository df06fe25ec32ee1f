"""The settings that make the embedded broker ask who is calling, and encrypt."""

from dataclasses import dataclass, field
from pathlib import Path

from schemas.errors import InputError

SERVICES_USER = "services"
KEY_FILE, TRUST_FILE = "key.pem", "certificate.pem"

_PLAIN = "org.apache.kafka.common.security.plain.PlainLoginModule required"
_SCRAM = "org.apache.kafka.common.security.scram.ScramLoginModule required;"


@dataclass(frozen=True)
class Security:
    """How clients sign in to the embedded broker.

    `password` is that of the one user who may do anything: the services and the broker itself.

    It is checked by PLAIN, so it needs no record in the data. All other users come by SCRAM.
    """

    password: str = field(repr=False)
    host: str = "127.0.0.1"
    certificate: Path | None = None
    key: Path | None = None

    def properties(self) -> dict[str, object]:
        own = f'username="{SERVICES_USER}" password="{self.password}"'
        plain = f'{_PLAIN} {own} user_{SERVICES_USER}="{self.password}";'
        protocol = "SASL_SSL" if self.certificate else "SASL_PLAINTEXT"
        settings: dict[str, object] = {
            "listener.security.protocol.map": f"CLIENTS:{protocol},CONTROLLER:SASL_PLAINTEXT",
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": f"User:{SERVICES_USER}",
            "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
            "sasl.mechanism.inter.broker.protocol": "PLAIN",
            "sasl.mechanism.controller.protocol": "PLAIN",
            "listener.name.clients.plain.sasl.jaas.config": plain,
            "listener.name.clients.scram-sha-512.sasl.jaas.config": _SCRAM,
            "listener.name.controller.sasl.enabled.mechanisms": "PLAIN",
            "listener.name.controller.plain.sasl.jaas.config": plain,
        }
        if self.certificate:
            for store, name in (("keystore", KEY_FILE), ("truststore", TRUST_FILE)):
                settings |= {f"ssl.{store}.type": "PEM", f"ssl.{store}.location": name}
        return settings

    def files(self) -> dict[str, str]:
        """What the properties refer to. The node trusts its own certificate, to reach itself."""
        if not (self.certificate and self.key):
            return {}
        key, certificate = self.key.read_text("latin-1"), self.certificate.read_text("latin-1")
        if "BEGIN PRIVATE KEY" not in key:
            raise InputError(
                f"{self.key}: expected an unencrypted PKCS#8 key; "
                "`openssl pkcs8 -topk8 -nocrypt` converts one"
            )
        return {KEY_FILE: f"{key}\n{certificate}", TRUST_FILE: certificate}
