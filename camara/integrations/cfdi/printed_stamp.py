"""What lets a reader verify a printed CFDI: the QR code, the seals and the stamp's cadena."""

from itertools import groupby
from urllib.parse import quote

from qrcode import ERROR_CORRECT_M, QRCode
from reportlab.graphics.shapes import Drawing, Path
from reportlab.lib.colors import black
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Table

from camara.core.money import plain
from camara.integrations import pdf
from camara.integrations.cfdi.document import Node
from camara.integrations.cfdi.seals import packed, stamp_cadena, stamps_of
from camara.integrations.cfdi.values import Cfdi
from camara.integrations.pdf.styles import LABEL, WIDTH, style
from camara.integrations.pdf.text import styled

_VERIFIER = "https://verificacfdi.facturaelectronica.sat.gob.mx/default.aspx"
# In points. Anexo 20 asks for at least 2.75 cm, which is 78 without the blank border.
_QR_SIDE = 112
_ROOM = 180
_MOST_CHARACTERS = 1400
_CODE = ParagraphStyle("code", style(6), fontName="Courier", spaceAfter=4)


def verification_url(cfdi: Cfdi) -> str:
    """What the QR code holds (Anexo 20, I.D). It is only ever printed."""
    total = plain(cfdi.total)
    fields = {
        "id": (cfdi.uuid or "")[:36],
        "re": cfdi.issuer[:13],
        "rr": cfdi.receiver[:13],
        "tt": total if "." in total else f"{total}.0",
        "fe": cfdi.sello[-8:],
    }
    query = "&".join(f"{name}={quote(value, safe='=/+')}" for name, value in fields.items())
    return f"{_VERIFIER}?{query}"


def stamp_blocks(root: Node, cfdi: Cfdi) -> list[pdf.Block]:
    seal = _coded("Sello digital del emisor", cfdi.sello or "Sin sello")
    if cfdi.uuid is None:
        return [*pdf.heading("Sello digital"), *seal]
    stamp = stamps_of(root)[0]
    facts = {
        "Fecha de certificación": stamp.text("FechaTimbrado").replace("T", " "),
        "Certificado del SAT": stamp.text("NoCertificadoSAT"),
        "RFC del PAC": stamp.text("RfcProvCertif"),
    }
    codes = [
        *seal,
        *_coded("Sello digital del SAT", packed(stamp, "SelloSAT")),
        *_coded(
            "Cadena original del complemento de certificación digital del SAT",
            stamp_cadena(stamp).decode(),
        ),
    ]
    return [
        *pdf.heading("Timbre fiscal digital", _ROOM),
        styled(" · ".join(f"{name}: {fact}" for name, fact in facts.items() if fact), style(8)),
        Table(
            [[codes, _qr(verification_url(cfdi))]],
            colWidths=[WIDTH - _QR_SIDE, _QR_SIDE],
            style=[
                ("VALIGN", (0, 0), (-1, -1), "TOP"),
                ("LEFTPADDING", (0, 0), (-1, -1), 0),
                ("RIGHTPADDING", (1, 0), (1, 0), 0),
            ],
        ),
    ]


def _coded(label: str, code: str) -> list[pdf.Block]:
    return [styled(label, LABEL), styled(code[:_MOST_CHARACTERS], _CODE)]


def _qr(text: str) -> Drawing:
    # Any mask can be read. Choosing the best of the eight would take most of the PDF's time.
    code = QRCode(error_correction=ERROR_CORRECT_M, mask_pattern=2)
    code.add_data(text)
    rows = code.get_matrix()
    side, dark = _QR_SIDE / len(rows), Path(fillColor=black, strokeColor=None)
    for y, row in enumerate(reversed(rows)):
        x = 0
        for is_dark, run in groupby(row):
            end = x + len(list(run))
            if is_dark:
                dark.moveTo(x * side, y * side)
                for across, up in ((end, y), (end, y + 1), (x, y + 1)):
                    dark.lineTo(across * side, up * side)
                dark.closePath()
            x = end
    return Drawing(_QR_SIDE, _QR_SIDE, dark)
