"""How a client proves itself to the broker, and the broker to it."""

from dataclasses import dataclass, field
from pathlib import Path

SCRAM = "SCRAM-SHA-512"


@dataclass(frozen=True)
class Login:
    """A Kafka user with its password, and whether to use TLS.

    With `tls`, the broker's certificate is checked against `ca`, or the system's authorities.
    """

    user: str = ""
    password: str = field(default="", repr=False)
    mechanism: str = SCRAM
    tls: bool = False
    ca: Path | None = None

    @property
    def protocol(self) -> str:
        return ("SASL_" if self.user else "") + ("SSL" if self.tls else "PLAINTEXT")

    @property
    def config(self) -> dict[str, str]:
        """The login as librdkafka's settings."""
        config = {"security.protocol": self.protocol}
        if self.user:
            config["sasl.mechanism"] = self.mechanism
            config |= {"sasl.username": self.user, "sasl.password": self.password}
        if self.tls and self.ca:
            config["ssl.ca.location"] = str(self.ca)
        return config
