"""CSV and its relatives, as sheets."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import BinaryIO

from camara.core.messages import say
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

_BLOCK_CHARACTERS = 16_000
_DECLARATION = re.compile(r'"?sep=([^\r\n])"?[,;\t ]*[\r\n]*', re.IGNORECASE)
_UNCLOSED = say("a quotation mark opens here and is not closed, or the file is cut short")


def readings(stream: BinaryIO, encoding: str) -> list[Sheet]:
    """The file as split by each delimiter it may have. Only its header can tell which is right."""
    if sum(max(chunk.count(b"\n"), chunk.count(b"\r")) for chunk in chunks(stream)) > MAX_ROWS:
        raise FileError(TOO_MANY_ROWS)
    declared = _DECLARATION.fullmatch(open_text(stream, encoding).readline(MAX_LINE_CHARACTERS))
    return [
        _sheet(partial(_blocks, stream, encoding, delimiter, bool(declared)), delimiter)
        for delimiter in (declared[1] if declared else DELIMITERS)
    ]


def _sheet(blocks: Callable[[], Iterator[Sequence[Line]]], delimiter: str) -> Sheet:
    return Sheet(lambda: chain.from_iterable(blocks()), "text", delimiter, blocks=blocks)


def _blocks(
    stream: BinaryIO, encoding: str, delimiter: str, declared: bool
) -> Iterator[Sequence[Line]]:
    """From the first block that needs a closer look, the lines come one at a time."""
    text = open_text(stream, encoding)
    if declared:
        text.readline()  # Excel gives this line no row.
    next_line = partial(text.readline, MAX_LINE_CHARACTERS + 1)
    first = 1
    while block := text.read(_BLOCK_CHARACTERS) + next_line():
        rows = _plain_rows(block, delimiter)
        if not rows or first + len(rows) > MAX_ROWS:
            break
        yield list(enumerate(rows, first))
        first += len(rows)
    rest = chain(io.StringIO(block, newline=""), iter(next_line, ""))
    yield from ([line] for line in _lines(rest, delimiter, first))


def _plain_rows(block: str, delimiter: str) -> list[list[str]]:
    """No rows, unless the block is of whole lines with no quotation mark, and within the limits."""
    if '"' in block or len(block) > MAX_LINE_CHARACTERS or block[-1] not in "\r\n":
        return []
    lines = io.StringIO(block, newline="")
    rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    return rows if max(map(len, rows)) <= MAX_COLUMNS else []


def _lines(text: Iterator[str], delimiter: str, first: int) -> Iterator[Line]:
    record: list[str] = []
    number = 0

    def physical_lines() -> Iterator[str]:
        length = 0
        for line in text:
            # Lines that quotation marks join are one row, and are held in memory together.
            length = len(line) + (length if record else 0)
            if length > MAX_LINE_CHARACTERS:
                if record:
                    raise FileError(_UNCLOSED, number)
                raise FileError(
                    say("a line may have at most {:,} characters", MAX_LINE_CHARACTERS), number
                )
            record.append(line)
            yield line
        if record:
            raise FileError(_UNCLOSED, number)

    reader = csv.reader(physical_lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    for number in range(first, MAX_ROWS + 2):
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
        return number, [Unreadable(say("a quotation mark is out of place in this row"), line)]


def _check_line_breaks(number: int, record: list[str], cells: list[str], delimiter: str) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    if len(cells) > 2 and all(line.count(delimiter) >= len(cells) - 1 for line in record):
        raise FileError(say("a quoted cell here seems to swallow the rows after it"), number)
