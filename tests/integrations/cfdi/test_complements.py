from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from camara.core.errors import InputError
from camara.integrations.cfdi import CfdiPaid, CfdiPayment, read_cfdi, seal_complement
from tests.integrations.cfdi.examples import OTHER_UUID, UUID, complement, nodes, paid, values
from tests.support.cfdi import assert_seal_verifies_with_openssl, assert_valid_by_schema


def test_one_set_off_pays_one_document_whole_and_another_in_part(csd, pac, tmp_path):
    part = replace(paid("500.00", before="700.00"), uuid=OTHER_UUID.lower(), instalment=2)
    xml = pac.stamp(seal_complement(complement(paid(), part, form="17"), csd))
    assert_valid_by_schema(xml)
    assert_seal_verifies_with_openssl(xml, tmp_path)
    assert values(xml, "DoctoRelacionado", "ImpSaldoInsoluto") == [("0.00",), ("200.00",)]
    assert values(xml, "TrasladoDR", "BaseDR ImporteDR") == [
        ("1000.00", "160.00"),
        ("431.03", "68.97"),
    ]
    assert values(xml, "TrasladoP", "BaseP ImporteP") == [("1431.03", "228.97")]
    assert nodes(xml, "Totales") == [
        {
            "MontoTotalPagos": "1660.00",
            "TotalTrasladosBaseIVA16": "1431.03",
            "TotalTrasladosImpuestoIVA16": "228.97",
        }
    ]
    documents = (CfdiPaid(UUID, 1, Decimal(1160)), CfdiPaid(OTHER_UUID, 2, Decimal(500)))
    assert read_cfdi(xml).payments == (
        CfdiPayment(date(2026, 3, 9), "17", Decimal(1660), documents),
    )


def test_half_of_a_document_with_a_penalty_pays_half_of_its_iva(csd):
    xml = seal_complement(complement(paid("830.00", "1660.00", "1660.00")), csd)
    assert values(xml, "TrasladoDR", "BaseDR ImporteDR") == [("500.00", "80.00")]


@pytest.mark.parametrize("rate", [None, Decimal("0.16")])
def test_an_untaxed_document_carries_no_taxes(csd, rate):
    xml = seal_complement(complement(replace(paid(base="0", iva="0"), iva_rate=rate)), csd)
    assert values(xml, "DoctoRelacionado", "ObjetoImpDR") == [("01",)]
    assert nodes(xml, "Totales") == [{"MontoTotalPagos": "1160.00"}]
    assert nodes(xml, "ImpuestosDR") + nodes(xml, "ImpuestosP") == []


def test_iva_summed_over_many_lines_is_restated_to_fit_one_base(csd):
    xml = seal_complement(complement(paid("696.18", "696.18", "696.18", "600.18", "96.00")), csd)
    assert values(xml, "TrasladoDR", "BaseDR ImporteDR") == [("600.16", "96.02")]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (complement(paid("0")), "cannot be paid"),
        (complement(paid("700.01", before="700.00")), "cannot be paid"),
        (complement(paid("1.005")), "whole number of centavos"),
        (complement(paid(base="1100.00")), "exceed its total"),
        (complement(replace(paid(), iva_rate=None)), "no rate"),
        (complement(replace(paid(), instalment=0)), "NumParcialidad"),
        (complement(form="99"), "03 or 17"),
        (complement(documents=()), "needs a document"),
    ],
)
def test_an_impossible_payment_is_not_sealed(csd, document, cause):
    with pytest.raises(InputError, match=cause):
        seal_complement(document, csd)
