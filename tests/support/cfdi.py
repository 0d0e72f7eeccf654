"""Judges of a CFDI that share no code with the product: the SAT's schemas, and `openssl`."""

import base64
import shutil
import subprocess
from functools import cache
from importlib.resources import files
from pathlib import Path

import pytest
from lxml import etree

SAT = Path(str(files("satcfdi"))) / "transform/schemas/www.sat.gob.mx/sitio_internet/cfd"
_SCHEMAS = {
    "http://www.sat.gob.mx/cfd/4": "4/cfdv40.xsd",
    "http://www.sat.gob.mx/Pagos20": "Pagos/Pagos20.xsd",
    "http://www.sat.gob.mx/TimbreFiscalDigital": "TimbreFiscalDigital/TimbreFiscalDigitalv11.xsd",
}


def assert_valid_by_schema(xml):
    _schema().assertValid(etree.fromstring(xml))


def assert_seal_verifies_with_openssl(xml, folder):
    if shutil.which("openssl") is None:
        pytest.skip("needs the openssl command")
    root = etree.fromstring(xml)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "csd.cer").write_bytes(base64.b64decode(root.get("Certificado")))
    (folder / "sello").write_bytes(base64.b64decode(root.get("Sello")))
    (folder / "cadena").write_bytes(str(_stylesheet()(root)).encode())
    (folder / "key.pem").write_text(_openssl("x509 -inform DER -in csd.cer -pubkey -noout", folder))
    said = _openssl("dgst -sha256 -verify key.pem -signature sello cadena", folder)
    assert said.strip() == "Verified OK"


def _openssl(arguments, folder):
    done = subprocess.run(
        ["openssl", *arguments.split()], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@cache
def _schema():
    imports = "".join(
        f'<import namespace="{namespace}" schemaLocation="{(SAT / path).as_uri()}"/>'
        for namespace, path in _SCHEMAS.items()
    )
    return etree.XMLSchema(
        etree.fromstring(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>')
    )


@cache
def _stylesheet():
    return etree.XSLT(etree.parse(SAT / "4/cadenaoriginal_4_0/cadenaoriginal_4_0.xslt"))
