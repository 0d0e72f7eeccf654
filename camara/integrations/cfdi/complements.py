"""Payment complements (Pagos 2.0), as sealed CFDIs of type P."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from camara.core.errors import InputError
from camara.core.money import CENTAVO_PLACES, exact, rounded, total
from camara.integrations.cfdi import sat
from camara.integrations.cfdi.csd import Csd
from camara.integrations.cfdi.sealing import (
    FINE_PLACES,
    FOLIO_LENGTH,
    add,
    add_parties,
    centavos,
    comprobante,
    fit,
    iva_attributes,
    iva_rate,
    sealed,
)
from camara.integrations.cfdi.tolerance import tax_fits
from camara.integrations.cfdi.values import Complement, PaidDocument
from camara.integrations.xml import Element

_FORMS = ("03", "17")
_LEAST_BASE = Decimal("0.000001")
_OPERATION_LENGTH = 100
# The SAT fixes every value of a complement's one concept.
_CONCEPT = {
    "ClaveProdServ": "84111506",
    "Cantidad": "1",
    "ClaveUnidad": "ACT",
    "Descripcion": "Pago",
    "ValorUnitario": "0",
    "Importe": "0",
    "ObjetoImp": "01",
}


class _Tax(NamedTuple):
    base: Decimal
    rate: Decimal
    iva: Decimal


def seal_complement(complement: Complement, csd: Csd) -> bytes:
    """The same complement and CSD always give the same bytes."""
    _check(complement)
    root = comprobante(
        complement.folio,
        complement.issuer,
        complement.issued_at,
        sat.PAYMENTS,
        TipoDeComprobante="P",
        Moneda="XXX",
        SubTotal="0",
        Total="0",
    )
    add_parties(root, complement.issuer, complement.receiver, "CP01")
    add(add(root, "Conceptos"), "Concepto", **_CONCEPT)
    payments = add(add(root, "Complemento"), f"{{{sat.PAYMENTS}}}Pagos", Version="2.0")
    _add_payment(payments, complement)
    return sealed(root, complement.issuer, complement.issued_at, csd)


def _check(complement: Complement) -> None:
    if complement.form not in _FORMS:
        raise InputError(f"{complement.folio}: the form of payment must be 03 or 17")
    if not complement.documents:
        raise InputError(f"{complement.folio}: a complement needs a document that was paid")
    for each in complement.documents:
        for amount in (each.paid, each.balance_before, each.total, each.taxed_base, each.iva):
            centavos(amount, each.fuf)
        if not 0 < each.paid <= each.balance_before <= each.total:
            raise InputError(
                f"{each.fuf}: {each.paid} cannot be paid on a balance of {each.balance_before} "
                f"and a total of {each.total}"
            )
        if each.taxed_base + each.iva > each.total:
            raise InputError(f"{each.fuf}: its taxed base and IVA exceed its total")
        if each.iva and not (each.iva_rate and each.taxed_base):
            raise InputError(f"{each.fuf}: it has IVA, but no rate or no taxed base")


def _tax_paid(document: PaidDocument) -> _Tax | None:
    """A payment goes to the taxed and the untaxed lines in proportion."""
    if document.iva_rate is None or not document.taxed_base:
        return None
    rate = iva_rate(document.iva_rate, document.fuf)
    whole = _Tax(rounded(document.taxed_base), rate, rounded(document.iva))
    # IVA rounded line by line can sum to a figure that one base would not be allowed.
    if document.paid == document.total and tax_fits(whole.iva, whole.base, rate, CENTAVO_PLACES):
        return whole
    taxed = exact(document.paid) * exact(whole.base + whole.iva) / exact(document.total)
    base = max(rounded(taxed / (1 + exact(rate)), FINE_PLACES), _LEAST_BASE)
    return _Tax(base, rate, rounded(exact(base) * exact(rate), FINE_PLACES))


def _by_rate(taxes: Sequence[_Tax]) -> list[_Tax]:
    return [
        _Tax(
            total(tax.base for tax in taxes if tax.rate == rate),
            rate,
            total(tax.iva for tax in taxes if tax.rate == rate),
        )
        for rate in sorted({tax.rate for tax in taxes}, reverse=True)
    ]


def _add_payment(payments: Element, complement: Complement) -> None:
    taxes = [_tax_paid(each) for each in complement.documents]
    sums = _by_rate([tax for tax in taxes if tax])
    amount = f"{rounded(total(each.paid for each in complement.documents)):f}"
    totals = add(payments, "Totales", MontoTotalPagos=amount)
    for tax in sums:
        percent = int(tax.rate * 100)
        totals.set(f"TotalTrasladosBaseIVA{percent}", f"{rounded(tax.base):f}")
        totals.set(f"TotalTrasladosImpuestoIVA{percent}", f"{rounded(tax.iva):f}")
    payment = add(
        payments,
        "Pago",
        # Noon is what the SAT's guide asks for when the hour is not known.
        FechaPago=f"{complement.paid_on:%Y-%m-%d}T12:00:00",
        FormaDePagoP=complement.form,
        MonedaP="MXN",
        TipoCambioP="1",
        Monto=amount,
        NumOperacion=fit(complement.operation, _OPERATION_LENGTH),
    )
    for document, paid_tax in zip(complement.documents, taxes, strict=True):
        _add_document(payment, document, paid_tax)
    if sums:
        listed = add(add(payment, "ImpuestosP"), "TrasladosP")
        for tax in sums:
            add(listed, "TrasladoP", **iva_attributes(*tax, suffix="P"))


def _add_document(payment: Element, document: PaidDocument, tax: _Tax | None) -> None:
    element = add(
        payment,
        "DoctoRelacionado",
        IdDocumento=document.uuid.upper(),
        Folio=fit(document.fuf, FOLIO_LENGTH),
        MonedaDR="MXN",
        EquivalenciaDR="1",
        NumParcialidad=str(document.instalment),
        ImpSaldoAnt=f"{rounded(document.balance_before):f}",
        ImpPagado=f"{rounded(document.paid):f}",
        ImpSaldoInsoluto=f"{rounded(document.balance_before - document.paid):f}",
        ObjetoImpDR="02" if tax else "01",
    )
    if tax:
        listed = add(add(element, "ImpuestosDR"), "TrasladosDR")
        add(listed, "TrasladoDR", **iva_attributes(*tax, suffix="DR"))
