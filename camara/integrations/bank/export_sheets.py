"""Finding a bank's export in a CSV file, a workbook or a web page, by its header."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.tables.delimited import readings
from camara.integrations.tables.formats import is_plain_text, opened
from camara.integrations.tables.headers import top_lines
from camara.integrations.tables.layout import Heading
from camara.integrations.tables.names import folded
from camara.integrations.tables.sheet import Sheet
from camara.integrations.xml import peek_text

_GLANCE_BYTES = 64 * 1024


@dataclass(frozen=True, slots=True)
class Export:
    sheet: Sheet
    heading: Heading
    columns: ColumnMap

    @property
    def missing(self) -> list[str]:
        present = set(map(folded, self.heading.names))
        return [name for name in self.columns.names if folded(name) not in present]


def whole_sheets(stream: BinaryIO) -> list[Sheet]:
    """A text file gives one for each delimiter that it may have."""
    sheets = opened(stream)
    return [] if isinstance(sheets, str) else sheets


def first_sheets(stream: BinaryIO) -> list[Sheet]:
    """Enough of the file to find a header in. Of a text file, only the start is read."""
    stream.seek(0)
    head = stream.read(_GLANCE_BYTES)
    if not is_plain_text(head):
        return [] if b"<?xml" in head[:100] and b"<html" not in head else whole_sheets(stream)
    text = peek_text(head)
    # UTF-8 with a stray byte keeps its other accents, and is refused by name when read whole.
    if text.replace("\ufffd", "").isascii() and "\ufffd" in text[:-1] and b"\0" not in head:
        text = head.decode("cp1252", "replace")
    return readings(io.BytesIO(text.encode()), "utf-8")


def exports_in(sheet: Sheet, maps: Sequence[ColumnMap], *, may_lack: int = 0) -> Iterator[Export]:
    """Each map that a row near the top of the sheet is the header for."""
    top, _ = top_lines(sheet)
    for count, line in enumerate(top):
        heading = Heading.of(line, top[:count], sheet.name)
        candidates = (Export(sheet, heading, each) for each in maps)
        if found := [each for each in candidates if len(each.missing) <= may_lack]:
            yield from found
            return
