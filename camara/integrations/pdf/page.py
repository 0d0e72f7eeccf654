"""Letter pages, each with a running head and a footer that counts them."""

from collections.abc import Iterable
from dataclasses import dataclass
from io import BytesIO

from reportlab import platypus
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from camara.integrations.pdf.styles import (
    BOLD,
    BRAND,
    INK,
    MARGIN,
    MUTED,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    REGULAR,
    RULE,
    WIDTH,
)
from camara.integrations.pdf.text import printable

_TOP, _BOTTOM = 52, 54
_FOOTER_BASELINE = 32
_SIZE = 7.5
_PAGE_COUNT_WIDTH = 90


@dataclass(frozen=True, slots=True)
class Frame:
    """`title` names the file in a reader, and heads every page but the first."""

    title: str
    author: str
    footer: str
    # A warning that every page bears.
    mark: str = ""


def page_break() -> platypus.Flowable:
    return platypus.PageBreak()


def render(frame: Frame, blocks: Iterable[platypus.Flowable]) -> bytes:
    """The same frame and blocks always give the same bytes. A block can be rendered only once."""
    output = BytesIO()
    body = platypus.Frame(MARGIN, _BOTTOM, WIDTH, PAGE_HEIGHT - _TOP - _BOTTOM, 0, 0, 0, 0)
    template = platypus.PageTemplate(frames=[body], onPage=lambda canvas, _: _draw(canvas, frame))
    platypus.BaseDocTemplate(
        output,
        pagesize=(PAGE_WIDTH, PAGE_HEIGHT),
        pageTemplates=[template],
        title=printable(frame.title),
        author=printable(frame.author),
        subject="",
        creator="Cámara",
        lang="es-MX",
        invariant=1,
    ).build(list(blocks), canvasmaker=_CountingCanvas)
    return output.getvalue()


class _CountingCanvas(Canvas):
    """Each page refers to a form for its number, and the forms are drawn once the last is known."""

    def save(self) -> None:
        pages = self.getPageNumber() - 1
        for page in range(1, pages + 1):
            self.beginForm(f"number{page}")
            self.setFont(REGULAR, _SIZE)
            self.setFillColor(MUTED)
            self.drawRightString(MARGIN + WIDTH, _FOOTER_BASELINE, f"Página {page} de {pages}")
            self.endForm()
        super().save()


def _draw(canvas: Canvas, frame: Frame) -> None:
    canvas.saveState()
    canvas.setFillColor(BRAND)
    canvas.rect(0, PAGE_HEIGHT - 10, PAGE_WIDTH, 10, stroke=0, fill=1)
    canvas.setStrokeColor(RULE)
    canvas.setLineWidth(0.5)
    canvas.line(MARGIN, _FOOTER_BASELINE + 11, MARGIN + WIDTH, _FOOTER_BASELINE + 11)
    canvas.setFont(REGULAR, _SIZE)
    canvas.setFillColor(MUTED)
    if canvas.getPageNumber() > 1:
        canvas.drawString(MARGIN, PAGE_HEIGHT - 34, _cut(frame.title, WIDTH))
    canvas.drawString(MARGIN, _FOOTER_BASELINE, _cut(frame.footer, WIDTH - _PAGE_COUNT_WIDTH))
    canvas.doForm(f"number{canvas.getPageNumber()}")
    if frame.mark:
        canvas.setFillColor(INK)
        canvas.setFont(BOLD, 11)
        canvas.drawCentredString(PAGE_WIDTH / 2, PAGE_HEIGHT - 23, printable(frame.mark))
    canvas.restoreState()


def _cut(text: str, width: float) -> str:
    text = printable(text)
    while stringWidth(text, REGULAR, _SIZE) > width:
        text = text[:-2] + "…"
    return text
