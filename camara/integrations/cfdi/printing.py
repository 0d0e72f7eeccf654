"""The printed form of a CFDI (representación impresa), in Spanish, from its XML alone."""

from collections.abc import Sequence
from decimal import Decimal

from camara.core.money import plain, rounded
from camara.integrations import pdf
from camara.integrations.cfdi import sat
from camara.integrations.cfdi.document import Node, open_cfdi
from camara.integrations.cfdi.printed_stamp import stamp_blocks
from camara.integrations.cfdi.reading import TRANSFERRED, WITHHELD, cfdi_of, payments_of
from camara.integrations.cfdi.values import Cfdi, Correction, Supplement
from camara.integrations.pdf.spanish import long_date, number

_TITLES = {
    "I": "Factura",
    "E": "Nota de crédito",
    "P": "Complemento de pago",
    "N": "Recibo de nómina",
    "T": "Comprobante de traslado",
}
_DEBIT_RELATION = "02"
_PRINTED_COMPLEMENTS = {"TimbreFiscalDigital", "Pagos", "ImpuestosLocales"}
# A table's row cannot be split, so whatever a file holds, a row must fit on one page.
_LONGEST_TEXT, _LONGEST_KEY, _MOST_TAXES = 1000, 100, 8
_ROOM_FOR_A_LINE = 70


def printed(xml: bytes, mark: str, supplement: Supplement) -> bytes:
    root = open_cfdi(xml)
    cfdi = cfdi_of(root)
    is_debit_note = cfdi.type == "I" and _DEBIT_RELATION in cfdi.relations
    kind = "Nota de débito" if is_debit_note else _TITLES.get(cfdi.type, "Comprobante fiscal")
    title = f"{kind} {_key(root, 'Serie')} {_key(root, 'Folio')}"
    frame = pdf.Frame(
        title=title,
        author=root.one("Emisor").text("Nombre") or cfdi.issuer,
        footer=f"Este documento es una representación impresa de un CFDI, versión {cfdi.version}.",
        mark=mark,
    )
    is_receipt = cfdi.type == "P"
    blocks = [
        pdf.title(title),
        *_warnings(cfdi),
        *_heading(root, cfdi, supplement),
        *([] if is_receipt else _terms(root, cfdi)),
        *_concepts(root),
        *([] if is_receipt else [_totals(root, cfdi)]),
        *_corrections(supplement.corrections),
        *(block for payment in payments_of(root) for block in _payment(payment)),
        *_relations(cfdi),
        *_other_complements(root),
        *stamp_blocks(root, cfdi),
    ]
    return pdf.render(frame, blocks)


def _key(node: Node, attribute: str) -> str:
    return node.text(attribute)[:_LONGEST_KEY]


def _named(catalogue: str, key: str) -> str:
    return f"{key} {sat.meaning(catalogue, key)}".strip()


def _labelled(label: str, value: str) -> str:
    return f"{label}: {value}" if value else ""


def _amount(value: Decimal) -> str:
    """Two decimals, or as many more as the figure needs."""
    return number(rounded(value) if rounded(value) == value else Decimal(plain(value)))


def _warnings(cfdi: Cfdi) -> list[pdf.Block]:
    warnings = [
        "Sin timbrar: este comprobante aún no tiene validez fiscal." if cfdi.uuid is None else "",
        "El sello del emisor no corresponde al contenido." if cfdi.seal == "invalid" else "",
    ]
    return [block for text in warnings if text for block in pdf.subheading(text, 0)]


def _corrections(lines: Sequence[Correction]) -> list[pdf.Block]:
    figures = ("Importe original", "Importe corregido", "Diferencia")
    columns = [pdf.Column("FUL"), *(pdf.Column(each, True, 70) for each in figures)]
    rows = [[n.ful, *map(_amount, (n.before, n.after, n.after - n.before))] for n in lines]
    return [*pdf.heading("Correcciones, antes de IVA"), pdf.table(columns, rows)] if rows else []


def _heading(root: Node, cfdi: Cfdi, supplement: Supplement) -> list[pdf.Block]:
    issuer, receiver = root.one("Emisor"), root.one("Receptor")
    about_issuer = {
        "RFC": cfdi.issuer,
        "Régimen fiscal": _named("RegimenFiscal", issuer.text("RegimenFiscal")),
        "Lugar de expedición": root.text("LugarExpedicion"),
        "No. de certificado": root.text("NoCertificado"),
        **supplement.of_issuer,
    }
    about_receiver = {
        "RFC": cfdi.receiver,
        "Régimen fiscal": _named("RegimenFiscal", receiver.text("RegimenFiscalReceptor")),
        "Código postal": receiver.text("DomicilioFiscalReceptor"),
        "Uso del CFDI": _named("UsoCFDI", receiver.text("UsoCFDI")),
        **supplement.of_receiver,
    }
    return [
        pdf.note(f"Tipo de comprobante: {_named('TipoDeComprobante', cfdi.type)}"),
        pdf.cards(
            pdf.Card("Folio fiscal (UUID)", cfdi.uuid or "Sin timbrar"),
            pdf.Card(
                "Fecha y hora de emisión",
                f"{long_date(cfdi.issued_at.date())}, {cfdi.issued_at:%H:%M:%S}",
            ),
        ),
        pdf.cards(
            _party("Emisor", issuer, about_issuer), _party("Receptor", receiver, about_receiver)
        ),
    ]


def _party(role: str, party: Node, facts: dict[str, str]) -> pdf.Card:
    details = [_labelled(label, value) for label, value in facts.items()]
    return pdf.Card(role, party.text("Nombre") or party.text("Rfc"), details)


def _terms(root: Node, cfdi: Cfdi) -> list[pdf.Block]:
    facts = (
        ("Método de pago", _named("MetodoPago", cfdi.method or root.text("MetodoDePago"))),
        ("Forma de pago", _named("FormaPago", cfdi.form or root.text("FormaDePago"))),
        ("Moneda", _named("Moneda", cfdi.currency)),
        ("Tipo de cambio", "" if cfdi.currency == "MXN" else root.text("TipoCambio")),
    )
    cards = [pdf.Card(label, value) for label, value in facts if value]
    blocks = [pdf.cards(*cards)] if cards else []
    if terms := root.text("CondicionesDePago"):
        blocks.append(pdf.cards(pdf.Card("Condiciones de pago", terms[:_LONGEST_TEXT])))
    return blocks


def _concepts(root: Node) -> list[pdf.Block]:
    figures = ("Cantidad", "Valor unitario", "Importe")
    columns = [pdf.Column("Descripción"), *(pdf.Column(each, True, 70) for each in figures)]
    rows: list[list[pdf.Cell]] = [
        [
            pdf.Noted(line.text("Descripcion")[:_LONGEST_TEXT], _concept_notes(line)),
            number(Decimal(plain(line.number("Cantidad")))),
            _amount(line.number("ValorUnitario")),
            _amount(line.number("Importe")),
        ]
        for line in root.all("Conceptos/Concepto")
    ]
    return [*pdf.heading("Conceptos"), pdf.table(columns, rows)]


def _concept_notes(line: Node) -> list[str]:
    keys = (
        _labelled("Clave", _key(line, "ClaveProdServ")),
        _labelled(
            "Unidad", _named("ClaveUnidad", _key(line, "ClaveUnidad")) or _key(line, "Unidad")
        ),
        _labelled("Identificación", _key(line, "NoIdentificacion")),
    )
    discount = line.number("Descuento")
    taxes = [
        *(_tax(each) for each in line.all(TRANSFERRED)),
        *(f"Retención de {_tax(each)}" for each in line.all(WITHHELD)),
    ]
    return [
        " · ".join(filter(None, keys)),
        f"Descuento: {_amount(discount)}" if discount else "",
        *(taxes[:_MOST_TAXES] or [sat.meaning("ObjetoImp", line.text("ObjetoImp"))]),
    ]


def _tax_name(tax: Node, suffix: str = "") -> str:
    key, factor = _key(tax, f"Impuesto{suffix}"), tax.text(f"TipoFactor{suffix}")
    name, rate = sat.meaning("Impuesto", key) or key, tax.number(f"TasaOCuota{suffix}")
    manner = {"Tasa": f"{plain(rate * 100)}%", "Cuota": f"cuota {plain(rate)}", "Exento": "exento"}
    return f"{name} {manner.get(factor, '')}".strip()


def _tax(tax: Node, suffix: str = "") -> str:
    text = f"{_tax_name(tax, suffix)} sobre {_amount(tax.number(f'Base{suffix}'))}"
    amount = f"Importe{suffix}"
    return f"{text}: {_amount(tax.number(amount))}" if tax.text(amount) else text


def _totals(root: Node, cfdi: Cfdi) -> pdf.Block:
    local = "Complemento/implocal:ImpuestosLocales/implocal:"
    discount = root.number("Descuento")
    rows = [
        ("Subtotal", root.number("SubTotal")),
        *([("Descuento", -discount)] if discount else []),
        *((_tax_name(each), each.number("Importe")) for each in root.all(TRANSFERRED)),
        *(
            (f"Impuesto local: {_key(each, 'ImpLocTrasladado')}", each.number("Importe"))
            for each in root.all(f"{local}TrasladosLocales")
        ),
        *(
            (f"Retención de {_tax_name(each)}", -each.number("Importe"))
            for each in root.all(WITHHELD)
        ),
        *(
            (f"Retención local: {_key(each, 'ImpLocRetenido')}", -each.number("Importe"))
            for each in root.all(f"{local}RetencionesLocales")
        ),
    ]
    return pdf.table(
        [pdf.Column("Resumen"), pdf.Column("Importe", True, 70)],
        [(label, _amount(value)) for label, value in rows],
        (f"Total {_key(root, 'Moneda')}", _amount(cfdi.total)),
    )


def _payment(payment: Node) -> list[pdf.Block]:
    figures = {
        "Saldo anterior": "ImpSaldoAnt",
        "Pagado": "ImpPagado",
        "Saldo insoluto": "ImpSaldoInsoluto",
    }
    rows: list[list[pdf.Cell]] = [
        [
            pdf.Noted(_key(each, "IdDocumento").upper(), _document_notes(each)),
            _key(each, "NumParcialidad"),
            *(_amount(each.number(name)) if each.text(name) else "" for name in figures.values()),
        ]
        for each in payment.all("DoctoRelacionado")
    ]
    return [
        *pdf.heading("Pago"),
        pdf.cards(
            pdf.Card("Monto", f"{_amount(payment.number('Monto'))} {payment.text('MonedaP')}"),
            pdf.Card("Fecha de pago", long_date(payment.moment("FechaPago").date())),
            pdf.Card(
                "Forma de pago",
                _named("FormaPago", payment.text("FormaDePagoP")),
                [_labelled("Operación", payment.text("NumOperacion"))],
            ),
        ),
        pdf.table(
            [pdf.Column("Documento"), *(pdf.Column(n, True) for n in ("Parcialidad", *figures))],
            rows,
        ),
    ]


def _document_notes(document: Node) -> list[str]:
    folio = f"{_key(document, 'Serie')} {_key(document, 'Folio')}".strip()
    facts = (_labelled("Folio", folio), _labelled("Moneda", _key(document, "MonedaDR")))
    taxes = [
        *(_tax(each, "DR") for each in document.all("ImpuestosDR/TrasladosDR/TrasladoDR")),
        *(
            f"Retención de {_tax(each, 'DR')}"
            for each in document.all("ImpuestosDR/RetencionesDR/RetencionDR")
        ),
    ]
    return [" · ".join(filter(None, facts)), *taxes[:_MOST_TAXES]]


def _relations(cfdi: Cfdi) -> list[pdf.Block]:
    rows = [
        (_named("TipoRelacion", kind[:_LONGEST_KEY]), uuid[:_LONGEST_KEY])
        for kind, uuids in cfdi.relations.items()
        for uuid in uuids
    ]
    if not rows:
        return []
    columns = [pdf.Column("Relación"), pdf.Column("Folio fiscal (UUID)")]
    return [*pdf.heading("CFDI relacionados", _ROOM_FOR_A_LINE), pdf.table(columns, rows)]


def _other_complements(root: Node) -> list[pdf.Block]:
    names = {Node(each).name for parent in root.all("Complemento") for each in parent.element}
    others = ", ".join(sorted(names - _PRINTED_COMPLEMENTS))
    return [pdf.note(f"Complementos que solo constan en el XML: {others}.")] if others else []
