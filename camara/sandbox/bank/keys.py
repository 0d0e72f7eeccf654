"""SSH keys in OpenSSH's formats."""

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from camara.sandbox.bank.values import BankError


def new_host_key() -> bytes:
    return Ed25519PrivateKey.generate().private_bytes(
        serialization.Encoding.PEM,
        serialization.PrivateFormat.OpenSSH,
        serialization.NoEncryption(),
    )


def public_line(private_key: bytes) -> str:
    key = serialization.load_ssh_private_key(private_key, password=None).public_key()
    line = key.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    return line.decode()


def key_body(line: str) -> str:
    """The base64 part of a public key line, which is the same whatever its comment."""
    try:
        serialization.load_ssh_public_key(line.strip().encode())
    except (ValueError, UnsupportedAlgorithm) as error:
        raise BankError("that is not an OpenSSH public key line") from error
    return line.split()[1]
