"""What every CFDI that we issue shares: its heading, its parties, its spelling and its seal."""

import base64
import re
from datetime import datetime
from decimal import Decimal

from lxml import etree

from camara.core.errors import InputError, SetupError
from camara.core.money import rounded
from camara.core.text import one_line
from camara.integrations.cfdi import sat
from camara.integrations.cfdi.csd import Csd
from camara.integrations.cfdi.values import Taxpayer
from camara.integrations.xml import Element

FINE_PLACES = 6
IVA = "002"
FOLIO_LENGTH = 40

_IVA_RATES = (Decimal("0.16"), Decimal("0.08"), Decimal(0))
_NAME_LENGTH = 300
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMAS = {
    sat.CFDI: ("cfdi", "http://www.sat.gob.mx/sitio_internet/cfd/4/cfdv40.xsd"),
    sat.PAYMENTS: ("pago20", "http://www.sat.gob.mx/sitio_internet/cfd/Pagos/Pagos20.xsd"),
}
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'


def comprobante(
    folio: str, issuer: Taxpayer, issued_at: datetime, *complements: str, **attributes: str
) -> Element:
    """The root, which declares the namespaces of its `complements` too, as the SAT requires."""
    if issued_at.tzinfo is not None:
        raise ValueError("a CFDI's time must be naive, in the issuer's local time")
    namespaces = (sat.CFDI, *complements)
    prefixes = {_SCHEMAS[each][0]: each for each in namespaces} | {"xsi": _XSI}
    root = etree.Element(f"{{{sat.CFDI}}}Comprobante", nsmap=prefixes)
    root.set(f"{{{_XSI}}}schemaLocation", " ".join(f"{n} {_SCHEMAS[n][1]}" for n in namespaces))
    heading = {
        "Version": "4.0",
        "Folio": fit(folio, FOLIO_LENGTH),
        "Fecha": issued_at.isoformat(timespec="seconds"),
        "LugarExpedicion": issuer.postal_code,
        "Exportacion": "01",
    }
    _set(root, heading | attributes)
    return root


def add(parent: Element, name: str, **attributes: str) -> Element:
    """A child in its parent's namespace, unless `name` has its own. Empty values are left out."""
    tag = name if name.startswith("{") else f"{{{etree.QName(parent).namespace}}}{name}"
    child = etree.SubElement(parent, tag)
    _set(child, attributes)
    return child


def add_parties(root: Element, issuer: Taxpayer, receiver: Taxpayer, use: str) -> None:
    add(
        root,
        "Emisor",
        Rfc=issuer.rfc,
        Nombre=fit(issuer.name, _NAME_LENGTH),
        RegimenFiscal=issuer.tax_regime,
    )
    add(
        root,
        "Receptor",
        Rfc=receiver.rfc,
        Nombre=fit(receiver.name, _NAME_LENGTH),
        DomicilioFiscalReceptor=receiver.postal_code,
        RegimenFiscalReceptor=receiver.tax_regime,
        UsoCFDI=use,
    )


def fit(text: str, length: int) -> str:
    """Free text as the schema takes it. A bar would be a separator in the cadena original."""
    return one_line(text.replace("|", "/"))[:length].rstrip()


def centavos(amount: Decimal, owner: str) -> Decimal:
    """The same amount with exactly two decimals. It is never rounded: that is the caller's work."""
    if amount < 0 or rounded(amount) != amount:
        raise InputError("{!t}: {} is negative, or not a whole number of centavos", owner, amount)
    return rounded(amount)


def iva_rate(rate: Decimal, owner: str) -> Decimal:
    if rate not in _IVA_RATES:
        raise InputError("{!t}: the SAT's rates of IVA are 0.16, 0.08 and 0, not {}", owner, rate)
    return rounded(rate, FINE_PLACES)


def iva_attributes(base: Decimal, rate: Decimal, iva: Decimal, suffix: str = "") -> dict[str, str]:
    """A payment complement uses the same attributes as an invoice, each with a suffix."""
    attributes = {
        "Base": f"{base:f}",
        "Impuesto": IVA,
        "TipoFactor": "Tasa",
        "TasaOCuota": f"{rate:f}",
        "Importe": f"{iva:f}",
    }
    return {name + suffix: value for name, value in attributes.items()}


def sealed(root: Element, issuer: Taxpayer, issued_at: datetime, csd: Csd) -> bytes:
    root.set("NoCertificado", csd.number)
    root.set("Certificado", base64.b64encode(csd.certificate_der).decode())
    root.set("Sello", base64.b64encode(csd.sign(sat.cadena(root, "4.0"))).decode())
    if faults := sat.schema_faults(root):
        causes = " ".join(map(_brief, dict.fromkeys(faults[:5])))
        raise InputError("{!t}: the SAT's schema refuses the CFDI. {}", root.get("Folio"), causes)
    if csd.rfc != issuer.rfc:
        raise SetupError(
            "CSD {} belongs to {}, and the issuer is {}", csd.number, csd.rfc, issuer.rfc
        )
    if not csd.is_valid_at(issued_at):
        raise SetupError(
            "CSD {} is valid from {:%Y-%m-%d} to {:%Y-%m-%d}, and cannot seal a CFDI dated "
            "{:%Y-%m-%d}",
            csd.number,
            csd.valid_from,
            csd.valid_until,
            issued_at,
        )
    return _DECLARATION + etree.tostring(root, encoding="UTF-8", xml_declaration=False)


def _set(element: Element, attributes: dict[str, str]) -> None:
    for name, value in attributes.items():
        if text := one_line(value):
            element.set(name, text)


def _brief(fault: str) -> str:
    """The validator's message, without namespaces or a whole catalogue spelt out."""
    fault = re.sub(r"is not an element of the set.*", "is not in the SAT's catalogue.", fault)
    return re.sub(r"\{http[^}]*\}", "", fault)
