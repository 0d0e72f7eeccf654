"""A daily statement as XML, with CENACE's elements, attributes, order and indentation.

It is written as text and not built as a tree, because a close writes thousands.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby

from camara.integrations.ecd.values import Concept, DailyStatement, Invoice, Measure

# XML cannot carry the other controls at all, so each becomes a space.
_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_ESCAPES = {
    "&": "&amp;",
    "<": "&lt;",
    ">": "&gt;",
    '"': "&quot;",
    "\t": "&#9;",
    "\n": "&#10;",
    "\r": "&#13;",
}


def write_ecd(statement: DailyStatement) -> bytes:
    return "".join(_statement(statement)).encode()


def _statement(statement: DailyStatement) -> Iterator[str]:
    attributes = [
        ("FUECD", statement.fuecd),
        ("clv_participante", statement.participant),
        ("clv_subcuenta", statement.account),
        ("fecha_oper", _date(statement.operating_day)),
        ("fecha_emis", _date(statement.issued_on)),
        ("clv_sistema", statement.system),
        ("estimado", "true" if statement.estimated else None),
        ("clabe", statement.clabe or None),
    ]
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield f"<estadodecuenta{_attributes(attributes)}>\n  <liquidaciones>\n"
    for version, invoices in groupby(statement.invoices, lambda invoice: invoice.version):
        yield f'    <liquidacion num_liq="{version}">\n      <facturas>\n'
        for invoice in invoices:
            yield from _invoice(invoice)
        yield "      </facturas>\n    </liquidacion>\n"
    yield "  </liquidaciones>\n</estadodecuenta>\n"


def _invoice(invoice: Invoice) -> Iterator[str]:
    yield f"        <factura{_invoice_attributes(invoice)}>\n"
    if invoice.concepts:
        yield "          <conceptos>\n"
        yield from map(_concept, invoice.concepts)
        yield "          </conceptos>\n"
    else:
        yield "          <conceptos />\n"
    yield "        </factura>\n"


def _invoice_attributes(invoice: Invoice) -> str:
    """CENACE has three orders: a note's, the operator's invoice's and the participant's."""
    by_operator, person, day = invoice.issuer == "cenace", invoice.taxpayer, invoice.operating_day
    kind, issuer = ("tipo", invoice.type), ("emisor", invoice.issuer)
    taxpayer = [("rfc", person.rfc), ("razon_social", person.name), ("domicilio", person.address)]
    folios = [
        ("fecha_oper", _date(day) if day else None),
        ("fuf", invoice.fuf),
        ("ref_bancaria", invoice.bank_reference or ("" if by_operator else None)),
    ]
    due = ("fecha_pago", _date(invoice.due_on))
    if invoice.version:
        return _attributes([issuer, *taxpayer, kind, *folios, due])
    if by_operator:
        return _attributes([kind, issuer, *folios, *taxpayer, due])
    return _attributes([kind, issuer, *taxpayer, *folios, due])


def _concept(concept: Concept) -> str:
    amounts, changes = concept.amounts, ""
    if difference := concept.difference:
        changes = (
            f"              <monto_total_dif>{_number(difference.amount)}</monto_total_dif>\n"
            f"              <iva_dif>{_number(difference.iva)}</iva_dif>\n"
            f"              <total_neto_dif>{_number(difference.total)}</total_neto_dif>\n"
        )
    return (
        f'            <concepto ful="{_escaped(concept.ful)}" grupo="{_escaped(concept.group)}">\n'
        f"              <descripcion>{_escaped(concept.description)}</descripcion>\n"
        f"              <monto_total>{_number(amounts.amount)}</monto_total>\n"
        f"              <iva>{_number(amounts.iva)}</iva>\n"
        f"              <total_neto>{_number(amounts.total)}</total_neto>\n"
        f"{changes}{_annex(concept.measure, amounts.amount)}"
        "            </concepto>\n"
    )


def _annex(measure: Measure | None, amount: Decimal) -> str:
    if measure is None:
        return "              <anexos />\n"
    quantity = "" if measure.quantity is None else f' CANTIDAD="{_number(measure.quantity)}"'
    price = "" if measure.price is None else f' PRECIO="{_number(measure.price)}"'
    return (
        "              <anexos>\n"
        "                <anexo>\n"
        "                  <registrosdiarios>\n"
        f'                    <registro{quantity} UNIDAD="{_escaped(measure.unit)}"{price}'
        f' MONTO_DIARIO="{_number(amount)}" />\n'
        "                  </registrosdiarios>\n"
        "                </anexo>\n"
        "              </anexos>\n"
    )


def _attributes(pairs: Iterable[tuple[str, str | None]]) -> str:
    return "".join(f' {name}="{_escaped(text)}"' for name, text in pairs if text is not None)


def _escaped(text: str) -> str:
    return _SPECIAL.sub(_escape, text)


def _escape(found: re.Match[str]) -> str:
    return _ESCAPES.get(found[0], " ")


def _number(value: Decimal) -> str:
    """A zero that came of negating one is written with no sign."""
    return f"{value:zf}"


def _date(day: date) -> str:
    return day.isoformat().replace("-", "/")
