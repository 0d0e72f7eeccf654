"""Empty tables for people to fill in."""

import io
from typing import Literal

from camara.core.messages import say
from camara.integrations.tables.model import Column, TableSpec

_MIN_WIDTH, _TEXT_WIDTH = 12, 22


def write_template(spec: TableSpec, format: Literal["csv", "xlsx"]) -> bytes:
    if format == "xlsx":
        return _workbook(spec)
    # The byte-order mark makes Excel keep the file in UTF-8 once accents are typed in.
    return (",".join(column.name for column in spec.columns) + "\r\n").encode("utf-8-sig")


def _workbook(spec: TableSpec) -> bytes:
    # Slow to load, and most commands never need it.
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = spec.name
    sheet.freeze_panes = "A2"
    for number, column in enumerate(spec.columns, 1):
        header = sheet.cell(1, number, column.name)
        header.font = Font(bold=True)
        header.comment = Comment(_advice(column), "Cámara", height=100, width=320)
        below = sheet.column_dimensions[header.column_letter]
        below.width = max(len(column.name) + 4, _MIN_WIDTH)
        if column.kind.type == "text":
            # As a number, a CLABE would lose its leading zeros and its last digits.
            below.number_format = "@"
            below.width = max(below.width, _TEXT_WIDTH)
        elif column.kind.type == "date":
            below.number_format = "yyyy-mm-dd"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _advice(column: Column) -> str:
    lines = [say("Expected: {!t}.", column.kind.description)]
    if not column.required:
        lines.append(
            say("Empty means {}.", column.default) if column.default else say("May be empty.")
        )
    if column.aliases:
        lines.append(f"En español: {column.aliases[0]}.")
    return "\n".join(lines)
