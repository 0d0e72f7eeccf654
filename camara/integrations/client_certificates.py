"""A client's TLS certificate, known by its SHA-256."""

from base64 import b64decode
from pathlib import Path
from urllib.parse import unquote

from cryptography import x509
from cryptography.hazmat.primitives.hashes import SHA256

from camara.core.errors import InputError

MAX_BYTES = 64 * 1024


def fingerprint(content: bytes) -> str:
    """Of a file as PEM or DER."""
    load = (
        x509.load_pem_x509_certificate
        if b"-----BEGIN" in content
        else x509.load_der_x509_certificate
    )
    try:
        return load(content[:MAX_BYTES]).fingerprint(SHA256()).hex()
    except (ValueError, x509.InvalidVersion):
        raise InputError("That file is not a certificate, as PEM or DER.") from None


def read_fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return fingerprint(file.read(MAX_BYTES))


def forwarded_fingerprint(header: str) -> str | None:
    """nginx forwards percent-encoded PEM. Others send DER in base64, as RFC 9440 does."""
    text = unquote(header)
    try:
        return fingerprint(text.encode() if "-----BEGIN" in text else b64decode(text.strip(":")))
    except (InputError, ValueError):
        return None
