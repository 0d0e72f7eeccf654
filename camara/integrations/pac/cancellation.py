"""The SAT's request to cancel a CFDI, with an enveloped XML signature (Anexo 20)."""

import hashlib
from base64 import b64encode
from datetime import datetime
from zoneinfo import ZoneInfo

from lxml import etree
from lxml.builder import ElementMaker

from camara.core.calendar import MEXICO_CITY
from camara.core.errors import InputError
from camara.integrations.cfdi import Csd
from camara.integrations.pac.values import Motive
from camara.integrations.pac.verdicts import UUID
from camara.integrations.xml import Element, parse_xml

_CANCEL = "http://cancelacfd.sat.gob.mx"
_DSIG = "http://www.w3.org/2000/09/xmldsig#"
_C14N = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
_XSD = "http://www.w3.org/2001/XMLSchema"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"

# Requests customarily declare the two schema prefixes, unused, and they count in the digest.
_sat = ElementMaker(namespace=_CANCEL, nsmap={None: _CANCEL, "xsd": _XSD, "xsi": _XSI})
_ds = ElementMaker(namespace=_DSIG, nsmap={None: _DSIG, "xsd": _XSD, "xsi": _XSI})


def signed_request(
    uuid: str, csd: Csd, motive: Motive, replacement: str | None, at: datetime
) -> bytes:
    """A naive `at` is taken as Mexico City's time, which is the SAT's."""
    _check(uuid, motive, replacement)
    local = at.astimezone(ZoneInfo(MEXICO_CITY)) if at.tzinfo else at
    folio = _sat.Folio(UUID=uuid.upper(), Motivo=motive)
    if replacement:
        folio.set("FolioSustitucion", replacement.upper())
    request = _sat.Cancelacion(
        _sat.Folios(folio), RfcEmisor=csd.rfc, Fecha=f"{local:%Y-%m-%dT%H:%M:%S}"
    )
    request.append(_signature(request, csd))
    return etree.tostring(request, encoding="UTF-8", xml_declaration=True)


def _check(uuid: str, motive: Motive, replacement: str | None) -> None:
    if motive not in ("01", "02"):
        raise InputError("the motive for cancelling must be 01 or 02, not {!r}", motive)
    if motive == "01" and not replacement:
        raise InputError("motive 01 needs the UUID of the replacement: stamp that first")
    if motive == "02" and replacement:
        raise InputError("motive 02 takes no replacement: use motive 01")
    for each in (uuid, replacement or uuid):
        if not UUID.fullmatch(each):
            raise InputError("{!r} is not a UUID", each)
    if replacement and replacement.upper() == uuid.upper():
        raise InputError("a CFDI cannot replace itself")


def _signature(request: Element, csd: Csd) -> Element:
    # SHA-1 is the SAT's choice for cancellations.
    digest = hashlib.sha1(_canonical(request)).digest()
    signed_info = _ds.SignedInfo(
        _ds.CanonicalizationMethod(Algorithm=_C14N),
        _ds.SignatureMethod(Algorithm=f"{_DSIG}rsa-sha1"),
        _ds.Reference(
            _ds.Transforms(_ds.Transform(Algorithm=f"{_DSIG}enveloped-signature")),
            _ds.DigestMethod(Algorithm=f"{_DSIG}sha1"),
            _ds.DigestValue(b64encode(digest).decode()),
            URI="",
        ),
    )
    value = csd.sign(_canonical(signed_info), "sha1")
    holder = _ds.X509Data(
        _ds.X509IssuerSerial(_ds.X509IssuerName(csd.issuer), _ds.X509SerialNumber(str(csd.serial))),
        _ds.X509Certificate(b64encode(csd.certificate_der).decode()),
    )
    return _ds.Signature(
        signed_info, _ds.SignatureValue(b64encode(value).decode()), _ds.KeyInfo(holder)
    )


def _canonical(element: Element) -> bytes:
    """Read back first, so that what is signed is what a receiver will parse."""
    return etree.tostring(parse_xml(etree.tostring(element)), method="c14n")
