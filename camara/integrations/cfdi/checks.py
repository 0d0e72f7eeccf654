"""The checks on a received CFDI that need no database and no network."""

import re
from collections.abc import Sequence
from functools import lru_cache

from camara.core.errors import InputError, SetupError
from camara.integrations.cfdi import sat
from camara.integrations.cfdi.arithmetic import arithmetic_faults
from camara.integrations.cfdi.certificates import Certificate, read_certificates
from camara.integrations.cfdi.document import Node, UnreadableError, open_cfdi
from camara.integrations.cfdi.seals import (
    certificate_of,
    packed,
    seal_of,
    stamp_verifies,
    stamps_of,
)
from camara.integrations.cfdi.values import Check

_MOST_FAULTS = 5
_SHOWN_CHARACTERS = 60
_ONLY_CURRENT = "Solo se comprueba en la versión 4.0."
_CERTIFICATE_CHECKS = ("certificate rfc", "certificate number", "certificate validity", "chain")
_SCHEMA_PLACE = re.compile(r"Element '(?:\{[^}]*\})?([^']*)'(?:, attribute '([^']*)')?: (.*)", re.S)
# The validator speaks English. These are the things that it says, in the order to try them.
_SCHEMA_PHRASES = (
    (r"attribute '(.*?)' is required", "falta el atributo {}"),
    (r"attribute '.*?' is not allowed", "el esquema no admite este atributo"),
    (r"value '(.*?)' is not an element of the set", "«{}» no está en el catálogo del SAT"),
    (r"has a length", "el valor no tiene la longitud permitida"),
    (r"'([^']*)' is not (?:accepted by|a valid value)", "«{}» no tiene el formato requerido"),
    (r"Missing child.*?\}(\w+)", "falta un nodo, como {}"),
    (r"not expected", "el nodo sobra, está fuera de orden o le falta uno anterior"),
    (r"No matching global element", "no es un complemento conocido del SAT"),
    (r"", "el contenido no es válido"),
)


def check_cfdi(data: bytes, authorities: Sequence[bytes]) -> list[Check]:
    """Every check, in a fixed order. A file that cannot be opened fails the one check `file`.

    `authorities` holds the certificates of the SAT's authorities and those that sign stamps.
    """
    trusted = [certificate for each in authorities for certificate in _trusted(each)]
    try:
        root = open_cfdi(data)
    except UnreadableError as error:
        return [Check("file", "failed", error.spanish)]
    return [
        _version(root),
        _schema(root),
        _seal(root),
        *_certificate(root, trusted),
        _stamp(root),
        _stamp_seal(root, trusted),
        _totals(root),
    ]


@lru_cache(maxsize=64)
def _trusted(data: bytes) -> tuple[Certificate, ...]:
    try:
        return tuple(read_certificates(data))
    except InputError as error:
        raise SetupError(f"a file given as a SAT authority cannot be read: {error}") from None


def _verdict(name: str, passed: bool, fix: str) -> Check:
    return Check(name, "passed") if passed else Check(name, "failed", fix)


def _listed(faults: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(faults))
    more = len(distinct) - _MOST_FAULTS
    return " ".join(distinct[:_MOST_FAULTS]) + (f" Hay al menos {more} más." if more > 0 else "")


def _shown(text: str) -> str:
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"


def _version(root: Node) -> Check:
    version = root.text("Version")
    fix = f"El CFDI es versión {version}. Emítalo en la versión 4.0."
    return _verdict("version", version == "4.0", fix)


def _schema(root: Node) -> Check:
    if root.text("Version") != "4.0":
        return Check("schema", "not made", _ONLY_CURRENT)
    faults = [_in_spanish(fault) for fault in sat.schema_faults(root.element)]
    return _verdict("schema", not faults, f"El XML no cumple el esquema del SAT. {_listed(faults)}")


def _in_spanish(fault: str) -> str:
    parts = _SCHEMA_PLACE.match(fault)
    element, attribute, problem = parts.groups() if parts else ("Comprobante", None, fault)
    place = f"{element}, atributo {attribute}" if attribute else element
    found, phrase = next(
        (found, phrase)
        for pattern, phrase in _SCHEMA_PHRASES
        if (found := re.search(pattern, problem, re.S))
    )
    return f"En {_shown(place)}: {phrase.format(*map(_shown, found.groups()))}."


def _seal(root: Node) -> Check:
    seal = seal_of(root)
    if seal == "absent":
        return Check(
            "seal", "failed", "Faltan el Sello o el Certificado. Selle el CFDI con su CSD."
        )
    fix = (
        "El sello no corresponde al contenido: el XML cambió después de sellarse, o se selló con "
        "otro certificado. Envíe el XML tal como lo entregó su PAC."
    )
    return _verdict("seal", seal == "valid", fix)


def _certificate(root: Node, trusted: Sequence[Certificate]) -> list[Check]:
    certificate = certificate_of(root)
    if certificate is None:
        why = "El CFDI no trae un certificado legible."
        return [Check(name, "not made", why) for name in _CERTIFICATE_CHECKS]
    rfc = next((issuer.text("Rfc") for issuer in root.all("Emisor")), "")
    number = root.text("NoCertificado")
    return [
        _verdict(
            "certificate rfc",
            bool(rfc) and certificate.rfc == rfc,
            f"El certificado es de «{_shown(certificate.rfc)}», y el emisor es «{_shown(rfc)}». "
            "Selle el CFDI con el CSD del emisor.",
        ),
        _verdict(
            "certificate number",
            certificate.number == number,
            f"NoCertificado dice «{_shown(number)}», y el certificado incluido es el "
            f"{_shown(certificate.number)}. Emita el CFDI con el número correcto.",
        ),
        _validity(root, certificate),
        _chain(certificate, trusted),
    ]


def _validity(root: Node, certificate: Certificate) -> Check:
    try:
        issued_at = root.moment("Fecha")
    except UnreadableError as error:
        return Check("certificate validity", "not made", error.spanish)
    return _verdict(
        "certificate validity",
        certificate.is_valid_at(issued_at),
        f"El certificado rige del {certificate.valid_from:%d/%m/%Y} al "
        f"{certificate.valid_until:%d/%m/%Y}, y el CFDI es del {issued_at:%d/%m/%Y}. "
        "Selle el CFDI con un CSD vigente.",
    )


def _chain(certificate: Certificate, trusted: Sequence[Certificate]) -> Check:
    """A CFDI carries no intermediate certificates, so the authority that signed must be given."""
    if not any(each.is_authority for each in trusted):
        return Check("chain", "not made", "No hay autoridades certificadoras del SAT configuradas.")
    return _verdict(
        "chain",
        any(each.issued(certificate) for each in trusted),
        "El certificado no fue emitido por una autoridad del SAT que la Cámara reconozca. "
        "Selle el CFDI con un CSD emitido por el SAT.",
    )


def _stamp(root: Node) -> Check:
    stamps = stamps_of(root)
    if not stamps or not stamps[0].text("UUID"):
        return Check("stamp", "failed", "El CFDI no está timbrado. Envíe el XML que timbró su PAC.")
    if len(stamps) > 1:
        return Check("stamp", "failed", "El CFDI trae más de un timbre, y debe traer solo uno.")
    seal = packed(root, "Sello")
    return _verdict(
        "stamp",
        bool(seal) and packed(stamps[0], "SelloCFD") == seal,
        "El timbre es de otro comprobante: su SelloCFD no es el Sello de este. "
        "Envíe el XML tal como lo entregó su PAC.",
    )


def _stamp_seal(root: Node, trusted: Sequence[Certificate]) -> Check:
    stamps = stamps_of(root)
    if not stamps:
        return Check("stamp seal", "not made", "El CFDI no está timbrado.")
    number = stamps[0].text("NoCertificadoSAT")
    signers = [each for each in trusted if each.number == number]
    if not signers:
        why = f"El certificado {_shown(number)}, que firma el timbre, no está configurado."
        return Check("stamp seal", "not made", why)
    return _verdict(
        "stamp seal",
        any(stamp_verifies(stamps[0], each) for each in signers),
        "El SelloSAT no corresponde al timbre. Envíe el XML tal como lo entregó su PAC.",
    )


def _totals(root: Node) -> Check:
    if root.text("Version") != "4.0":
        return Check("totals", "not made", _ONLY_CURRENT)
    try:
        faults = arithmetic_faults(root)
    except UnreadableError as error:
        faults = [error.spanish]
    return _verdict("totals", not faults, f"Los importes no cuadran. {_listed(faults)}")
