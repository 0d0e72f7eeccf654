"""Anyone's CFDI as values. Reading judges nothing but the seal: `checks` does the rest."""

from collections.abc import Iterator

from camara.core.money import total
from camara.integrations.cfdi.document import Node, open_cfdi
from camara.integrations.cfdi.sealing import IVA
from camara.integrations.cfdi.seals import packed, seal_of, stamps_of
from camara.integrations.cfdi.values import Cfdi, CfdiConcept, CfdiPaid, CfdiPayment

TRANSFERRED = "Impuestos/Traslados/Traslado"
WITHHELD = "Impuestos/Retenciones/Retencion"


def read_cfdi(data: bytes) -> Cfdi:
    return cfdi_of(open_cfdi(data))


def cfdi_of(root: Node) -> Cfdi:
    uuid = next(filter(None, (stamp.text("UUID") for stamp in stamps_of(root))), None)
    return Cfdi(
        version=root.text("Version"),
        uuid=uuid and uuid.upper(),
        uuid_as_written=uuid,
        issuer=root.one("Emisor").text("Rfc"),
        receiver=root.one("Receptor").text("Rfc"),
        total=root.number("Total", required=True),
        seal=seal_of(root),
        # Version 3.2 spells the type out: ingreso, egreso or traslado.
        type=root.text("TipoDeComprobante")[:1].upper(),
        currency=root.text("Moneda"),
        issued_at=root.moment("Fecha"),
        method=root.text("MetodoPago"),
        form=root.text("FormaPago"),
        sello=packed(root, "Sello"),
        relations=_relations(root),
        text=" ".join(" ".join(_free_text(root)).split()),
        concepts=tuple(map(_concept, root.all("Conceptos/Concepto"))),
        payments=tuple(map(_payment, payments_of(root))),
    )


def payments_of(root: Node) -> list[Node]:
    return [
        *root.all("Complemento/pago20:Pagos/pago20:Pago"),
        *root.all("Complemento/pago10:Pagos/pago10:Pago"),
    ]


def _relations(root: Node) -> dict[str, tuple[str, ...]]:
    relations: dict[str, list[str]] = {}
    for group in root.all("CfdiRelacionados"):
        uuids = (each.text("UUID").upper() for each in group.all("CfdiRelacionado"))
        relations.setdefault(group.text("TipoRelacion"), []).extend(uuids)
    return {kind: tuple(uuids) for kind, uuids in relations.items()}


def _free_text(root: Node) -> Iterator[str]:
    yield root.text("Serie")
    yield root.text("Folio")
    for addenda in root.all("Addenda"):
        for element in addenda.element.iter("*"):
            yield from element.attrib.values()
        yield from addenda.element.itertext()


def _concept(node: Node) -> CfdiConcept:
    transferred = node.all(TRANSFERRED)
    return CfdiConcept(
        text=f"{node.text('NoIdentificacion')} {node.text('Descripcion')}".strip(),
        amount=node.number("Importe") - node.number("Descuento"),
        iva=total(tax.number("Importe") for tax in transferred if tax.text("Impuesto") == IVA),
        withheld=total(tax.number("Importe") for tax in node.all(WITHHELD)),
    )


def _payment(node: Node) -> CfdiPayment:
    amount, documents = node.number("Monto"), node.all("DoctoRelacionado")
    return CfdiPayment(
        paid_on=node.moment("FechaPago").date(),
        form=node.text("FormaDePagoP"),
        amount=amount,
        documents=tuple(
            CfdiPaid(
                uuid=each.text("IdDocumento").upper(),
                instalment=int(each.number("NumParcialidad")) or 1,
                # Pagos 1.0 lets a payment of one document leave the amount unsaid.
                paid=each.number("ImpPagado")
                if each.text("ImpPagado") or len(documents) > 1
                else amount,
            )
            for each in documents
        ),
    )
