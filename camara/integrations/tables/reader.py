"""From a file to its tables: telling its format from its content, then reading each sheet."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import BinaryIO

from camara.core.errors import Fault, Faults
from camara.core.messages import say
from camara.integrations.tables import formats, headers, producer_prices
from camara.integrations.tables.banxico import SERIES_IDS
from camara.integrations.tables.captions import own_name
from camara.integrations.tables.layout import Layout
from camara.integrations.tables.limits import MAX_FILE_BYTES, MAX_TITLE_ROWS, MEBIBYTE
from camara.integrations.tables.measures import Measures
from camara.integrations.tables.model import Table
from camara.integrations.tables.replies import read_reply
from camara.integrations.tables.rows import RowReader
from camara.integrations.tables.sheet import FileError, Line, Sheet, filled

_Found = tuple[str, Sheet, Layout]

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
            measures = Measures(layout)
            read = RowReader(file, sheet, measures.layout, faults).rows()
            rows, unused = measures.applied(read, file, faults), measures.layout.unused()
            yield Table(layout.spec, file, rows, layout.absent(), unused, layout.created)
    except FileError as error:
        faults.add(Fault(name, error.problem, error.row))


def _find(name: str, stream: BinaryIO, faults: Faults, ids: Mapping[str, str]) -> Iterator[_Found]:
    size = stream.seek(0, io.SEEK_END)
    if not size:
        raise FileError(say("it is empty"))
    if size > MAX_FILE_BYTES:
        raise FileError(say("a file may have at most {} MiB: split it", MAX_FILE_BYTES // MEBIBYTE))
    sheets = formats.opened(stream)
    if isinstance(sheets, str):
        yield name, *read_reply(sheets, ids)
    elif sheets and sheets[0].format == "text":
        yield name, *_in_text(name, sheets, ids)
    else:
        yield from _in_workbook(name, sheets, faults, ids)


def _table_in(
    sheet: Sheet, top: Sequence[Line], ids: Mapping[str, str], remarks: Sequence[str]
) -> tuple[Sheet, Layout] | None:
    layout = headers.find_layout(sheet, top, ids, remarks)
    return (sheet, layout) if layout else producer_prices.rewritten(sheet, top)


def _in_text(name: str, readings: Sequence[Sheet], ids: Mapping[str, str]) -> tuple[Sheet, Layout]:
    seen: list[Line] = []
    errors = []
    for sheet in readings:
        top, error = headers.top_lines(sheet)
        if found := _table_in(sheet, top, ids, [own_name(name)]):
            return found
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
    tops = (headers.top_lines(sheet)[0] for sheet in sheets if len(sheets) > 1)
    covers = filter(_are_notes, tops)
    cover = " ".join(text for top in covers for _, cells in top for text in filled(cells))
    for sheet in sheets:
        file = say("{}, sheet {}", name, sheet.name) if len(sheets) > 1 else name
        top, cut = headers.top_lines(sheet)
        try:
            if found := _table_in(sheet, top, ids, [own_name(name), cover]):
                yield file, *found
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
