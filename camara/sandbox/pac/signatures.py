"""Checking who signed: a CFDI's seal, and the XML signature of a request to cancel."""

import hashlib
from base64 import b64decode
from copy import deepcopy
from datetime import datetime

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.x509.oid import NameOID
from lxml import etree

from camara.integrations.xml import Element, parse_xml
from camara.sandbox.pac.values import RejectedError

_DSIG = "{http://www.w3.org/2000/09/xmldsig#}"


def check_seal(cfdi: Element, cadena: bytes, authority: x509.Certificate) -> None:
    issuer = cfdi.xpath("string(*[local-name()='Emisor']/@Rfc)")
    certificate = _trusted(cfdi.get("Certificado", ""), authority, issuer, cfdi.get("Fecha", ""))
    if number_of(certificate) != cfdi.get("NoCertificado"):
        raise RejectedError("712", "NoCertificado no es el número del certificado")
    if not _verifies(certificate, cfdi.get("Sello", ""), cadena, hashes.SHA256()):
        raise RejectedError("CFDI40102", "El sello no corresponde a la cadena original")


def check_request(request: Element, authority: x509.Certificate) -> None:
    unsigned = deepcopy(request)
    etree.strip_elements(unsigned, f"{_DSIG}Signature", with_tail=False)
    signed_info = request.find(f"{_DSIG}Signature/{_DSIG}SignedInfo")
    if signed_info is None:
        raise RejectedError("302", "La solicitud no está firmada")
    certificate = _trusted(
        request.findtext(f".//{_DSIG}X509Certificate", ""),
        authority,
        request.get("RfcEmisor", ""),
        request.get("Fecha", ""),
    )
    digest = _decoded(signed_info.findtext(f".//{_DSIG}DigestValue", ""))
    value = request.findtext(f".//{_DSIG}SignatureValue", "")
    intact = digest == hashlib.sha1(_canonical(unsigned)).digest()
    if not intact or not _verifies(certificate, value, _canonical(signed_info), hashes.SHA1()):
        raise RejectedError("302", "La firma no corresponde a la solicitud")


def number_of(certificate: x509.Certificate) -> str:
    return certificate.serial_number.to_bytes(20).decode("latin-1")


def _trusted(encoded: str, authority: x509.Certificate, rfc: str, when: str) -> x509.Certificate:
    try:
        day = datetime.fromisoformat(when).date()
    except ValueError:
        raise RejectedError("301", "La fecha no es válida") from None
    try:
        certificate = x509.load_der_x509_certificate(_decoded(encoded))
        certificate.verify_directly_issued_by(authority)
    except (ValueError, TypeError, InvalidSignature, UnsupportedAlgorithm, x509.InvalidVersion):
        raise RejectedError("308", "El certificado no fue expedido por la autoridad") from None
    holders = certificate.subject.get_attributes_for_oid(NameOID.X500_UNIQUE_IDENTIFIER)
    if [str(each.value).partition("/")[0].strip() for each in holders] != [rfc]:
        raise RejectedError("303", "El certificado no es del emisor")
    if not certificate.not_valid_before_utc.date() <= day <= certificate.not_valid_after_utc.date():
        raise RejectedError("305", "La fecha está fuera de la vigencia del certificado")
    return certificate


def _verifies(
    certificate: x509.Certificate, signature: str, data: bytes, algorithm: hashes.HashAlgorithm
) -> bool:
    key = certificate.public_key()
    assert isinstance(key, rsa.RSAPublicKey)
    try:
        key.verify(_decoded(signature), data, padding.PKCS1v15(), algorithm)
    except InvalidSignature:
        return False
    return True


def _decoded(text: str) -> bytes:
    try:
        return b64decode(text)
    except ValueError:
        return b""


def _canonical(element: Element) -> bytes:
    # lxml misplaces default namespaces when it canonicalises part of a document.
    return etree.tostring(parse_xml(etree.tostring(element, with_tail=False)), method="c14n")
