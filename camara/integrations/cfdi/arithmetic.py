"""Whether the figures of a CFDI 4.0 add up, by Anexo 20. Each fault is a sentence in Spanish."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from camara.core.money import plain, rounded, total
from camara.integrations.cfdi import sat
from camara.integrations.cfdi.document import Node
from camara.integrations.cfdi.reading import TRANSFERRED, WITHHELD, payments_of
from camara.integrations.cfdi.tolerance import amount_fits, places, tax_fits


def arithmetic_faults(root: Node) -> list[str]:
    decimals = sat.currency_places(root.text("Moneda"))
    rules = (_lines, _subtotals, _tax_summary, _total, _payments)
    return [fault for rule in rules for fault in rule(root, decimals)]


def _lines(root: Node, decimals: int) -> Iterator[str]:
    """A line's amount is its quantity by its price, and each tax is its base by its rate."""
    for place, line in enumerate(root.all("Conceptos/Concepto"), 1):
        amount, quantity, price = map(line.number, ("Importe", "Cantidad", "ValorUnitario"))
        # PACs round the limits to the currency's decimals or to the amount's. Either will do.
        if not amount_fits(amount, quantity, price, min(decimals, places(amount))):
            yield f"En el concepto {place}, el Importe {amount} no es {quantity} × {price}."
        for node in (*line.all(TRANSFERRED), *line.all(WITHHELD)):
            tax, base, rate = map(node.number, ("Importe", "Base", "TasaOCuota"))
            if not tax_fits(tax, base, rate, min(decimals, places(tax))):
                yield f"En el concepto {place}, el impuesto {tax} no es {base} × {rate}."


def _subtotals(root: Node, decimals: int) -> Iterator[str]:
    """SubTotal and Descuento are the sums of the lines'. A transfer of goods states neither."""
    if root.text("TipoDeComprobante") != "T":
        lines = root.all("Conceptos/Concepto")
        for whole, part in (("SubTotal", "Importe"), ("Descuento", "Descuento")):
            yield from _differs(whole, root.number(whole), _sum(lines, part), decimals)


def _tax_summary(root: Node, decimals: int) -> Iterator[str]:
    """The summary gives each tax's sum over the lines, and its totals are the sums of those."""
    for path, name, by_rate in (
        (TRANSFERRED, "TotalImpuestosTrasladados", True),
        (WITHHELD, "TotalImpuestosRetenidos", False),
    ):
        stated = _grouped(root.all(path), by_rate)
        summed = _grouped(root.all(f"Conceptos/Concepto/{path}"), by_rate)
        for key in sorted(stated.keys() | summed.keys()):
            label = f"El resumen de {path.split('/')[1]} del impuesto {key}"
            yield from _differs(label, stated[key], summed[key], decimals)
        whole = _sum(root.all("Impuestos"), name)
        yield from _differs(name, whole, total(stated.values()), decimals)


def _total(root: Node, decimals: int) -> Iterator[str]:
    """Total is SubTotal less discounts, plus taxes charged and less taxes withheld, local too."""
    federal, local = root.all("Impuestos"), root.all("Complemento/implocal:ImpuestosLocales")
    charged = _sum(federal, "TotalImpuestosTrasladados") + _sum(local, "TotaldeTraslados")
    withheld = _sum(federal, "TotalImpuestosRetenidos") + _sum(local, "TotaldeRetenciones")
    expected = root.number("SubTotal") - root.number("Descuento") + charged - withheld
    yield from _differs("Total", root.number("Total"), expected, decimals)


def _payments(root: Node, _: int) -> Iterator[str]:
    """A payment covers what it pays, and lowers each balance by what it pays of it."""
    for payment in payments_of(root):
        documents = payment.all("DoctoRelacionado")
        for each in documents:
            left = each.number("ImpSaldoAnt") - each.number("ImpPagado")
            label = f"ImpSaldoInsoluto de {each.text('IdDocumento')[:36]}"
            decimals = sat.currency_places(each.text("MonedaDR"))
            yield from _differs(label, each.number("ImpSaldoInsoluto"), left, decimals)
        alike = [each for each in documents if each.text("MonedaDR") == payment.text("MonedaP")]
        paid, amount = _sum(alike, "ImpPagado"), payment.number("Monto")
        if paid > amount:
            yield f"Los documentos pagados suman {paid}, más que el Monto {amount} del pago."


def _sum(nodes: Iterable[Node], attribute: str) -> Decimal:
    return total(node.number(attribute) for node in nodes)


def _grouped(taxes: Iterable[Node], by_rate: bool) -> defaultdict[str, Decimal]:
    sums: defaultdict[str, Decimal] = defaultdict(Decimal)
    for tax in taxes:
        rate = f" a la tasa {plain(tax.number('TasaOCuota'))}" if by_rate else ""
        sums[tax.text("Impuesto")[:3] + rate] += tax.number("Importe")
    return sums


def _differs(name: str, stated: Decimal, expected: Decimal, decimals: int) -> Iterator[str]:
    # An exact half may have been rounded either way.
    if 2 * abs(stated - expected) > Decimal(1).scaleb(-decimals):
        yield f"{name} es {stated:f}, y debe ser {rounded(expected, decimals):f}."
