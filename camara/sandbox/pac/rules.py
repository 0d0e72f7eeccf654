"""The SAT's rules for a CFDI 4.0 that its schema does not hold, and our code could break.

The SAT renumbers its list from time to time, so a real PAC may give a neighbouring code.
"""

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
from camara.sandbox.pac.payment_rules import check_payments

_CONCEPTS = "Conceptos/Concepto"
_TAXES = "Impuestos/Traslados/Traslado"


def check_rules(cfdi: Element) -> None:
    for rule in (_method, _lines, _subtotal, _taxes, _total, check_payments):
        rule(cfdi)


def _method(cfdi: Element) -> None:
    """PPD goes with FormaPago 99, and a payment complement has neither."""
    form, method = cfdi.get("FormaPago"), cfdi.get("MetodoPago")
    if cfdi.get("TipoDeComprobante") == "P":
        require(not form and not method, "CFDI40103", "Un pago no lleva FormaPago ni MetodoPago")
    require(method != "PPD" or form == "99", "CFDI40105", "Con PPD, FormaPago debe ser 99")


def _lines(cfdi: Element) -> None:
    """Each amount is quantity times price, and each tax base times rate, within the tolerance."""
    for concept in under(cfdi, _CONCEPTS):
        quantity, price = number(concept, "Cantidad"), number(concept, "ValorUnitario")
        fits = is_product(number(concept, "Importe"), quantity, price)
        require(fits, "CFDI40167", "El Importe de un concepto está fuera de los límites")
        taxed = bool(under(concept, "Impuestos"))
        agrees = taxed == (concept.get("ObjetoImp") == "02")
        require(agrees, "CFDI40171", "ObjetoImp no corresponde a los impuestos del concepto")
    for tax in under(cfdi, f"{_CONCEPTS}/{_TAXES}"):
        base = number(tax, "Base")
        require(base > 0, "CFDI40174", "La Base de un traslado debe ser mayor que cero")
        if tax.get("TipoFactor") != "Exento":
            fits = is_product(number(tax, "Importe"), base, rate=number(tax, "TasaOCuota"))
            require(fits, "CFDI40180", "El Importe de un traslado está fuera de los límites")


def _subtotal(cfdi: Element) -> None:
    """The subtotal and the discount are the concepts' sums, rounded."""
    concepts = under(cfdi, _CONCEPTS)
    agrees = number(cfdi, "SubTotal") == rounded(total(concepts, "Importe"))
    require(agrees, "CFDI40108", "SubTotal no es la suma de los conceptos")
    agrees = number(cfdi, "Descuento", "0") == rounded(total(concepts, "Descuento"))
    require(agrees, "CFDI40111", "Descuento no es la suma de los descuentos")


def _taxes(cfdi: Element) -> None:
    """The summary has one row for each rate, with the concepts' sums, rounded."""
    summary = under(cfdi, _TAXES)
    stated, lines = by_rate(summary), by_rate(under(cfdi, f"{_CONCEPTS}/{_TAXES}"))
    agrees = stated.keys() == lines.keys() and len(stated) == len(summary)
    require(agrees, "CFDI40218", "Debe haber un traslado por cada tasa de los conceptos")
    for rate, taxes in lines.items():
        for name, code in (("Base", "CFDI40215"), ("Importe", "CFDI40221")):
            agrees = total(stated[rate], name) == rounded(total(taxes, name))
            require(agrees, code, f"{name} de un traslado no es la suma de los conceptos")
    charged = total(under(cfdi, "Impuestos"), "TotalImpuestosTrasladados")
    agrees = charged == total(summary, "Importe")
    require(agrees, "CFDI40205", "TotalImpuestosTrasladados no es la suma de los traslados")


def _total(cfdi: Element) -> None:
    """The total is the subtotal, less discount, plus taxes charged, less taxes withheld."""
    taxes = under(cfdi, "Impuestos")
    net = number(cfdi, "SubTotal") - number(cfdi, "Descuento", "0")
    tax = total(taxes, "TotalImpuestosTrasladados") - total(taxes, "TotalImpuestosRetenidos")
    require(number(cfdi, "Total") == net + tax, "CFDI40119", "Total no es SubTotal más impuestos")
