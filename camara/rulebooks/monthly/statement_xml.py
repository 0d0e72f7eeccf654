"""A statement as XML, with the content of Guide 9.4.2(e). Its schema is statement.xsd."""

from decimal import Decimal
from pathlib import Path

from lxml import etree

from camara import billing
from camara.billing.issuing import Heading
from camara.core.money import ZERO, exact, plain, rounded
from camara.core.text import one_line
from camara.integrations.xml import parse_xml
from camara.settlement.charges import Annex
from camara.settlement.periods import Period
from camara.settlement.statements import Document, Line, Statement

NAMESPACE = "urn:camara:estado-de-cuenta:1"
SCHEMA = Path(billing.__file__).with_name("statement.xsd")

_ROW, _CELL = (etree.QName(NAMESPACE, name).text for name in ("Fila", "Celda"))
_KINDS = {"F": "factura", "C": "nota de crédito", "D": "nota de débito"}


def statement_xml(heading: Heading, statement: Statement) -> bytes:
    fuec, house, party = statement.fuec, heading.house, heading.parties[statement.fuec.key]
    root = etree.Element(f"{{{NAMESPACE}}}EstadoDeCuenta", nsmap={None: NAMESPACE})
    _set(
        root,
        fuec=fuec,
        tipo="anual" if Period.parse(statement.period).annual else "mensual",
        periodo=statement.period,
        fechaEmision=statement.dates.issued_on,
        subasta=fuec.portfolio,
        contrato=f"{statement.contract:03}",
    )
    _child(
        root,
        "Camara",
        nombre=house.name,
        rfc=house.rfc,
        domicilio=house.address,
        correo=house.email,
    )
    _child(
        root, "Usuario", clave=party.key, nombre=party.name, rfc=party.rfc, domicilio=party.address
    )
    _child(
        root,
        "Pago",
        neto=statement.net,
        retenido=statement.held or None,
        fecha=statement.due_on,
        clabe=heading.clabe if statement.net < 0 else party.clabe,
        referencia=fuec,
    )
    for document in statement.documents:
        _document(root, statement, document)
    for annex in statement.annexes:
        _annex(root, annex)
    _child(root, "Origen", insumos=heading.input_version, reglas=heading.rules_digest)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _document(root: etree._Element, statement: Statement, document: Document) -> None:
    fuf = document.fuf
    element = _child(
        root,
        "Documento",
        fuf=fuf,
        tipo=_KINDS[fuf.kind],
        emisor="cámara" if fuf.by_house else "usuario",
        fechaFactura=None if fuf.by_house else statement.dates.invoice_by,
        fechaPago=document.due_on,
        importe=document.amount,
        iva=document.iva,
        total=document.total,
    )
    for line in document.lines:
        _line(element, line)


def _line(parent: etree._Element, line: Line) -> None:
    charge = line.charge
    element = _child(parent, "Liquidacion", ful=line.ful, cargo=charge.code)
    _set(element, descripcion=charge.name, periodo=line.period)
    if charge.quantity:
        price = rounded(abs(exact(charge.amount)) / exact(charge.quantity), 6)
        _set(element, cantidad=plain(charge.quantity), unidad=charge.unit, precio=price)
    if line.ful.version:
        before = line.before.amount if line.before else ZERO
        _set(element, importeAnterior=before, importeCorregido=charge.amount)
    _set(element, importe=line.amount, iva=line.iva, total=line.amount + line.iva)


def annex_in(xml: bytes, key: str) -> Annex | None:
    """Read an annex back from a statement, if it has one with that key."""
    for element in parse_xml(xml).iterfind("{*}Anexo"):
        if element.get("clave") == key:
            columns = tuple(each.text or "" for each in element.iterfind("{*}Columna"))
            rows = tuple(tuple(n.text or "" for n in row) for row in element.iterfind("{*}Fila"))
            return Annex(key, element.attrib["titulo"], columns, rows)
    return None


def _annex(root: etree._Element, annex: Annex) -> None:
    element = _child(root, "Anexo", clave=annex.key, titulo=annex.title)
    for column in annex.columns:
        _child(element, "Columna").text = column
    for cells in annex.rows:
        row = etree.SubElement(element, _ROW)
        for cell in cells:
            etree.SubElement(row, _CELL).text = cell


def _child(parent: etree._Element, name: str, **attributes: object) -> etree._Element:
    element = etree.SubElement(parent, f"{{{NAMESPACE}}}{name}")
    _set(element, **attributes)
    return element


def _set(element: etree._Element, **attributes: object) -> None:
    for name, value in attributes.items():
        if value not in (None, ""):
            element.set(name, f"{value:f}" if isinstance(value, Decimal) else one_line(str(value)))
