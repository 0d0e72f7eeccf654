import csv
import ssl

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from lxml import etree

from camara.core.errors import SetupError
from camara.integrations.cfdi import Check, Csd, check_cfdi, seal_complement, seal_invoice
from camara.integrations.cfdi.sat import schema_faults
from camara.sandbox.authority import Authority
from tests.integrations.cfdi.examples import (
    HOUSE,
    PASSWORD,
    complement,
    invoice,
    line,
    nodes,
    paid,
    resealed,
    swapped,
)
from tests.support.shared import shared

LOCAL_TAX = (
    '<cfdi:Complemento><l:ImpuestosLocales xmlns:l="http://www.sat.gob.mx/implocal" version="1.0" '
    'TotaldeRetenciones="0.00" TotaldeTraslados="30.00"><l:TrasladosLocales ImpLocTrasladado="ISH" '
    'TasadeTraslado="3.00" Importe="30.00"/></l:ImpuestosLocales></cfdi:Complemento>'
    "</cfdi:Comprobante>"
)


@pytest.fixture
def trusted(authority, pac):
    return [authority.certificate, pac.certificate]


def named(xml, authorities=()):
    return {check.name: check for check in check_cfdi(xml, authorities)}


def not_passed(xml, authorities):
    return {c.name: c.outcome for c in check_cfdi(xml, authorities) if c.outcome != "passed"}


def test_a_stamped_invoice_passes_every_check_with_authorities_in_one_pem(stamped, trusted):
    bundle = "".join(map(ssl.DER_cert_to_PEM_cert, trusted)).encode()
    names = (
        *("version", "schema", "seal", "certificate rfc", "certificate number"),
        *("certificate validity", "chain", "stamp", "stamp seal", "totals"),
    )
    assert check_cfdi(stamped, [bundle]) == [Check(name, "passed") for name in names]


def test_what_no_configured_certificate_can_decide_is_not_made(stamped, pac):
    assert not_passed(stamped, []) == {"chain": "not made", "stamp seal": "not made"}
    assert not_passed(stamped, [pac.certificate]) == {"chain": "not made"}
    with pytest.raises(SetupError, match="SAT authority cannot be read"):
        check_cfdi(stamped, [b"not a certificate"])


def test_a_certificate_from_another_authority_fails(stamped, pac, tmp_path):
    others = [Authority(tmp_path).certificate, pac.certificate]
    assert not_passed(stamped, others) == {"chain": "failed"}


def test_a_certificate_that_is_no_authority_vouches_for_no_other(issue, authority):
    cer, key = issue()
    real = x509.load_der_x509_certificate(cer)
    period = (real.not_valid_before_utc, real.not_valid_after_utc)
    made_up = x509.CertificateBuilder(
        real.subject, real.subject, real.public_key(), real.serial_number, *period
    ).sign(serialization.load_der_private_key(key, PASSWORD.encode()), hashes.SHA256())
    csd = Csd.load(made_up.public_bytes(serialization.Encoding.DER), key, PASSWORD)
    checks = named(seal_invoice(invoice(), csd), [authority.certificate, cer])
    assert (checks["seal"].outcome, checks["chain"].outcome) == ("passed", "failed")


def test_an_altered_invoice_fails_its_seal_or_if_sealed_again_its_stamp(stamped, csd, trusted):
    altered = swapped(stamped, "Energía", "Potencia")
    assert not_passed(altered, trusted) == {"seal": "failed"}
    assert not_passed(resealed(altered, csd), trusted) == {"stamp": "failed"}


def test_a_changed_uuid_fails_the_seal_of_the_stamp(stamped, trusted):
    uuid = nodes(stamped, "TimbreFiscalDigital")[0]["UUID"]
    assert not_passed(swapped(stamped, uuid[:8], "0" * 8), trusted) == {"stamp seal": "failed"}


def test_an_invoice_needs_exactly_one_stamp(stamped, csd, trusted):
    stamp = stamped[stamped.index(b"<tfd:") : stamped.index(b"</cfdi:Complemento>")]
    assert not_passed(stamped.replace(stamp, stamp * 2), trusted) == {"stamp": "failed"}
    assert "no está timbrado" in named(seal_invoice(invoice(), csd))["stamp"].detail


@pytest.mark.parametrize(
    ("old", "new", "name", "detail"),
    [
        (f'Rfc="{HOUSE.rfc}', 'Rfc="AAA010101AAA', "certificate rfc", "emisor es «AAA010101AAA»"),
        (' NoCertificado="3', ' NoCertificado="4', "certificate number", "NoCertificado dice «4"),
        (' Fecha="2026', ' Fecha="2100', "certificate validity", "el CFDI es del 10/03/2100"),
        ('"MWH"', '"MEGAS"', "schema", "atributo ClaveUnidad: «MEGAS» no está en el catálogo"),
        (' Exportacion="01"', "", "schema", "En Comprobante: falta el atributo Exportacion."),
        ('"06600"', '"0660A"', "schema", "«0660A» no tiene el formato requerido"),
        ("<cfdi:Complemento>", "<cfdi:Complemento><x/>", "schema", "no es un complemento conocido"),
        ('"1660.00"', '"1660.01"', "totals", "Total es 1660.01, y debe ser 1660.00."),
        ('"1660.00"', '"1,660"', "totals", "debe ser un número, y dice «1,660»"),
        ('"1500.00"', '"1400.00"', "totals", "SubTotal es 1400.00, y debe ser 1500.00."),
        ('Unitario="500.00"', 'Unitario="50.00"', "totals", "Importe 500.00 no es 1 × 50.00"),
        ('"160.00"', '"160.02"', "totals", "el impuesto 160.02 no es 1000.00 × 0.160000"),
        ('ados="160.00"', 'ados="16.00"', "totals", "Trasladados es 16.00, y debe ser 160.00"),
    ],
)
def test_a_failure_tells_the_sender_what_is_wrong(stamped, old, new, name, detail):
    check = named(swapped(stamped, old, new))[name]
    assert check.outcome == "failed"
    assert detail in check.detail


def test_validation_stops_after_the_first_few_faults(csd):
    xml = swapped(seal_invoice(invoice(*[line()] * 40), csd), '"MWH"', '"MEGAS"')
    assert len(schema_faults(etree.fromstring(xml))) == 5
    assert named(xml)["schema"].detail.count("MEGAS") == 1


def test_local_taxes_have_their_schema_and_count_in_the_total(csd):
    xml = swapped(seal_invoice(invoice(), csd), "</cfdi:Comprobante>", LOCAL_TAX)
    checks = named(resealed(swapped(xml, '"1160.00"', '"1190.00"'), csd))
    assert [checks[name].outcome for name in ("schema", "seal", "totals")] == ["passed"] * 3


def test_a_complement_must_lower_the_balance_by_what_it_pays(csd):
    xml = seal_complement(complement(paid("500.00")), csd)
    assert named(xml)["totals"].outcome == "passed"
    detail = named(swapped(xml, 'ImpPagado="500.00"', 'ImpPagado="600.00"'))["totals"].detail
    assert "es 660.00, y debe ser 560.00" in detail
    assert "suman 600.00, más que el Monto 500.00" in detail


def test_a_truncated_file_fails_one_check(stamped):
    (check,) = check_cfdi(stamped[:900], [])
    assert (check.name, check.outcome) == ("file", "failed")
    assert check.detail.startswith("El archivo está incompleto")


def test_the_public_samples_add_up_and_their_stamps_verify_as_expected():
    certificates = [path.read_bytes() for path in shared("samples/cfdi/certs").iterdir()]
    for row in csv.DictReader(shared("samples/cfdi-expected.csv").read_text().splitlines()):
        checks = named(shared(f"samples/cfdi/{row['file']}").read_bytes(), certificates)
        found = [checks[name].outcome for name in ("version", "schema", "totals", "stamp seal")]
        assert found == [
            *(["passed"] * 3 if row["version"] == "4.0" else ["failed", "not made", "not made"]),
            "passed" if row["tfd_seal"] == "OK" else "not made",
        ], row["file"]
