from dataclasses import replace
from io import BytesIO

from pypdf import PdfReader

from camara.integrations.cfdi import cfdi_pdf, read_cfdi, seal_complement, seal_invoice
from camara.integrations.cfdi.printed_stamp import verification_url
from tests.integrations.cfdi.examples import (
    BUYER,
    FUF,
    UUID,
    complement,
    invoice,
    line,
    nodes,
    paid,
    swapped,
)
from tests.support.shared import shared


def text_of(xml):
    pages = PdfReader(BytesIO(cfdi_pdf(xml))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def test_an_invoice_shows_its_figures_its_seals_and_the_cadena_of_its_stamp(stamped):
    text, stamp = text_of(stamped), nodes(stamped, "TimbreFiscalDigital")[0]
    for expected in (
        f"Factura {FUF}",
        "PEÑA & ASOCIADOS",
        "10 de marzo de 2026, 09:30:00",
        "PPD Pago en parcialidades o diferido",
        "No objeto de impuesto",
        "Subtotal 1,500.00 IVA 16% 160.00 Total MXN 1,660.00",
        "representación impresa de un CFDI",
        "Página 1 de 1",
    ):
        assert expected in text
    for code in (stamp["SelloSAT"], stamp["SelloCFD"], f"||1.1|{stamp['UUID']}|"):
        assert code in text.replace(" ", "")
    assert cfdi_pdf(stamped) == cfdi_pdf(stamped)


def test_the_qr_code_asks_the_sat_about_this_cfdi(stamped):
    cfdi = replace(read_cfdi(stamped), uuid=UUID, sello="0123abcd/Q==")
    assert verification_url(cfdi) == (
        "https://verificacfdi.facturaelectronica.sat.gob.mx/default.aspx"
        f"?id={UUID}&re=CCO170101AB1&rr=%C3%91%26A160330CP7&tt=1660.0&fe=abcd/Q=="
    )


def test_a_note_names_what_it_adjusts_and_warns_until_it_is_stamped(csd):
    text = text_of(seal_invoice(invoice(kind="D", relations={"02": (UUID,)}), csd))
    assert f"Nota de débito {FUF} Sin timbrar: este comprobante aún no tiene validez" in text
    assert f"02 Nota de débito de los documentos relacionados {UUID}" in text


def test_an_altered_invoice_says_so(stamped):
    assert "El sello del emisor no corresponde" in text_of(swapped(stamped, "Energía", "Luz"))


def test_a_complement_shows_the_payment_and_the_balances(csd):
    text = text_of(seal_complement(complement(paid("500.00")), csd))
    assert "Monto 500.00 MXN Fecha de pago 9 de marzo de 2026" in text
    assert "IVA 16% sobre 431.03: 68.97 1 1,160.00 500.00 660.00" in text


def test_the_longest_texts_run_over_pages(csd):
    wide = "W" * 1000
    document = invoice(
        *[line(description=wide)] * 4, receiver=replace(BUYER, name=wide), terms=wide
    )
    text = text_of(seal_invoice(document, csd))
    assert "Página 2 de" in text
    assert "Total MXN 4,640.00" in text


def test_every_public_sample_prints_its_issuer():
    for path in shared("samples/cfdi").glob("*.xml"):
        assert f"RFC: {read_cfdi(path.read_bytes()).issuer}" in text_of(path.read_bytes())
