"""Payment complements (Pagos 2.0), as sealed CFDIs of type P."""

from collections.abc import Sequence
from decimal import Decimal

from camara.core.errors import InputError
from camara.core.money import CENTAVO_PLACES, exact, rounded, total
from camara.integrations.cfdi import sat
from camara.integrations.cfdi.csd import Csd
from camara.integrations.cfdi.sealing import (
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
from camara.integrations.cfdi.values import Complement, PaidDocument, Tax
from camara.integrations.xml import Element

_FORMS = ("03", "17")
_LEAST_BASE = Decimal("0.01")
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
        raise InputError("{!t}: the form of payment must be 03 or 17", complement.folio)
    if not complement.documents:
        raise InputError("{!t}: a complement needs a document that was paid", complement.folio)
    for each in complement.documents:
        for amount in (each.paid, each.balance_before, each.total, each.taxed_base, each.iva):
            centavos(amount, each.fuf)
        if not 0 < each.paid <= each.balance_before <= each.total:
            raise InputError(
                "{!t}: {} cannot be paid on a balance of {} and a total of {}",
                each.fuf,
                each.paid,
                each.balance_before,
                each.total,
            )
        if each.taxed_base + each.iva > each.total:
            raise InputError("{!t}: its taxed base and IVA exceed its total", each.fuf)
        if each.iva and not (each.iva_rate and each.taxed_base):
            raise InputError("{!t}: it has IVA, but no rate or no taxed base", each.fuf)


def taxes_paid(document: PaidDocument) -> list[Tax]:
    """Return the base and the IVA of a payment, by rate, as its complement states them."""
    taxes = (
        [Tax(document.taxed_base, document.iva_rate, document.iva)]
        if document.iva_rate is not None
        else []
    )
    return [_share_paid(document, tax) for tax in (*taxes, *document.at_other_rates) if tax.base]


def _share_paid(document: PaidDocument, whole: Tax) -> Tax:
    """Prorate a tax, in centavos, as some PACs refuse more decimals (CRPER654).

    A payment goes to the lines of each rate, and to the untaxed ones, in proportion.
    """
    rate = iva_rate(whole.rate, document.fuf)
    # IVA rounded line by line can sum to a figure that one base would not be allowed.
    if document.paid == document.total and tax_fits(
        whole.iva, rounded(whole.base), rate, CENTAVO_PLACES
    ):
        return Tax(rounded(whole.base), rate, rounded(whole.iva))
    taxed = exact(document.paid) * exact(whole.base + whole.iva) / exact(document.total)
    base = max(rounded(taxed / (1 + exact(rate))), _LEAST_BASE)
    rest = rounded(taxed) - base
    adds_up = tax_fits(rest, base, rate, CENTAVO_PLACES)
    return Tax(base, rate, rest if adds_up else rounded(exact(base) * exact(rate)))


def _by_rate(taxes: Sequence[Tax]) -> list[Tax]:
    return [
        Tax(
            total(tax.base for tax in taxes if tax.rate == rate),
            rate,
            total(tax.iva for tax in taxes if tax.rate == rate),
        )
        for rate in sorted({tax.rate for tax in taxes}, reverse=True)
    ]


def _add_payment(payments: Element, complement: Complement) -> None:
    taxes = [taxes_paid(each) for each in complement.documents]
    sums = _by_rate([tax for own in taxes for tax in own])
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
    for document, own in zip(complement.documents, taxes, strict=True):
        _add_document(payment, document, own)
    if sums:
        listed = add(add(payment, "ImpuestosP"), "TrasladosP")
        for tax in sums:
            add(listed, "TrasladoP", **iva_attributes(*tax, suffix="P"))


def _add_document(payment: Element, document: PaidDocument, taxes: Sequence[Tax]) -> None:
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
        ObjetoImpDR="02" if taxes else "01",
    )
    if taxes:
        listed = add(add(element, "ImpuestosDR"), "TrasladosDR")
        for tax in taxes:
            add(listed, "TrasladoDR", **iva_attributes(*tax, suffix="DR"))
