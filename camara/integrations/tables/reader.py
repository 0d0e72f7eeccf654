"""From a file to its tables: telling its format from its content, then reading each sheet."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import BinaryIO

from camara.core.errors import Fault, Faults
from camara.core.messages import say
from camara.integrations.tables import delimited, headers
from camara.integrations.tables.banxico import SERIES_IDS
from camara.integrations.tables.encoding import detect_encoding, open_text
from camara.integrations.tables.layout import Layout
from camara.integrations.tables.limits import (
    MAX_FILE_BYTES,
    MAX_JSON_BYTES,
    MAX_TITLE_ROWS,
    MEBIBYTE,
)
from camara.integrations.tables.model import Table
from camara.integrations.tables.replies import read_reply
from camara.integrations.tables.rows import RowReader
from camara.integrations.tables.sheet import FileError, Line, Sheet, filled
from camara.integrations.tables.workbook import read_sheets

_Found = tuple[str, Sheet, Layout]

_ZIP = b"PK\x03\x04", b"PK\x05\x06"
_OTHER_FORMATS = {
    b"%PDF-": say("this is a PDF, not a table: expected CSV or xlsx"),
    b"\xd0\xcf\x11\xe0": say(
        "this is an old .xls workbook, or has a password: save it as plain xlsx"
    ),
    b"\x1f\x8b": say("this is a gzip archive: unpack it first"),
}
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[\]{"])')
_MARKUP = re.compile(r"\s*<[?!A-Za-z]")
_MAX_FIGURES_IN_NOTES = 2


def read_tables(
    name: str, stream: BinaryIO, faults: Faults, *, series_ids: Mapping[str, str] = SERIES_IDS
) -> Iterator[Table]:
    """The tables in a seekable stream. Exhaust each one's rows before taking the next.

    Problems go to `faults`. Some show only after the last row, so no row is to be trusted until
    all are read with no fault. `series_ids` maps Banxico's ids to the names of our series.
    """
    ids = {series_id.upper(): series for series_id, series in series_ids.items()}
    try:
        for file, sheet, layout in _find(name, stream, faults, ids):
            rows = RowReader(file, sheet, layout, faults).rows()
            yield Table(layout.spec, file, rows, layout.absent())
    except FileError as error:
        faults.add(Fault(name, error.problem, error.row))


def _find(name: str, stream: BinaryIO, faults: Faults, ids: Mapping[str, str]) -> Iterator[_Found]:
    size = stream.seek(0, io.SEEK_END)
    if not size:
        raise FileError(say("it is empty"))
    if size > MAX_FILE_BYTES:
        raise FileError(say("a file may have at most {} MiB: split it", MAX_FILE_BYTES // MEBIBYTE))
    stream.seek(0)
    head = stream.read(8)
    for signature, problem in _OTHER_FORMATS.items():
        if head.startswith(signature):
            raise FileError(problem)
    if head.startswith(_ZIP):
        yield from _in_workbook(name, read_sheets(stream), faults, ids)
    else:
        yield name, *_in_text(stream, size, ids)


def _in_text(stream: BinaryIO, size: int, ids: Mapping[str, str]) -> tuple[Sheet, Layout]:
    encoding = detect_encoding(stream)
    start = open_text(stream, encoding).read(4096)
    if _JSON.match(start):
        if size > MAX_JSON_BYTES:
            raise FileError(say("a JSON reply may have at most {} MiB", MAX_JSON_BYTES // MEBIBYTE))
        return read_reply(open_text(stream, encoding).read(), ids)
    if _MARKUP.match(start):
        raise FileError(say("this is XML or a web page, not a table: expected CSV or xlsx"))
    seen: list[Line] = []
    errors = []
    for sheet in delimited.readings(stream, encoding):
        top, error = headers.top_lines(sheet)
        if layout := headers.find_layout(sheet, top, ids):
            return sheet, layout
        if not top and not error:
            break
        seen += top
        errors += [error] if error else []
    raise errors[0] if errors else headers.unrecognised(seen)


def _in_workbook(
    name: str, sheets: Sequence[Sheet], faults: Faults, ids: Mapping[str, str]
) -> Iterator[_Found]:
    notes: list[Line] = []
    only_notes = True
    for sheet in sheets:
        file = say("{}, sheet {}", name, sheet.name) if len(sheets) > 1 else name
        top, cut = headers.top_lines(sheet)
        try:
            if layout := headers.find_layout(sheet, top, ids):
                yield file, sheet, layout
            elif cut or not _are_notes(top):
                raise cut or headers.unrecognised(top)
            else:
                notes += top
                continue
        except FileError as error:
            faults.add(Fault(file, error.problem, error.row))
        only_notes = False
    if only_notes:
        raise headers.unrecognised(notes)


def _are_notes(lines: Sequence[Line]) -> bool:
    """A cover or a page of remarks is passed over. Anything that looks like data is not."""
    rows = [filled(cells) for _, cells in lines]
    if len(rows) > MAX_TITLE_ROWS or any(len(row) > 2 for row in rows):
        return False
    if sum(bool(re.fullmatch(r"[-$0-9.,/% ]+", row[-1])) for row in rows) > _MAX_FIGURES_IN_NOTES:
        return False
    # CSV text pasted into one column.
    match = headers.nearest((0, re.split("[,;]", ",".join(row))) for row in rows)
    return not (match and match.is_close)
