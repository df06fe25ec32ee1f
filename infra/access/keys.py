"""Every password and token of a market, derived from its one secret."""

import hmac
import re
import secrets
from dataclasses import dataclass, field

from infra.access.holders import Holder
from infra.private_files import write_private
from infra.settings import Settings
from schemas.errors import InputError


@dataclass(frozen=True)
class Keys:
    prefix: str
    secret: str = field(repr=False)

    @property
    def services_password(self) -> str:
        return self._derive("services")

    def token(self, holder: Holder) -> str:
        """A person's depends on the company's, so that renewing that one replaces them all."""
        if own := holder.personal:
            proof = self._derive("person", holder.code, holder.serial, own.person, own.serial)
            return f"{holder.code}.{own.person}.{proof}"
        return f"{holder.code}.{self._derive('token', holder.code, holder.serial)}"

    def user(self, holder: Holder) -> str:
        """A renewal changes the name too, so that open connections lose their rights at once."""
        return f"{self.prefix}.{holder.code}.{self._derive('user', holder.code, holder.serial)[:8]}"

    def is_user(self, name: str) -> bool:
        """Whether a name has the form of this market's, under whichever secret."""
        return bool(re.fullmatch(rf"{self.prefix}\.[A-Z0-9_-]+\.[0-9a-f]{{8}}", name))

    def password(self, holder: Holder) -> str:
        return self._derive("password", holder.code, holder.serial)

    def groups(self, holder: Holder) -> str:
        """What the names of the holder's consumer groups begin with."""
        return f"{self.prefix}.{holder.code}."

    def _derive(self, *purpose: str) -> str:
        text = "\n".join((self.prefix, *purpose))
        return hmac.new(self.secret.encode(), text.encode(), "sha256").hexdigest()[:40]


def keys_of(settings: Settings) -> Keys:
    """The market's keys, from the secret in the settings or else in the data folder.

    The data folder's secret is made on first use.
    """
    if settings.secret:
        return Keys(settings.prefix, settings.secret.get_secret_value())
    path = settings.data / "secret"
    try:
        if not path.exists():
            write_private(path, secrets.token_hex(32))
        secret = path.read_text("latin-1").strip()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(secret) < 32:
        raise InputError(f"{path}: expected a secret of at least 32 characters")
    return Keys(settings.prefix, secret)
