"""A binary .xls workbook, as sheets."""

import io
from collections.abc import Iterator
from functools import partial

import xlrd

from camara.core.messages import say
from camara.core.text import one_line
from camara.integrations.tables.limits import MAX_SHEETS
from camara.integrations.tables.sheet import Cell, FileError, Line, Sheet, Unreadable
from camara.integrations.tables.workbook_cells import (
    SPREADSHEET_ERROR,
    bare_format,
    epoch_of,
    number_cell,
    text_cell,
)

SIGNATURE = b"\xd0\xcf\x11\xe0"
_MAX_CELLS = 5_000_000


def read_old_sheets(data: bytes) -> list[Sheet]:
    sheets, cells = [], 0
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        if book.nsheets > MAX_SHEETS:
            raise FileError(say("a workbook may have at most {} sheets", MAX_SHEETS))
        codes = [book.format_map[each.format_key].format_str or "" for each in book.xf_list]
        formats = dict(enumerate(map(bare_format, codes)))
        for sheet in map(book.sheet_by_index, range(book.nsheets)):
            # One cell at the end of a row makes the library keep all those before it.
            if (cells := cells + sum(map(sheet.row_len, range(sheet.nrows)))) > _MAX_CELLS:
                raise FileError(say("an .xls may have at most {:,} cells", _MAX_CELLS))
            merged = {left: top + 1 for top, end, left, _ in sheet.merged_cells if end > top + 1}
            lines = partial(_lines, sheet, formats, bool(book.datemode))
            sheets.append(Sheet(lines, "workbook", name=one_line(sheet.name), merged=merged))
    except FileError:
        raise
    except Exception:  # The library fails in every way on what it cannot read.
        problem = say("this Office file has a password, is damaged, or is no workbook")
        raise FileError(problem) from None
    return sheets


def _lines(sheet: xlrd.sheet.Sheet, formats: dict[int, str], from_1904: bool) -> Iterator[Line]:
    for row in range(sheet.nrows):
        yield row + 1, [_cell(each, formats, from_1904) for each in sheet.row(row)]


def _cell(cell: xlrd.sheet.Cell, formats: dict[int, str], from_1904: bool) -> Cell:
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "true" if cell.value else "false"
    if cell.ctype == xlrd.XL_CELL_ERROR or repr(cell.value) in ("nan", "inf", "-inf"):
        return Unreadable(SPREADSHEET_ERROR, "#")
    if isinstance(cell.value, str):
        return text_cell(cell.value)
    code = formats.get(cell.xf_index or 0, "")
    return number_cell(repr(cell.value), code, epoch_of(from_1904=from_1904))
