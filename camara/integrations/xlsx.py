"""Writing tables as a workbook, a row at a time. Text stays text, and amounts stay exact."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, count, islice
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from camara.core.text import inert

SHEET_ROWS = 1_048_576

_DIGITS_KEPT = 15
_ROWS_MEASURED = 200
_WIDEST_COLUMN = 70
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BOLD = Font(bold=True)


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[object]]


class Approximate(Decimal):
    """A number that formulas read, and so is never text, however many digits it has."""


@dataclass(frozen=True, slots=True)
class Formula:
    """What the spreadsheet calculates, without its `=`. It must hold nothing of users' text."""

    text: str
    places: int = 2

    def __str__(self) -> str:
        """As wide as a large result."""
        return "0" * (12 + self.places)


def write_workbook(
    file: BinaryIO, title: str, sheets: Iterable[Sheet], *, sheet_rows: int = SHEET_ROWS
) -> None:
    """Rows that do not fit on `Name` go on to `Name 2`, under the same header."""
    workbook = Workbook(write_only=True)
    workbook.properties.title, workbook.properties.creator = _NOT_XML.sub(" ", title), "Cámara"
    for sheet in sheets:
        rows = iter(sheet.rows)
        for number in count(1):
            page = islice(rows, sheet_rows - 1)
            first = list(islice(page, _ROWS_MEASURED))
            if not first and number > 1:
                break
            tab = workbook.create_sheet(f"{sheet.name} {number}" if number > 1 else sheet.name)
            _head(tab, sheet.columns, first)
            for row in chain(first, page):
                tab.append([_cell(tab, value) for value in row])
    workbook.save(file)


def _head(tab: Any, columns: Sequence[str], sample: Sequence[Sequence[object]]) -> None:
    for place, cells in enumerate(zip(columns, *sample, strict=True), 1):
        # The margin is for thousands separators, and for larger amounts further down.
        width = max(len(str(cell)) for cell in cells) + 6
        tab.column_dimensions[get_column_letter(place)].width = min(width, _WIDEST_COLUMN)
    tab.freeze_panes = "A2"
    header = [_text(tab, column) for column in columns]
    for cell in header:
        cell.font = _BOLD
    tab.append(header)


def _cell(tab: Any, value: object) -> object:
    if isinstance(value, float):
        raise TypeError("a float cannot hold money or a quantity")
    if isinstance(value, Decimal):
        return _amount(tab, value)
    if isinstance(value, Formula):
        cell = WriteOnlyCell(tab, f"={value.text}")
        cell.number_format = f"#,##0.{'0' * value.places}"
        return cell
    if isinstance(value, datetime):
        # A spreadsheet's times have neither a zone nor microseconds.
        return _text(tab, value.isoformat())
    if value is None or isinstance(value, int | date):
        return value
    return _text(tab, str(value))


def _amount(tab: Any, amount: Decimal) -> Any:
    is_operand = isinstance(amount, Approximate)
    digits = f"{amount:f}"
    cell = _text(tab, digits)
    # openpyxl would print a Decimal through a float, so it is given the digits instead. What a
    # spreadsheet would round on opening stays text.
    if is_operand or len(digits.replace(".", "").strip("-0")) <= _DIGITS_KEPT:
        places = len(digits.partition(".")[2])
        cell.data_type = "n"
        cell.number_format = f"#,##0.{'0' * places}" if places else "#,##0"
    return cell


def _text(tab: Any, text: str) -> Any:
    cell: Any = WriteOnlyCell(tab, _NOT_XML.sub(" ", text))
    cell.data_type = "s"
    if inert(text) != text:
        # It then stays text even after someone edits the cell.
        cell.quotePrefix = True
    return cell
