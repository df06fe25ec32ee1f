"""Settings, from WATTBUS_* environment variables. An option on the command line wins."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, FilePath, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from schemas.errors import InputError

ENV_PREFIX = "WATTBUS_"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=ENV_PREFIX, env_ignore_empty=True, frozen=True)

    kafka: Annotated[str, Field(pattern=r"^[^\s,/]+:\d+(,[^\s,/]+:\d+)*$")] | None = None
    prefix: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9-]{0,59}$")] = "wattbus"
    rules: str = "moldova"
    clock: Literal["real", "simulated"] = "real"
    data: Path = Path("wattbus-data")
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    jars: Path | None = None
    metrics_port: Annotated[int, Field(ge=1, le=65535)] | None = None
    metrics_host: str = "127.0.0.1"
    log_submissions: bool = True
    answer_first: bool = True

    host: Annotated[str, Field(pattern=r"^[A-Za-z0-9.-]{1,253}$")] = "127.0.0.1"
    http_port: Annotated[int, Field(ge=1, le=65535)] | None = None
    insecure: bool = False
    secret: Annotated[SecretStr, Field(min_length=32)] | None = None
    tls_cert: FilePath | None = None
    tls_key: FilePath | None = None
    ca: FilePath | None = None

    kafka_user: str = ""
    kafka_password: SecretStr = SecretStr("")
    kafka_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "SCRAM-SHA-512"
    kafka_tls: bool = False

    url: Annotated[str, Field(pattern=r"^https?://[^\s/]+(/\S*)?$")] | None = None
    token: SecretStr | None = None

    def environment(self) -> dict[str, str]:
        """These settings as environment variables, for a child process."""
        values = self.model_dump(exclude_none=True)
        return {f"{ENV_PREFIX}{name.upper()}": _text(value) for name, value in values.items()}


def _text(value: object) -> str:
    return value.get_secret_value() if isinstance(value, SecretStr) else str(value)


def load_settings(**options: Any) -> Settings:
    """Options that are None were not given."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        problem = error.errors()[0]
        name = str(problem["loc"][0])
        expected = (
            "expected host:port, or several with commas" if name == "kafka" else problem["msg"]
        )
        value = "" if name == "secret" else f", value {problem['input']!r}"
        raise InputError(
            f"--{name.replace('_', '-')} or {ENV_PREFIX}{name.upper()}{value}: {expected}"
        ) from None
