"""CSV and its relatives, as sheets."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

from camara.integrations.tables.encoding import chunks, open_text
from camara.integrations.tables.limits import MAX_COLUMNS, MAX_LINE_CHARACTERS, MAX_ROWS
from camara.integrations.tables.sheet import (
    TOO_MANY_COLUMNS,
    TOO_MANY_ROWS,
    FileError,
    Line,
    Sheet,
    Unreadable,
    Unterminated,
)

DELIMITERS = ",;\t|"

_DECLARATION = re.compile(r'"?sep=([^\r\n])"?[,;\t ]*[\r\n]*', re.IGNORECASE)
_UNCLOSED = "a quotation mark opens here and is not closed, or the file is cut short"


def readings(stream: BinaryIO, encoding: str) -> list[Sheet]:
    """The file as split by each delimiter it may have. Only its header can tell which is right."""
    if sum(max(chunk.count(b"\n"), chunk.count(b"\r")) for chunk in chunks(stream)) > MAX_ROWS:
        raise FileError(TOO_MANY_ROWS)
    declared = _DECLARATION.fullmatch(open_text(stream, encoding).readline(MAX_LINE_CHARACTERS))
    return [
        Sheet(partial(_lines, stream, encoding, delimiter, bool(declared)), "text", delimiter)
        for delimiter in (declared[1] if declared else DELIMITERS)
    ]


def _lines(stream: BinaryIO, encoding: str, delimiter: str, declared: bool) -> Iterator[Line]:
    text = open_text(stream, encoding)
    if declared:
        text.readline()  # Excel gives this line no row.
    record: list[str] = []
    number = 0

    def physical_lines() -> Iterator[str]:
        for line in iter(partial(text.readline, MAX_LINE_CHARACTERS + 1), ""):
            if len(line) > MAX_LINE_CHARACTERS:
                raise FileError(
                    f"a line may have at most {MAX_LINE_CHARACTERS:,} characters", number
                )
            record.append(line)
            yield line
        if record:
            raise FileError(_UNCLOSED, number)

    reader = csv.reader(physical_lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    for number in range(1, MAX_ROWS + 2):
        record.clear()
        try:
            cells = next(reader, None)
        except csv.Error:
            yield _misquoted(number, record, delimiter)
            continue
        if cells is None:
            return
        if len(cells) > MAX_COLUMNS:
            raise FileError(TOO_MANY_COLUMNS, number)
        if len(record) > 1:
            _check_line_breaks(number, record, cells, delimiter)
        yield number, cells if record[-1][-1] in "\r\n" else Unterminated(cells)
    raise FileError(TOO_MANY_ROWS)


def _misquoted(number: int, record: list[str], delimiter: str) -> Line:
    """Spaces after a closing quotation mark are harmless. Anything else there is not."""
    if len(record) > 1:
        raise FileError(_UNCLOSED, number)
    line = record[0].rstrip("\r\n")
    tidied = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)
    try:
        return number, next(
            csv.reader([tidied], delimiter=delimiter, skipinitialspace=True, strict=True)
        )
    except csv.Error:
        return number, [Unreadable("a quotation mark is out of place in this row", line)]


def _check_line_breaks(number: int, record: list[str], cells: list[str], delimiter: str) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    if len(cells) > 2 and all(line.count(delimiter) >= len(cells) - 1 for line in record):
        raise FileError("a quoted cell here seems to swallow the rows after it", number)
