"""Encrypting the authenticators' secrets, with keys in files apart from the database."""

import secrets
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from camara.config.settings import Settings
from camara.core.errors import SetupError
from camara.core.files import whole_file

_NONCE_BYTES = 12


@dataclass(frozen=True, slots=True)
class Vault:
    """A key goes by the start of its hash. Old ones stay, as older backups need them."""

    folder: Path

    @classmethod
    def of(cls, settings: Settings) -> "Vault":
        return cls(settings.path(settings.portal.authenticator_keys))

    def new_key(self) -> str:
        content = AESGCM.generate_key(256)
        name = sha256(content).hexdigest()[:16]
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with whole_file(self.folder / f"{name}.key", 0o600) as file:
            file.write(content.hex().encode())
        return name

    def newest_key(self) -> str:
        """Make the first one, if there is none."""
        found = max(self.folder.glob("*.key"), key=lambda n: n.stat().st_mtime_ns, default=None)
        return found.stem if found else self.new_key()

    def seal(self, key: str, user: str, secret: bytes) -> bytes:
        """The user's name is sealed in, so that a secret copied to another row is of no use."""
        nonce = secrets.token_bytes(_NONCE_BYTES)
        return nonce + self._cipher(key).encrypt(nonce, secret, user.encode())

    def open(self, key: str, user: str, sealed: bytes) -> bytes:
        nonce, rest = sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:]
        try:
            return self._cipher(key).decrypt(nonce, rest, user.encode())
        except InvalidTag:
            raise SetupError(
                "The authenticator of {} does not open with its key. An administrator must remove "
                "it.",
                user,
            ) from None

    def _cipher(self, key: str) -> AESGCM:
        try:
            return AESGCM(bytes.fromhex((self.folder / f"{key}.key").read_text("ascii")))
        except (OSError, ValueError):
            raise SetupError(
                "The authenticators' key {} cannot be read here. Copy it from where it was made "
                "or, if it is lost, run `camara users rotate-key --lost`.",
                key,
            ) from None
