"""Ed25519 signatures, with keys and signatures written in hexadecimal."""

from dataclasses import dataclass

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from camara.core.errors import SetupError


@dataclass(frozen=True, slots=True, repr=False)
class Signer:
    _key: Ed25519PrivateKey

    @classmethod
    def new(cls) -> "Signer":
        return cls(Ed25519PrivateKey.generate())

    @classmethod
    def load(cls, pem: bytes, password: str | None) -> "Signer":
        secret = password.encode() if password and b"ENCRYPTED" in pem else None
        try:
            key = serialization.load_pem_private_key(pem, secret)
        except (TypeError, ValueError):
            raise SetupError(
                "The signing key is damaged, or its password is missing or wrong."
            ) from None
        if not isinstance(key, Ed25519PrivateKey):
            raise SetupError("The signing key is not an Ed25519 key.")
        return cls(key)

    @property
    def public_key(self) -> str:
        return self._key.public_key().public_bytes_raw().hex()

    def sign(self, message: bytes) -> str:
        return self._key.sign(message).hex()

    def pem(self, password: str | None) -> bytes:
        lock: serialization.KeySerializationEncryption = serialization.NoEncryption()
        if password:
            lock = serialization.BestAvailableEncryption(password.encode())
        return self._key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, lock
        )


def is_signed(message: bytes, signature: str, public_key: str) -> bool:
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key))
        key.verify(bytes.fromhex(signature), message)
    except (InvalidSignature, ValueError):
        return False
    return True
