"""Adding the stamp, a TimbreFiscalDigital 1.1, to a CFDI."""

from base64 import b64encode
from datetime import datetime, timedelta

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from lxml import etree

from camara.integrations.xml import Element
from camara.sandbox.pac.store import PAC_RFC

CFDI = "http://www.sat.gob.mx/cfd/4"
TFD = "http://www.sat.gob.mx/TimbreFiscalDigital"

_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMA = "http://www.sat.gob.mx/sitio_internet/cfd/TimbreFiscalDigital/TimbreFiscalDigitalv11.xsd"


def add_stamp(cfdi: Element, uuid: str, key: rsa.RSAPrivateKey, certificate_number: str) -> None:
    # Sandboxes play past dates, so the stamp's time comes from the document and not the clock.
    moment = datetime.fromisoformat(cfdi.get("Fecha", "")) + timedelta(seconds=1)
    # In the order of the stamp's cadena original.
    fields = {
        "Version": "1.1",
        "UUID": uuid,
        "FechaTimbrado": f"{moment:%Y-%m-%dT%H:%M:%S}",
        "RfcProvCertif": PAC_RFC,
        "SelloCFD": cfdi.get("Sello", ""),
        "NoCertificadoSAT": certificate_number,
    }
    cadena = f"||{'|'.join(fields.values())}||".encode()
    fields["SelloSAT"] = b64encode(key.sign(cadena, padding.PKCS1v15(), hashes.SHA256())).decode()
    fields[f"{{{_XSI}}}schemaLocation"] = f"{TFD} {_SCHEMA}"
    prefixes = {"tfd": TFD, "xsi": _XSI}
    etree.SubElement(_complement(cfdi), f"{{{TFD}}}TimbreFiscalDigital", fields, prefixes)


def _complement(cfdi: Element) -> Element:
    complement = cfdi.find(f"{{{CFDI}}}Complemento")
    if complement is None:
        complement = etree.SubElement(cfdi, f"{{{CFDI}}}Complemento")
        if (addenda := cfdi.find(f"{{{CFDI}}}Addenda")) is not None:
            addenda.addprevious(complement)
    return complement
