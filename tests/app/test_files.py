"""Which PDF goes with which CFDI."""

import pytest

from camara.app.files import uploads_in
from camara.core.errors import InputError
from camara.registry.loading import Source


def paired(*names):
    sources = [Source.holding(n, b"%PDF-" * n.lower().endswith("pdf") + n.encode()) for n in names]
    return {each.name: each.pdf and each.pdf[5:].decode() for each in uploads_in(sources)}


def test_a_pdf_finds_its_xml_by_name_by_folder_or_as_the_only_one_left():
    found = paired(
        "a/f.xml",
        "a/F.PDF",
        "b/f.xml",
        "b/f.pdf",
        "c/1.xml",
        "c/x.pdf",
        "A-77.xml",
        "Factura a77.pdf",
        "y.xml",
        "d/z.pdf",
    )
    assert found == {
        "a/f.xml": "a/F.PDF",
        "b/f.xml": "b/f.pdf",
        "c/1.xml": "c/x.pdf",
        "A-77.xml": "Factura a77.pdf",
        "y.xml": "d/z.pdf",
    }


def test_a_pdf_is_never_given_to_an_xml_by_guessing():
    with pytest.raises(InputError, match="goes with no one XML"):
        paired("factura1.xml", "factura2.xml", "factura10.pdf")
