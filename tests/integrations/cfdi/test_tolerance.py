"""Anexo 20's limits, written again here so that the product does not judge itself."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal, localcontext

from hypothesis import example, given, settings
from hypothesis import strategies as st

from camara.integrations.cfdi import seal_complement, seal_invoice
from tests.integrations.cfdi.examples import RATE, complement, invoice, line, paid, penalty, values

CENT, HAIR = Decimal("0.01"), Decimal("1E-12")

amounts = st.one_of(st.integers(1, 300), st.integers(1, 10**12)).map(lambda cents: cents * CENT)
quantities = st.integers(0, 10**13).map(lambda units: Decimal(units).scaleb(-7))


def cents(value):
    return value.quantize(CENT, ROUND_HALF_UP)


def figures(xml, name, attributes):
    return [tuple(map(Decimal, row)) for row in values(xml, name, attributes)]


def assert_within_limits(amount, factors, rate=1):
    with localcontext(prec=80):
        least = most = Decimal(rate)
        for factor in factors:
            half = Decimal(5).scaleb(factor.as_tuple().exponent - 1)
            least, most = least * (factor - half), most * (factor + half - HAIR)
        assert least.quantize(amount, ROUND_DOWN) <= amount <= most.quantize(amount, ROUND_UP)


@st.composite
def lines(draw):
    """A first charge, or a correction whose IVA is the difference of two rounded ones."""
    amount, earlier = draw(amounts), draw(st.one_of(st.just(Decimal(0)), amounts))
    iva = cents((earlier + amount) * RATE) - cents(earlier * RATE)
    return line(amount, iva, quantity=draw(quantities))


@st.composite
def payments(draw):
    taxed = draw(st.lists(lines(), max_size=6))
    base, iva = sum(each.amount for each in taxed), sum(each.iva for each in taxed)
    total = base + iva + (draw(amounts) if not taxed or draw(st.booleans()) else 0)
    before = draw(st.one_of(st.just(total), st.decimals(CENT, total, places=2)))
    amount = draw(st.one_of(st.just(before), st.decimals(CENT, before, places=2)))
    return paid(amount, before, total, base, iva)


@settings(max_examples=120)
@given(st.lists(lines(), min_size=1, max_size=6), amounts)
def test_every_line_is_within_the_limits_and_the_total_is_the_statements(csd, taxed, untaxed):
    xml = seal_invoice(invoice(*taxed, penalty(untaxed)), csd)
    for amount, *factors in figures(xml, "Concepto", "Importe Cantidad ValorUnitario"):
        assert_within_limits(amount, factors)
    *taxes, summary = figures(xml, "Traslado", "Base Importe")
    assert taxes == [(each.amount, each.iva) for each in taxed]
    for base, iva in taxes:
        assert_within_limits(iva, [base], RATE)
    assert summary == tuple(map(sum, zip(*taxes, strict=True)))
    assert figures(xml, "Comprobante", "Total") == [(sum(summary) + untaxed,)]


@settings(max_examples=120)
@given(st.lists(payments(), min_size=1, max_size=4))
@example([paid("0.01", "9000000.01", "9000000.01", "0.01", "0.00")])
def test_every_partial_payment_is_within_the_limits_and_in_proportion(csd, documents):
    xml = seal_complement(complement(*documents), csd)
    taxes = figures(xml, "TrasladoDR", "BaseDR ImporteDR")
    for (base, iva), each in zip(taxes, [d for d in documents if d.taxed_base], strict=True):
        assert base > 0
        assert_within_limits(iva, [base], RATE)
        share = each.paid * (each.taxed_base + each.iva) / each.total
        assert abs(base + iva - share) <= CENT
        assert base.as_tuple().exponent == iva.as_tuple().exponent == -2
    assert figures(xml, "Pago", "Monto") == [(sum(each.paid for each in documents),)]
    sums = tuple(map(sum, zip(*taxes, strict=True)))
    assert figures(xml, "TrasladoP", "BaseP ImporteP") == ([sums] if taxes else [])
    if taxes:
        totals = figures(xml, "Totales", "TotalTrasladosBaseIVA16 TotalTrasladosImpuestoIVA16")
        assert totals == [tuple(map(cents, sums))]
