"""Invoices, debit notes and credit notes (Guide 9.4.11, Billing Manual 4.9), as sealed CFDIs."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from camara.core.errors import InputError
from camara.core.money import CENTAVO_PLACES, exact, plain, rounded, total
from camara.integrations.cfdi.csd import Csd
from camara.integrations.cfdi.sealing import (
    FINE_PLACES,
    add,
    add_parties,
    centavos,
    comprobante,
    fit,
    iva_attributes,
    iva_rate,
    sealed,
)
from camara.integrations.cfdi.tolerance import amount_fits, tax_fits
from camara.integrations.cfdi.values import Concept, Invoice
from camara.integrations.xml import Element

_DEFERRED = {"TipoDeComprobante": "I", "MetodoPago": "PPD", "FormaPago": "99"}
_PAID = {"TipoDeComprobante": "I", "MetodoPago": "PUE", "FormaPago": "03"}
# PUE cannot go with 99, "to be defined". A credit note is first set off against what is owed.
_CREDITED = {"TipoDeComprobante": "E", "MetodoPago": "PUE", "FormaPago": "17"}
# The regimes for which c_UsoCFDI allows G01 to G03. Any regime may use S01.
_DEDUCTING_REGIMES = {"601", "603", "606", "612", "620", "621", "622", "623", "624", "625", "626"}
_LUMP_UNIT = "ACT"
_IDENTIFICATION_LENGTH = 100
_TEXT_LENGTH = 1000


def seal_invoice(invoice: Invoice, csd: Csd) -> bytes:
    """The same invoice and CSD always give the same bytes. Lines of zero are left out."""
    # The SAT refuses a concept whose ValorUnitario or Base is zero.
    concepts = [_checked(each) for each in invoice.concepts if each.amount or each.iva]
    if not concepts:
        raise InputError("{!t}: a CFDI needs a line with an amount", invoice.fuf)
    subtotal = total(each.amount for each in concepts)
    root = comprobante(
        invoice.fuf,
        invoice.issuer,
        invoice.issued_at,
        **(_CREDITED if invoice.kind == "C" else _PAID if invoice.is_paid else _DEFERRED),
        CondicionesDePago=fit(invoice.terms, _TEXT_LENGTH),
        Moneda="MXN",
        SubTotal=f"{subtotal:f}",
        Total=f"{subtotal + total(each.iva for each in concepts):f}",
    )
    for relation, uuids in sorted(invoice.relations.items()):
        if uuids:
            related = add(root, "CfdiRelacionados", TipoRelacion=relation)
            for uuid in dict.fromkeys(map(str.upper, uuids)):
                add(related, "CfdiRelacionado", UUID=uuid)
    add_parties(root, invoice.issuer, invoice.receiver, _use(invoice))
    listed = add(root, "Conceptos")
    for concept in concepts:
        _add_concept(listed, concept, invoice.fuf)
    _add_tax_summary(root, concepts)
    return sealed(root, invoice.issuer, invoice.issued_at, csd)


def _use(invoice: Invoice) -> str:
    if invoice.receiver.tax_regime not in _DEDUCTING_REGIMES:
        return "S01"
    return "G02" if invoice.kind == "C" else "G03"


def _checked(concept: Concept) -> Concept:
    """The concept with its figures spelt as they will be written, since tolerance turns on that."""
    amount, iva = centavos(concept.amount, concept.ful), centavos(concept.iva, concept.ful)
    if concept.iva_rate is None:
        if iva:
            raise InputError("{!t}: it is not subject to IVA, yet its IVA is {}", concept.ful, iva)
        return replace(concept, amount=amount, iva=iva)
    rate = iva_rate(concept.iva_rate, concept.ful)
    if not amount or not tax_fits(iva, amount, rate, CENTAVO_PLACES):
        raise InputError(
            "{!t}: an IVA of {} on {} at {} is outside the SAT's tolerance",
            concept.ful,
            iva,
            amount,
            plain(rate),
        )
    return replace(concept, amount=amount, iva=iva, iva_rate=rate)


def _measure(concept: Concept) -> tuple[Decimal, str, Decimal]:
    """The quantity, unit and unit price."""
    quantity = Decimal(plain(rounded(concept.quantity, FINE_PLACES)))
    if quantity == 1:
        return quantity, concept.unit_key, concept.amount
    if quantity > 0:
        price = rounded(exact(concept.amount) / exact(quantity), FINE_PLACES)
        if price and amount_fits(concept.amount, quantity, price, CENTAVO_PLACES):
            return quantity, concept.unit_key, price
    # The unit goes with the quantity, or the line would claim to be for one MWh.
    return Decimal(1), _LUMP_UNIT, concept.amount


def _add_concept(parent: Element, concept: Concept, fuf: str) -> None:
    quantity, unit, price = _measure(concept)
    element = add(
        parent,
        "Concepto",
        ClaveProdServ=concept.product_key,
        NoIdentificacion=fit(fuf, _IDENTIFICATION_LENGTH),
        Cantidad=f"{quantity:f}",
        ClaveUnidad=unit,
        Descripcion=fit(f"{concept.ful} {concept.description}", _TEXT_LENGTH),
        ValorUnitario=f"{price:f}",
        Importe=f"{concept.amount:f}",
        ObjetoImp="01" if concept.iva_rate is None else "02",
    )
    if concept.iva_rate is not None:
        taxes = add(add(element, "Impuestos"), "Traslados")
        add(taxes, "Traslado", **iva_attributes(concept.amount, concept.iva_rate, concept.iva))


def _add_tax_summary(root: Element, concepts: Sequence[Concept]) -> None:
    rates = sorted({each.iva_rate for each in concepts if each.iva_rate is not None})
    if not rates:
        return
    whole = total(each.iva for each in concepts)
    taxes = add(add(root, "Impuestos", TotalImpuestosTrasladados=f"{whole:f}"), "Traslados")
    for rate in rates:
        taxed = [each for each in concepts if each.iva_rate == rate]
        base, iva = total(each.amount for each in taxed), total(each.iva for each in taxed)
        add(taxes, "Traslado", **iva_attributes(base, rate, iva))
