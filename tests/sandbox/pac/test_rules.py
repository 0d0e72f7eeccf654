from decimal import Decimal

import pytest

from camara.sandbox.pac import RejectedError
from camara.sandbox.pac.amounts import is_product
from tests.sandbox.pac.issuer import INVOICE, OTHER_UUID, PAYMENT

RELATION = (
    '<cfdi:CfdiRelacionados TipoRelacion="04"><cfdi:CfdiRelacionado UUID="F1"/>'
    "</cfdi:CfdiRelacionados>"
)


def test_a_sound_invoice_and_a_partial_payment_are_stamped(pac, issuer):
    pac.stamp(issuer.seal(INVOICE, "F1"))
    pac.stamp(issuer.seal(PAYMENT, "P1"))
    assert [(each.folio, each.type) for each in pac.stamps()] == [("F1", "I"), ("P1", "P")]


@pytest.mark.parametrize(
    ("kind", "old", "new", "code"),
    [
        ("invoice", 'FormaPago="99"', 'FormaPago="03"', "CFDI40105"),
        ("invoice", "<cfdi:Emisor", f"{RELATION}<cfdi:Emisor", "301"),
        ("invoice", 'Cantidad="1.000000"', 'Cantidad="1.001000"', "CFDI40167"),
        ("invoice", 'ObjetoImp="02"', 'ObjetoImp="01"', "CFDI40171"),
        ("invoice", '"160.01"', '"160.02"', "CFDI40180"),
        ("invoice", 'SubTotal="1000.05"', 'SubTotal="1000.06"', "CFDI40108"),
        ("invoice", 'SubTotal="1000.05"', 'SubTotal="-1000.05"', "301"),
        ("invoice", '"160.01" Base="1000.05"', '"160.01" Base="1000.00"', "CFDI40215"),
        ("invoice", '"160.01" Base', '"160.00" Base', "CFDI40221"),
        ("invoice", 'Trasladados="160.01"', 'Trasladados="160.00"', "CFDI40205"),
        ("invoice", '"1160.06"', '"1160.05"', "CFDI40119"),
        ("payment", 'Moneda="XXX"', 'Moneda="XXX" FormaPago="03"', "CFDI40103"),
        ("payment", 'FormaDePagoP="03"', 'FormaDePagoP="99"', "CRP20212"),
        ("payment", OTHER_UUID, "F1", "301"),
        ("payment", '"660.06"', '"660.05"', "CRP20244"),
        ("payment", 'DR="68.97"', 'DR="68.99"', "CRP20261"),
        ("payment", 'Monto="500.00"', 'Monto="499.99"', "CRP20275"),
        ("payment", 'BaseP="431.03"', 'BaseP="431.04"', "CRP20268"),
        ("payment", 'Pagos="500.00"', 'Pagos="500.01"', "CRP20211"),
        ("payment", '16="68.97"', '16="68.96"', "CRP20205"),
    ],
)
def test_a_broken_rule_is_refused_with_its_code(pac, issuer, kind, old, new, code):
    text = {"invoice": INVOICE, "payment": PAYMENT}[kind].replace(old, new)
    with pytest.raises(RejectedError) as caught:
        pac.stamp(issuer.seal(text))
    assert (caught.value.code, pac.stamps()) == (code, [])


def test_the_tolerance_is_half_a_digit_of_the_base_rounded_outwards():
    taxes = [Decimal(centavos).scaleb(-2) for centavos in range(1595, 1605)]
    passing = [
        str(tax) for tax in taxes if is_product(tax, Decimal("100.00"), rate=Decimal("0.16"))
    ]
    assert passing == ["15.99", "16.00", "16.01"]
