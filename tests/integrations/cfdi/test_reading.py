import csv
from base64 import b64encode
from decimal import Decimal

import pytest

from camara.core.errors import InputError
from camara.integrations.cfdi import (
    MAX_CFDI_BYTES,
    CfdiConcept,
    is_cfdi,
    read_cfdi,
    seal_invoice,
)
from tests.integrations.cfdi.examples import (
    FUF,
    FUL,
    ISSUED_AT,
    OTHER_UUID,
    UUID,
    invoice,
    resealed,
    swapped,
)
from tests.support.shared import shared

OLD = """<Comprobante xmlns="http://www.sat.gob.mx/cfd/3" version="3.2" folio="7"
  fecha="2016-05-02T10:00:00" tipoDeComprobante="egreso" subTotal="10" total="11.6"
  certificado="{}"><Emisor rfc="AAA010101AAA"/><Receptor rfc="BBB010101BBB"/>
  <Conceptos><Concepto cantidad="1" descripcion="Luz" valorUnitario="10" importe="10"/></Conceptos>
</Comprobante>"""


def test_every_public_sample_is_read_as_expected():
    seals = {"OK": "valid", "BAD": "invalid", "nocert": "absent"}
    rows = list(csv.DictReader(shared("samples/cfdi-expected.csv").read_text().splitlines()))
    assert len(rows) >= 14
    for row in rows:
        data = shared(f"samples/cfdi/{row['file']}").read_bytes()
        cfdi = read_cfdi(data)
        assert is_cfdi(data)
        for name in ("version", "type", "issuer", "receiver", "total"):
            assert str(getattr(cfdi, name)) == row[name], row["file"]
        assert (cfdi.uuid or "", cfdi.seal) == (row["uuid"].upper(), seals[row["seal"]])
        assert round(sum(each.iva for each in cfdi.concepts), 2) == Decimal(row["tax"] or 0)


def test_a_line_is_net_of_its_discount_and_keeps_its_decimals():
    cfdi = read_cfdi(shared("samples/cfdi/04-40-ingreso-retentions.xml").read_bytes())
    figures = map(Decimal, ("200.2020", "32.0323", "41.3751"))
    assert cfdi.concepts[0] == CfdiConcept("Cigarros", *figures)


def test_our_own_note_reads_back(csd):
    relations = {"01": (UUID,), "04": (OTHER_UUID,)}
    cfdi = read_cfdi(seal_invoice(invoice(kind="C", relations=relations), csd))
    assert (cfdi.type, cfdi.method, cfdi.form, cfdi.currency) == ("E", "PUE", "17", "MXN")
    assert (cfdi.uuid, cfdi.seal, cfdi.issued_at, cfdi.text) == (None, "valid", ISSUED_AT, FUF)
    assert cfdi.relations == relations
    assert cfdi.concepts == (CfdiConcept(f"{FUF} {FUL} Energía", 1000, 160, 0),)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        lambda text: text.replace("><", ">\r\n  <").encode(),
        lambda text: text.replace("cfdi:", "").replace("xmlns:cfdi", "xmlns").encode(),
        lambda text: text.replace("<cfdi:Compr", "<!-- <a> --><?b c?><cfdi:Compr").encode(),
        lambda text: text.replace("xsi:schemaLocation", "xmlns:schemaLocation").encode(),
        lambda text: text.replace("xsi:schemaLocation", "xmlns:schemaLocation").encode("utf-16"),
        lambda text: text.replace(' Sello="', ' Sello="&#10;').encode(),
        lambda text: text.replace(
            "/></cfdi:Complemento>", ">\n</tfd:TimbreFiscalDigital></cfdi:Complemento>"
        ).encode(),
    ],
)
def test_the_way_a_file_was_saved_changes_nothing(stamped, save):
    data = save(stamped.decode())
    assert data != stamped
    assert is_cfdi(data)
    assert read_cfdi(data) == read_cfdi(stamped)


def test_an_addenda_gives_its_text_but_cannot_pose_as_a_stamp(csd):
    addenda = (
        '<cfdi:Addenda><a b="uno">dos<c/>tres</a><TimbreFiscalDigital UUID="cuatro" '
        'xmlns="http://www.sat.gob.mx/TimbreFiscalDigital"/></cfdi:Addenda></cfdi:Comprobante>'
    )
    cfdi = read_cfdi(swapped(seal_invoice(invoice(), csd), "</cfdi:Comprobante>", addenda))
    assert (cfdi.text, cfdi.uuid, cfdi.seal) == (f"{FUF} uno cuatro dos tres", None, "valid")


def test_version_3_2_is_read_and_it_alone_may_be_sealed_with_sha1(csd, stamped):
    old = OLD.format(b64encode(csd.certificate_der).decode()).encode()
    cfdi = read_cfdi(resealed(old, csd, "sha1", "sello"))
    assert (cfdi.version, cfdi.type, cfdi.issuer, cfdi.seal) == (
        "3.2",
        "E",
        "AAA010101AAA",
        "valid",
    )
    assert (cfdi.total, cfdi.concepts[0].text) == (Decimal("11.6"), "Luz")
    assert read_cfdi(resealed(stamped, csd, "sha1")).seal == "invalid"


@pytest.mark.parametrize(
    ("old", "new"),
    [("Energía", "Energia"), (' Sello="', ' Sello="ñ'), (' Certificado="', ' Certificado="AAAA')],
)
def test_any_alteration_makes_the_seal_invalid(stamped, old, new):
    assert read_cfdi(swapped(stamped, old, new)).seal == "invalid"


def test_what_cannot_be_read_is_refused_with_its_cause(stamped):
    for data, cause in [
        (stamped[:-40], "not well-formed"),
        (b"", "empty"),
        (b"<Comprobante/>", "not a CFDI"),
        (stamped + b" " * MAX_CFDI_BYTES, "the limit for a CFDI"),
        (swapped(stamped, 'Version="4.0"', 'Version="3.3"'), "says version '3.3'"),
        (swapped(stamped, '"1660.00"', '"NaN"'), "Total of Comprobante must be a number"),
        (swapped(stamped, "2026-03-10T09:30", "10/03/2026"), "Fecha of Comprobante must be a date"),
        (swapped(stamped, "cfdi:Emisor", "cfdi:Otro"), "has no Emisor"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_cfdi(data)


@pytest.mark.parametrize(
    "head",
    [b"", b"\xff\xfe\x00", b"<Comprobante a='b'>", b"<a>" + OLD.encode(), b"<!--" * 3000],
    ids=["empty", "binary", "no namespace", "wrapped", "comments"],
)
def test_other_files_are_not_taken_for_a_cfdi(head):
    assert not is_cfdi(head)
