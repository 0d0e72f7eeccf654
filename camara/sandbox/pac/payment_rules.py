"""The SAT's rules for a payment complement (Pagos 2.0)."""

from decimal import Decimal

from camara.integrations.xml import Element
from camara.sandbox.pac.amounts import (
    by_rate,
    is_product,
    number,
    require,
    rounded,
    total,
    under,
)

_DOCUMENT_TAXES = "ImpuestosDR/TrasladosDR/TrasladoDR"
_PAYMENT_TAXES = "ImpuestosP/TrasladosP/TrasladoP"


def check_payments(cfdi: Element) -> None:
    payments = under(cfdi, "Complemento/Pagos/Pago")
    agrees = bool(payments) == (cfdi.get("TipoDeComprobante") == "P")
    require(agrees, "CRP20101", "El complemento de pagos va siempre y solo con el tipo P")
    if not payments:
        return
    require(cfdi.get("Moneda") == "XXX", "CRP20103", "La Moneda de un pago debe ser XXX")
    for payment in payments:
        require(payment.get("FormaDePagoP") != "99", "CRP20212", "FormaDePagoP no puede ser 99")
        documents = under(payment, "DoctoRelacionado")
        for document in documents:
            _document(document)
        # Between currencies the SAT allows margins that are not simulated.
        if all(each.get("MonedaDR") == payment.get("MonedaP") for each in documents):
            _sums(payment, documents)
    _totals(under(cfdi, "Complemento/Pagos/Totales"), payments)


def _document(document: Element) -> None:
    """What is left is what was owed less what is paid, and each tax is within the tolerance."""
    paid = number(document, "ImpPagado")
    require(paid > 0, "CRP20223", "ImpPagado debe ser mayor que cero")
    agrees = number(document, "ImpSaldoInsoluto") == number(document, "ImpSaldoAnt") - paid
    require(agrees, "CRP20244", "ImpSaldoInsoluto no es ImpSaldoAnt menos ImpPagado")
    for tax in under(document, _DOCUMENT_TAXES):
        decimals = (len(tax.get(name, "").partition(".")[2]) for name in ("BaseDR", "ImporteDR"))
        in_centavos = document.get("MonedaDR") != "MXN" or max(decimals) <= 2
        require(in_centavos, "CRPER654", "BaseDR e ImporteDR tienen más decimales que la moneda")
        if tax.get("TipoFactorDR") != "Exento":
            base, rate = number(tax, "BaseDR"), number(tax, "TasaOCuotaDR")
            fits = is_product(number(tax, "ImporteDR"), base, rate=rate)
            require(fits, "CRP20261", "ImporteDR está fuera de los límites")


def _sums(payment: Element, documents: list[Element]) -> None:
    """A payment covers its documents, and its taxes are theirs."""
    covers = number(payment, "Monto") >= total(documents, "ImpPagado")
    require(covers, "CRP20275", "Monto es menor que la suma de ImpPagado")
    stated = by_rate(under(payment, _PAYMENT_TAXES), "P")
    lines = by_rate(under(payment, f"DoctoRelacionado/{_DOCUMENT_TAXES}"), "DR")
    require(stated.keys() == lines.keys(), "CRP20267", "Debe haber un TrasladoP por cada tasa")
    for rate, taxes in lines.items():
        for name, code in (("Base", "CRP20268"), ("Importe", "CRP20274")):
            amount = total(stated[rate], f"{name}P")
            agrees = amount == rounded(total(taxes, f"{name}DR"), amount)
            require(agrees, code, f"{name}P no es la suma de {name}DR")


def _totals(totals: list[Element], payments: list[Element]) -> None:
    """The totals are the payments' sums in pesos, rounded."""
    amount = base = tax = Decimal(0)
    for payment in payments:
        pesos = number(payment, "TipoCambioP", "1")
        standard = by_rate(under(payment, _PAYMENT_TAXES), "P").get(
            ("002", "Tasa", Decimal("0.16")), []
        )
        amount += number(payment, "Monto") * pesos
        base += total(standard, "BaseP") * pesos
        tax += total(standard, "ImporteP") * pesos
    for name, expected, code in (
        ("MontoTotalPagos", amount, "CRP20211"),
        ("TotalTrasladosBaseIVA16", base, "CRP20204"),
        ("TotalTrasladosImpuestoIVA16", tax, "CRP20205"),
    ):
        require(
            total(totals, name) == rounded(expected), code, f"{name} no es la suma de los pagos"
        )
