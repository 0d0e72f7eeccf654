"""The two signatures on a CFDI: the issuer's seal, and the SAT's on the stamp."""

import base64

from camara.core.errors import InputError
from camara.integrations.cfdi import sat
from camara.integrations.cfdi.certificates import Certificate, read_certificates
from camara.integrations.cfdi.document import Node, open_cfdi
from camara.integrations.cfdi.values import Seal

_STAMP_VERSIONS = ("1.1", "1.0")


def cadena_original(xml: bytes) -> bytes:
    """The text that the issuer's seal signs. A stamp or an addenda does not change it."""
    root = open_cfdi(xml)
    return sat.cadena(root.element, root.text("Version"))


def packed(node: Node, attribute: str) -> str:
    """A base64 attribute without the line breaks that some programs put in it."""
    return node.text(attribute).replace(" ", "")


def certificate_of(root: Node) -> Certificate | None:
    try:
        return read_certificates(_decoded(root, "Certificado"))[0]
    except InputError:
        return None


def seal_of(root: Node) -> Seal:
    """Whether the certificate in the file signed it, which says nothing of who issued that."""
    if not root.text("Sello") or not root.text("Certificado"):
        return "absent"
    certificate = certificate_of(root)
    if certificate is None:
        return "invalid"
    version = root.text("Version")
    signature, cadena = _decoded(root, "Sello"), sat.cadena(root.element, version)
    algorithms = ("sha1", "sha256") if version == "3.2" else ("sha256",)
    verified = any(certificate.verifies(signature, cadena, each) for each in algorithms)
    return "valid" if verified else "invalid"


def stamps_of(root: Node) -> list[Node]:
    return root.all("Complemento/tfd:TimbreFiscalDigital")


def stamp_cadena(stamp: Node) -> bytes:
    """Empty for a version of the stamp that the SAT never published."""
    version = stamp.text("Version")
    return sat.cadena(stamp.element, version) if version in _STAMP_VERSIONS else b""


def stamp_verifies(stamp: Node, certificate: Certificate) -> bool:
    cadena = stamp_cadena(stamp)
    return bool(cadena) and certificate.verifies(_decoded(stamp, "SelloSAT"), cadena)


def _decoded(node: Node, attribute: str) -> bytes:
    try:
        return base64.b64decode(packed(node, attribute), validate=True)
    except ValueError:
        return b""
