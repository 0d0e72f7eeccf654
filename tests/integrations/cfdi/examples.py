"""Small documents to seal, and ways to look into them or spoil them."""

from base64 import b64encode
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from lxml import etree

from camara.integrations.cfdi import (
    Complement,
    Concept,
    Invoice,
    PaidDocument,
    Taxpayer,
    cadena_original,
)

HOUSE = Taxpayer("CCO170101AB1", "CÁMARA DE COMPENSACIÓN", "601", "01010")
BUYER = Taxpayer("Ñ&A160330CP7", "PEÑA & ASOCIADOS", "601", "06600")
ISSUED_AT = datetime.fromisoformat("2026-03-10T09:30:00")
FUF = "0202602B001117001F"
FUL = "0202602B001117001-A01010"
UUID = "0F8FAD5B-D9CB-469F-A165-70867728950E"
OTHER_UUID = "7C9E6679-7425-40DE-944B-E07FC1F90AE7"
RATE = Decimal("0.16")
PASSWORD = "contraseña"


def line(amount="1000.00", iva="160.00", **changes):
    concept = Concept(FUL, "Energía", Decimal(amount), Decimal(iva), RATE, "83101800", "MWH")
    return replace(concept, **changes)


def penalty(amount="500.00"):
    return line(amount, "0", description="Pena convencional", iva_rate=None, unit_key="ACT")


def invoice(*concepts, **changes):
    return replace(Invoice(FUF, "F", HOUSE, BUYER, ISSUED_AT, concepts or (line(),), {}), **changes)


def paid(amount="1160.00", before="1160.00", total="1160.00", base="1000.00", iva="160.00"):
    return PaidDocument(UUID, FUF, 1, *map(Decimal, (before, amount, total, base, iva)), RATE)


def complement(*documents, **changes):
    day, documents = date(2026, 3, 9), documents or (paid(),)
    return replace(
        Complement("P-1", HOUSE, BUYER, ISSUED_AT, day, "03", "R1", documents), **changes
    )


def nodes(xml, name):
    return [dict(element.attrib) for element in etree.fromstring(xml).iter(f"{{*}}{name}")]


def values(xml, name, attributes):
    return [tuple(map(node.get, attributes.split())) for node in nodes(xml, name)]


def swapped(xml, old, new):
    assert old.encode() in xml
    return xml.replace(old.encode(), new.encode())


def resealed(xml, csd, algorithm="sha256", attribute="Sello"):
    root = etree.fromstring(xml)
    root.set(attribute, b64encode(csd.sign(cadena_original(xml), algorithm)))
    return etree.tostring(root, encoding="UTF-8")
