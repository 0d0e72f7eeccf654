"""Tables as wide as the page, whose header repeats on each page that they reach."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable, LongTable

from camara.integrations.pdf.styles import BOLD, INK, MUTED, REGULAR, RULE, SHADE, WIDTH, style
from camara.integrations.pdf.text import printable, styled

_SIZE = 8
_PADDING = 4
# Text wraps down to this width before the type is made smaller.
_NARROWEST_TEXT = 115


@dataclass(frozen=True, slots=True)
class Column:
    """Numbers are set to the right and never wrap. Tables line up by sharing a `least_width`."""

    title: str
    numeric: bool = False
    least_width: float = 0
    rule_before: bool = False


@dataclass(frozen=True, slots=True)
class Noted:
    """A cell with lines of small print under its text."""

    text: str
    notes: Sequence[str]


Cell = str | Noted


def table(
    columns: Sequence[Column], rows: Sequence[Sequence[Cell]], total: Sequence[Cell] = ()
) -> Flowable:
    """`total` is a last row in bold. A row with too few cells is filled with empty ones."""
    body = [[*row, *[""] * (len(columns) - len(row))] for row in (*rows, *filter(None, [total]))]
    widths, scale = _widths(columns, body)
    size = _SIZE * scale
    header = [styled(each.title, style(size, bold=True, right=each.numeric)) for each in columns]
    cells = [
        [
            _cell(cell, column, width - 2 * _PADDING * scale, size)
            for cell, column, width in zip(row, columns, widths, strict=True)
        ]
        for row in body
    ]
    commands = _commands(columns, scale)
    if total:
        commands += [
            ("FONTNAME", (0, -1), (-1, -1), BOLD),
            ("LINEABOVE", (0, -1), (-1, -1), 0.7, INK),
        ]
    return LongTable(
        [header, *cells],
        colWidths=widths,
        style=commands,
        repeatRows=1,
        # A total is never alone on its page.
        rowSplitRange=(2, -2) if total else None,
        spaceAfter=2,
    )


def _widths(columns: Sequence[Column], rows: Sequence[Sequence[Cell]]) -> tuple[list[float], float]:
    """Each column's width, and how much the type must shrink for the numbers to fit."""
    wanted, least = [], []
    for place, column in enumerate(columns):
        texts = [*column.title.split(), *(line for row in rows for line in _lines(row[place]))]
        widest = max((_width(text, _SIZE) for text in texts), default=0) + 2 * _PADDING + 1
        wanted.append(max(widest, column.least_width))
        least.append(wanted[-1] if column.numeric else min(wanted[-1], _NARROWEST_TEXT))
    spare = WIDTH - sum(least)
    if spare < 0:
        scale = WIDTH / sum(least)
        return [width * scale for width in least], scale
    if sum(wanted) > WIDTH:
        shares = [want - width for want, width in zip(wanted, least, strict=True)]
    else:
        # What is left goes to the first column of text, so that the rest line up across tables.
        least, spare = wanted, WIDTH - sum(wanted)
        shares = [1 if columns[0].numeric or place == 0 else 0 for place in range(len(columns))]
    return [w + spare * share / sum(shares) for w, share in zip(least, shares, strict=True)], 1


def _lines(cell: Cell) -> Sequence[str]:
    return (cell,) if isinstance(cell, str) else (cell.text, *cell.notes)


def _width(text: str, size: float) -> float:
    # Measured in bold, the wider face, so that a header or a total fits too.
    return stringWidth(printable(text), BOLD, size)


def _cell(cell: Cell, column: Column, room: float, size: float) -> str | list[Flowable]:
    # A bare string is drawn many times faster than a paragraph, but cannot wrap.
    if isinstance(cell, str) and (column.numeric or _width(cell, size) <= room):
        return printable(cell)
    text, *notes = _lines(cell)
    small = ParagraphStyle("small", style(size * 0.88, right=column.numeric), textColor=MUTED)
    first = styled(text, style(size, right=column.numeric))
    return [first, *(styled(each, small) for each in notes if each)]


def _commands(columns: Sequence[Column], scale: float) -> list[tuple[Any, ...]]:
    everywhere = ((0, 0), (-1, -1))
    return [
        ("FONT", *everywhere, REGULAR, _SIZE * scale, _SIZE * scale * 1.25),
        ("TEXTCOLOR", *everywhere, INK),
        ("VALIGN", *everywhere, "TOP"),
        ("LEFTPADDING", *everywhere, _PADDING * scale),
        ("RIGHTPADDING", *everywhere, _PADDING * scale),
        ("LINEBELOW", *everywhere, 0.4, RULE),
        ("BACKGROUND", (0, 0), (-1, 0), SHADE),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *(
            ("ALIGN", (place, 0), (place, -1), "RIGHT")
            for place, column in enumerate(columns)
            if column.numeric
        ),
        *(
            ("LINEBEFORE", (place, 0), (place, -1), 0.4, MUTED)
            for place, column in enumerate(columns)
            if column.rule_before
        ),
    ]
