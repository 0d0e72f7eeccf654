"""A sandbox's own certificate authority, which issues seal certificates (CSD) as the SAT does."""

import secrets
from datetime import UTC, date, datetime, time
from functools import cached_property
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import NameOID
from filelock import FileLock

from camara.core.errors import SetupError

_FIRST_DAY = date(2000, 1, 1)
_LAST_DAY = date(2099, 12, 31)
_MAX_COMMON_NAME_BYTES = 64


def new_key() -> rsa.RSAPrivateKey:
    """The one slow step, kept apart so that tests can put a ready key in its place."""
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


class Authority:
    """Lives in a folder, and is created there by whichever process first needs it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()

    @cached_property
    def certificate(self) -> bytes:
        """The root certificate, in DER."""
        path = self.folder / "authority.cer"
        if not path.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / "authority.lock").acquire(poll_interval=0.005):
                if not path.exists():
                    self._create()
        return path.read_bytes()

    def issue(
        self,
        rfc: str,
        name: str,
        password: str,
        *,
        valid_from: date = _FIRST_DAY,
        valid_until: date = _LAST_DAY,
    ) -> tuple[bytes, bytes]:
        """The contents of a `.cer` file, and of its `.key` file encrypted with the password."""
        root = x509.load_der_x509_certificate(self.certificate)
        key = new_key()
        common_name = name.encode()[:_MAX_COMMON_NAME_BYTES].decode(errors="ignore")
        subject = x509.Name(
            [
                x509.NameAttribute(NameOID.COMMON_NAME, common_name),
                x509.NameAttribute(NameOID.ORGANIZATION_NAME, name),
                x509.NameAttribute(NameOID.X500_UNIQUE_IDENTIFIER, rfc),
                x509.NameAttribute(NameOID.ORGANIZATIONAL_UNIT_NAME, "Sandbox"),
            ]
        )
        draft = _draft(subject, key, valid_from, valid_until, is_authority=False)
        certificate = draft.issuer_name(root.subject).sign(self._key, hashes.SHA256())
        return certificate.public_bytes(serialization.Encoding.DER), _encrypted(key, password)

    @cached_property
    def _key(self) -> rsa.RSAPrivateKey:
        try:
            key = serialization.load_der_private_key(
                (self.folder / "authority.key").read_bytes(),
                (self.folder / "authority.password").read_bytes(),
                # The key is our own, and checking its primes is far slower than signing.
                unsafe_skip_rsa_key_validation=True,
            )
        except (OSError, TypeError, ValueError) as error:
            raise SetupError(f"the sandbox authority's key in {self.folder} is damaged") from error
        assert isinstance(key, rsa.RSAPrivateKey)
        return key

    def _create(self) -> None:
        key, password = new_key(), secrets.token_urlsafe(32)
        # A name of its own keeps one sandbox from taking another's certificates for its own.
        title = f"AC de pruebas de Cámara {secrets.token_hex(6)}"
        name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, title)])
        draft = _draft(name, key, _FIRST_DAY, _LAST_DAY, is_authority=True)
        root = draft.issuer_name(name).sign(key, hashes.SHA256())
        write_private(self.folder / "authority.password", password.encode())
        write_private(self.folder / "authority.key", _encrypted(key, password))
        # The certificate comes last: until it exists, the next process starts afresh.
        write_private(self.folder / "authority.cer", root.public_bytes(serialization.Encoding.DER))


def write_private(path: Path, content: bytes) -> None:
    """Replaces a file whole, readable by its owner only. The caller holds the folder's lock."""
    draft = path.with_name(f"{path.name}.new")
    draft.touch(mode=0o600)
    draft.write_bytes(content)
    draft.replace(path)


def _draft(
    subject: x509.Name, key: rsa.RSAPrivateKey, first: date, last: date, *, is_authority: bool
) -> x509.CertificateBuilder:
    # The SAT's serial is the certificate's number, spelt as twenty ASCII digits.
    number = f"30001{secrets.randbelow(10**15):015d}"
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=is_authority,
        crl_sign=is_authority,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .public_key(key.public_key())
        .serial_number(int.from_bytes(number.encode()))
        .not_valid_before(datetime.combine(first, time.min, UTC))
        .not_valid_after(datetime.combine(last, time(23, 59, 59), UTC))
        .add_extension(x509.BasicConstraints(ca=is_authority, path_length=None), critical=True)
        .add_extension(usage, critical=False)
    )


def _encrypted(key: rsa.RSAPrivateKey, password: str) -> bytes:
    return key.private_bytes(
        serialization.Encoding.DER,
        serialization.PrivateFormat.PKCS8,
        serialization.BestAvailableEncryption(password.encode()),
    )
