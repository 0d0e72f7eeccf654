import subprocess
import sys
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from camara.core.errors import InputError, SetupError
from camara.integrations.cfdi import Csd, cadena_original, seal_invoice
from tests.integrations.cfdi.examples import (
    BUYER,
    FUF,
    FUL,
    OTHER_UUID,
    PASSWORD,
    UUID,
    invoice,
    line,
    nodes,
    penalty,
    swapped,
    values,
)
from tests.support.cfdi import assert_seal_verifies_with_openssl, assert_valid_by_schema


def test_an_invoice_signs_exactly_these_facts_and_always_gives_the_same_bytes(csd):
    document = invoice(line(quantity=Decimal("3.000")), penalty(), terms="Vence el 17 de marzo")
    xml = seal_invoice(document, csd)
    assert cadena_original(xml).decode() == (
        f"||4.0|{FUF}|2026-03-10T09:30:00|99|{csd.number}|Vence el 17 de marzo|1500.00|MXN|1660.00"
        "|I|01|PPD|01010|CCO170101AB1|CÁMARA DE COMPENSACIÓN|601"
        "|Ñ&A160330CP7|PEÑA & ASOCIADOS|06600|601|G03"
        f"|83101800|{FUF}|3|MWH|{FUL} Energía|333.333333|1000.00|02"
        "|1000.00|002|Tasa|0.160000|160.00"
        f"|83101800|{FUF}|1|ACT|{FUL} Pena convencional|500.00|500.00|01"
        "|1000.00|002|Tasa|0.160000|160.00|160.00||"
    )
    assert seal_invoice(document, csd) == xml


@pytest.mark.parametrize(
    ("kind", "relation", "heading", "use"),
    [
        ("F", "04", ("I", "PPD", "99"), "G03"),
        ("D", "02", ("I", "PPD", "99"), "G03"),
        ("C", "01", ("E", "PUE", "17"), "G02"),
    ],
)
def test_each_kind_is_valid_and_verifies(csd, pac, tmp_path, kind, relation, heading, use):
    relations = {relation: (UUID.lower(), OTHER_UUID, UUID), "07": ()}
    xml = pac.stamp(seal_invoice(invoice(kind=kind, relations=relations), csd))
    assert_valid_by_schema(xml)
    assert_seal_verifies_with_openssl(xml, tmp_path)
    assert values(xml, "Comprobante", "TipoDeComprobante MetodoPago FormaPago") == [heading]
    assert values(xml, "Receptor", "UsoCFDI") == [(use,)]
    assert nodes(xml, "CfdiRelacionados") == [{"TipoRelacion": relation}]
    assert nodes(xml, "CfdiRelacionado") == [{"UUID": UUID}, {"UUID": OTHER_UUID}]


def test_openssl_refuses_an_altered_invoice(stamped, tmp_path):
    with pytest.raises(AssertionError, match=r"Verification [Ff]ailure"):
        assert_seal_verifies_with_openssl(swapped(stamped, "1660.00", "1660.01"), tmp_path)


def test_a_receiver_who_cannot_deduct_gets_no_tax_effect(csd):
    xml = seal_invoice(invoice(receiver=replace(BUYER, tax_regime="616")), csd)
    assert values(xml, "Receptor", "UsoCFDI") == [("S01",)]


def test_the_iva_is_the_statements_even_a_centavo_from_sixteen_percent(csd):
    xml = seal_invoice(invoice(line("100.03", "16.01"), line("0.05", "0.00")), csd)
    assert values(xml, "Traslado", "Base Importe") == [
        ("100.03", "16.01"),
        ("0.05", "0.00"),
        ("100.08", "16.01"),
    ]


def test_an_untaxed_invoice_has_no_taxes_and_lines_of_zero_are_left_out(csd):
    xml = seal_invoice(invoice(line("0", "0"), penalty("5E+2")), csd)
    assert values(xml, "Concepto", "Importe ObjetoImp") == [("500.00", "01")]
    assert nodes(xml, "Impuestos") == []


@pytest.mark.parametrize("quantity", ["0", "-4", "0.0000001", "9000000"])
def test_a_quantity_that_gives_no_unit_price_becomes_one_lump(csd, quantity):
    xml = seal_invoice(invoice(line("1.00", "0.16", quantity=Decimal(quantity))), csd)
    assert values(xml, "Concepto", "Cantidad ClaveUnidad ValorUnitario") == [("1", "ACT", "1.00")]


def test_users_text_is_made_fit_for_the_schema(csd):
    receiver = replace(BUYER, name=" A|B\n\x00<C> " + "Ñ" * 400)
    xml = seal_invoice(invoice(line(description="x" * 2000), receiver=receiver, terms="\t"), csd)
    assert values(xml, "Receptor", "Nombre") == [("A/B <C> " + "Ñ" * 292,)]
    assert len(nodes(xml, "Concepto")[0]["Descripcion"]) == 1000
    assert values(xml, "Comprobante", "CondicionesDePago") == [(None,)]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (invoice(receiver=replace(BUYER, rfc="NO-ES-RFC")), "'Receptor', attribute 'Rfc'"),
        (invoice(receiver=replace(BUYER, name=" ")), "'Nombre' is required"),
        (invoice(line(unit_key="MEGAS")), "'MEGAS' is not in the SAT's catalogue.$"),
        (invoice(relations={"04": ("123",)}), "attribute 'UUID'"),
        (invoice(line("100.00", "16.02")), "outside the SAT's tolerance"),
        (invoice(line("0.00", "0.01")), "outside the SAT's tolerance"),
        (invoice(line(iva_rate=None)), "not subject to IVA"),
        (invoice(line(iva_rate=Decimal(16))), "rates of IVA"),
        (invoice(line("1000.001")), "whole number of centavos"),
        (invoice(line("-1000.00")), "negative"),
        (invoice(line("0", "0")), "needs a line"),
    ],
)
def test_what_the_sat_would_refuse_is_not_sealed(csd, document, cause):
    with pytest.raises(InputError, match=cause):
        seal_invoice(document, csd)


def test_a_csd_that_is_anothers_or_has_expired_seals_nothing(issue):
    with pytest.raises(SetupError, match="belongs to Ñ&A160330CP7"):
        seal_invoice(invoice(), Csd.load(*issue(BUYER.rfc), PASSWORD))
    with pytest.raises(SetupError, match="to 2026-03-09, and cannot seal a CFDI dated 2026-03-10"):
        seal_invoice(invoice(), Csd.load(*issue(valid_until=date(2026, 3, 9)), PASSWORD))


def test_importing_the_package_loads_neither_satcfdi_nor_reportlab():
    code = "import sys, camara.integrations.cfdi; print({'satcfdi', 'reportlab'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
