"""A taxpayer's seal certificate (CSD), with its private key."""

from datetime import datetime

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from camara.core.errors import InputError, SetupError
from camara.integrations.cfdi.certificates import HASHES, Certificate, read_certificates

_NUMBER_DIGITS = 20


class Csd:
    """The key is kept in memory only, and the password is not kept at all."""

    def __init__(self, certificate: Certificate, key: rsa.RSAPrivateKey) -> None:
        self._certificate = certificate
        self._key = key
        self.rfc = certificate.rfc
        self.number = certificate.number
        self.serial = certificate.serial
        self.issuer = certificate.issuer
        self.valid_from = certificate.valid_from
        self.valid_until = certificate.valid_until
        self.certificate_der = certificate.der

    @classmethod
    def load(cls, cer: bytes, key: bytes, password: str) -> "Csd":
        """From the contents of the `.cer` and `.key` files, in DER as the SAT gives them or PEM."""
        try:
            certificate = read_certificates(cer)[0]
        except InputError as error:
            raise SetupError(f"the CSD's certificate cannot be read: {error}") from None
        number = certificate.number
        if not (certificate.rfc and number.isdigit() and len(number) == _NUMBER_DIGITS):
            raise SetupError("the certificate is not a CSD: it lacks an RFC or a 20-digit number")
        csd = cls(certificate, _private_key(key, password))
        if not certificate.verifies(csd.sign(certificate.der), certificate.der):
            raise SetupError("the CSD's key does not belong to certificate {}", number)
        return csd

    def sign(self, data: bytes, algorithm: str = "sha256") -> bytes:
        return self._key.sign(data, padding.PKCS1v15(), HASHES[algorithm])

    def is_valid_at(self, local: datetime) -> bool:
        return self._certificate.is_valid_at(local)

    def __repr__(self) -> str:
        return f"Csd(rfc={self.rfc!r}, number={self.number!r})"


def _private_key(data: bytes, password: str) -> rsa.RSAPrivateKey:
    is_pem = b"-----BEGIN" in data
    load = serialization.load_pem_private_key if is_pem else serialization.load_der_private_key
    try:
        load(data, None)
    except TypeError:
        pass  # How cryptography says that a password is needed.
    except (ValueError, UnsupportedAlgorithm):
        raise SetupError("the CSD's key file is not a private key, in DER or PEM") from None
    else:
        raise SetupError("the CSD's key is not encrypted: use the .key file that the SAT issued")
    if not password:
        raise SetupError("the CSD's password is empty")
    try:
        key = load(data, password.encode(errors="surrogateescape"))
    except (ValueError, UnsupportedAlgorithm):
        raise SetupError("the CSD's password is wrong") from None
    if not isinstance(key, rsa.RSAPrivateKey):
        raise SetupError("the CSD's key is not an RSA key")
    return key
