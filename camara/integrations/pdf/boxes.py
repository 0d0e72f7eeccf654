"""What a first page leads with: cards side by side, and the one figure that matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Table

from camara.integrations.pdf.styles import LABEL, RULE, WIDTH, Tone, style
from camara.integrations.pdf.text import styled

_PADDING = 16
_LABEL_WIDTH = 170


@dataclass(frozen=True, slots=True)
class Card:
    """A small label, a value in bold, and details under it. Empty details are left out."""

    label: str
    value: str
    details: Sequence[str] = ()


def cards(*row: Card) -> Flowable:
    cells = [
        [
            styled(card.label, LABEL),
            styled(card.value, style(10, bold=True)),
            *(styled(detail, style(8.5)) for detail in card.details if detail),
        ]
        for card in row
    ]
    return Table(
        [cells],
        colWidths=[WIDTH / len(row)] * len(row),
        style=[
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LINEABOVE", (0, 0), (-1, 0), 0.5, RULE),
            ("LEFTPADDING", (0, 0), (-1, -1), 0),
            ("RIGHTPADDING", (0, 0), (-1, -1), 10),
            ("TOPPADDING", (0, 0), (-1, -1), 7),
            ("BOTTOMPADDING", (0, 0), (-1, -1), 7),
        ],
        splitInRow=1,
    )


def key_figure(
    caption: str, figure: str, facts: Sequence[tuple[str, str]], remark: str, tone: Tone
) -> Flowable:
    """A large figure under its caption, then labelled facts, then a remark."""
    caption_style = ParagraphStyle("caption", style(13, bold=True), textColor=tone.accent)
    figure_style = ParagraphStyle("figure", style(30, bold=True), textColor=tone.accent)
    rows: list[list[Any]] = [
        [[styled(caption, caption_style), styled(figure, figure_style)], ""],
        *(
            [styled(label, style(9.5)), styled(value, style(12, bold=True))]
            for label, value in facts
        ),
        [styled(remark, style(8.5)), ""],
    ]
    return Table(
        rows,
        colWidths=[_LABEL_WIDTH, WIDTH - _LABEL_WIDTH],
        style=[
            ("SPAN", (0, 0), (1, 0)),
            ("SPAN", (0, -1), (1, -1)),
            ("BACKGROUND", (0, 0), (-1, -1), tone.background),
            ("LINEBEFORE", (0, 0), (0, -1), 4, tone.accent, "butt"),
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
            ("LEFTPADDING", (0, 0), (0, -1), _PADDING),
            ("TOPPADDING", (0, 0), (-1, 0), 12),
            ("TOPPADDING", (0, -1), (-1, -1), 7),
            ("BOTTOMPADDING", (0, -1), (-1, -1), 12),
        ],
        spaceBefore=8,
    )
