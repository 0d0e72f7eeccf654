"""The few fields of an X.509 certificate that a CFDI needs, read straight from its DER.

The SAT's authority AC6 has characters in its name that a PrintableString may not hold, so
cryptography refuses it, and the certificates that it issues repeat that name. Keys and signatures
are still cryptography's work.
"""

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from camara.core.errors import InputError

HASHES: dict[str, hashes.HashAlgorithm] = {
    "sha1": hashes.SHA1(),
    "sha256": hashes.SHA256(),
    "sha384": hashes.SHA384(),
    "sha512": hashes.SHA512(),
}

_PEM = re.compile(rb"-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----")
_UTC_TIME, _VERSION, _EXTENSIONS, _BOOLEAN, _BMP = 0x17, 0xA0, 0xA3, 0x01, 0x1E
_SHORT_NAMES = {
    f"2.5.4.{number}": name
    for number, name in {3: "CN", 6: "C", 7: "L", 8: "ST", 9: "STREET", 10: "O", 11: "OU"}.items()
}
_TO_ESCAPE = re.compile(r'["+,;<>\\]|^[ #]| $')
_UNIQUE_IDENTIFIER = bytes.fromhex("55042d")  # 2.5.4.45
_BASIC_CONSTRAINTS = bytes.fromhex("551d13")  # 2.5.29.19
_PKCS1 = bytes.fromhex("2a864886f70d0101")  # 1.2.840.113549.1.1
_RSA_SIGNATURES = {
    _PKCS1 + bytes([last]): name
    for last, name in ((5, "sha1"), (11, "sha256"), (12, "sha384"), (13, "sha512"))
}
# From Quintana Roo to Baja California.
_HOURS_BEHIND_UTC = (5, 8)


@dataclass(frozen=True, slots=True)
class Certificate:
    number: str
    serial: int
    # Its authority's name, as RFC 4514 writes it.
    issuer: str
    rfc: str
    valid_from: datetime
    valid_until: datetime
    is_authority: bool
    der: bytes = field(repr=False)
    key: rsa.RSAPublicKey = field(repr=False)
    signed_part: bytes = field(repr=False)
    signature: bytes = field(repr=False)
    signature_hash: str | None

    def verifies(self, signature: bytes, data: bytes, algorithm: str = "sha256") -> bool:
        try:
            self.key.verify(signature, data, padding.PKCS1v15(), HASHES[algorithm])
        except InvalidSignature:
            return False
        return True

    def issued(self, other: "Certificate") -> bool:
        return (
            self.is_authority
            and other.signature_hash is not None
            and self.verifies(other.signature, other.signed_part, other.signature_hash)
        )

    def is_valid_at(self, local: datetime) -> bool:
        """A CFDI's time names no zone, so it is enough to be valid somewhere in Mexico."""
        start, end = (moment.replace(tzinfo=None) for moment in (self.valid_from, self.valid_until))
        east, west = (timedelta(hours=hours) for hours in _HOURS_BEHIND_UTC)
        return start - local <= west and local - end <= -east


def read_certificates(data: bytes) -> list[Certificate]:
    """The one certificate of a DER file, or all those of a PEM file."""
    try:
        ders = [base64.b64decode(body) for body in _PEM.findall(data)] or [data]
        return [_certificate(der) for der in ders]
    except (ValueError, IndexError, UnsupportedAlgorithm):
        raise InputError("it is not an X.509 certificate with an RSA key, in DER or PEM") from None


class _Item(NamedTuple):
    tag: int
    content: bytes
    whole: bytes


def _first(data: bytes, start: int = 0) -> _Item:
    tag, length, content = data[start], data[start + 1], start + 2
    if length & 0x80:
        content += length & 0x7F
        length = int.from_bytes(data[start + 2 : content])
    end = content + length
    if end > len(data):
        raise ValueError("truncated DER")
    return _Item(tag, data[content:end], data[start:end])


def _inside(parent: _Item) -> list[_Item]:
    items, start = [], 0
    while start < len(parent.content):
        items.append(_first(parent.content, start))
        start += len(items[-1].whole)
    return items


def _certificate(data: bytes) -> Certificate:
    whole = _first(data)
    signed, algorithm, signature = _inside(whole)
    fields = [item for item in _inside(signed) if item.tag != _VERSION]
    serial, _, issuer, validity, subject, key_info, *optional = fields
    key = serialization.load_der_public_key(key_info.whole)
    if not isinstance(key, rsa.RSAPublicKey):
        raise ValueError("not an RSA key")
    valid_from, valid_until = map(_moment, _inside(validity))
    return Certificate(
        # The SAT's serial is the certificate's number, spelt in ASCII digits.
        number=serial.content.decode() if serial.content.isdigit() else serial.content.hex(),
        serial=int.from_bytes(serial.content),
        issuer=_written(issuer),
        rfc=_rfc(subject),
        valid_from=valid_from,
        valid_until=valid_until,
        is_authority=any(_says_authority(item) for item in optional if item.tag == _EXTENSIONS),
        der=whole.whole,
        key=key,
        signed_part=signed.whole,
        signature=signature.content[1:],
        signature_hash=_RSA_SIGNATURES.get(_inside(algorithm)[0].content),
    )


def _moment(item: _Item) -> datetime:
    text = item.content.decode()
    if item.tag == _UTC_TIME:
        text = ("19" if text >= "50" else "20") + text
    return datetime.strptime(text, "%Y%m%d%H%M%SZ").replace(tzinfo=UTC)


def _attributes(name: _Item) -> Iterator[tuple[bytes, str]]:
    """Give each attribute of a name as its type's identifier, and its text."""
    for kind, value in (_inside(pair) for group in _inside(name) for pair in _inside(group)):
        try:
            yield kind.content, value.content.decode("utf-16-be" if value.tag == _BMP else "utf-8")
        except UnicodeDecodeError:
            yield kind.content, value.content.decode("latin-1")  # An Ñ, in the SAT's T61String.


def _rfc(subject: _Item) -> str:
    text = next((text for kind, text in _attributes(subject) if kind == _UNIQUE_IDENTIFIER), "")
    # A company's RFC is followed by its legal representative's.
    return text.partition("/")[0].strip("\x00 ").upper()


def _written(name: _Item) -> str:
    parts = []
    for kind, text in _attributes(name):
        identifier = _dotted(kind)
        escaped = _TO_ESCAPE.sub(r"\\\g<0>", "".join(filter(str.isprintable, text)))
        parts.append(f"{_SHORT_NAMES.get(identifier, identifier)}={escaped}")
    return ",".join(reversed(parts))


def _dotted(identifier: bytes) -> str:
    numbers, number = [], 0
    for byte in identifier:
        number = number << 7 | byte & 0x7F
        if byte < 0x80:
            numbers.append(number)
            number = 0
    first = min(numbers[0] // 40, 2)
    return ".".join(map(str, [first, numbers[0] - 40 * first, *numbers[1:]]))


def _says_authority(extensions: _Item) -> bool:
    for kind, *_, value in map(_inside, _inside(_first(extensions.content))):
        if kind.content == _BASIC_CONSTRAINTS:
            flags = _inside(_first(value.content))
            return any(flag.tag == _BOOLEAN and any(flag.content) for flag in flags)
    return False
