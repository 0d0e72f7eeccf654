"""Statements from a bank's CSV or xlsx export: Banorte's, or one that a column map describes."""

import io
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import BinaryIO

from camara.core.errors import InputError
from camara.core.messages import say
from camara.integrations.bank import banorte, mapped
from camara.integrations.bank.banorte import BANORTE
from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.bank.export_rows import Row, RowReader
from camara.integrations.bank.export_sheets import (
    ZIP,
    Export,
    exports_in,
    first_sheets,
    whole_sheets,
)
from camara.integrations.bank.limits import MAX_LINES, TOO_MANY_LINES
from camara.integrations.bank.values import BankStatement
from camara.integrations.tables.headers import top_lines
from camara.integrations.tables.sheet import FileError, Sheet


def is_bank_table(stream: BinaryIO, maps: Sequence[ColumnMap] = ()) -> bool:
    """Whether a seekable stream holds an export. It never raises, and is left where it was."""
    try:
        position = stream.tell()
        try:
            return any(_candidates(sheet, maps) for sheet in first_sheets(stream))
        finally:
            stream.seek(position)
    except (FileError, OSError, ValueError):
        return False


def is_banorte_csv(head: bytes) -> bool:
    return not head.startswith(ZIP) and is_bank_table(io.BytesIO(head))


def lacking_column(data: bytes, maps: Sequence[ColumnMap]) -> str | None:
    """The one column for want of which a file fits no map."""
    with suppress(FileError):
        for sheet in first_sheets(io.BytesIO(data)):
            for export in exports_in(sheet, maps, may_lack=1):
                return next(iter(export.missing), None)
    return None


def read_export(data: bytes, maps: Sequence[ColumnMap]) -> list[BankStatement]:
    """One statement for each account that has rows."""
    try:
        accounts = _rows_by_account(whole_sheets(data), maps)
    except FileError as error:
        place = say("row {}: ", error.row) if error.row else ""
        raise InputError(place + error.problem) from None
    statements = []
    for (columns, _), rows in accounts.items():
        is_banorte = columns is BANORTE
        statements += (
            banorte.read_account(rows) if is_banorte else mapped.read_account(rows, columns)
        )
    return statements


def _rows_by_account(
    sheets: Sequence[Sheet], maps: Sequence[ColumnMap]
) -> dict[tuple[ColumnMap, str], list[Row]]:
    exports = [_choose(found) for sheet in sheets if (found := _candidates(sheet, maps))]
    if not exports:
        raise InputError("the header of the bank's export cannot be read: save it as CSV UTF-8")
    if sheets[0].format == "text":
        exports = exports[:1]
    else:
        _check_other_sheets(sheets, exports)
    accounts: dict[tuple[ColumnMap, str], list[Row]] = defaultdict(list)
    rows = ((export.columns, row) for export in exports for row in RowReader(export).rows())
    for count, (columns, row) in enumerate(rows, 1):
        if count > MAX_LINES:
            raise InputError(TOO_MANY_LINES)
        accounts[columns, row.account.lstrip("0")].append(row)
    return accounts


def _candidates(sheet: Sheet, maps: Sequence[ColumnMap]) -> list[Export]:
    """Banorte's goes first, since another bank's map may name a few of the same columns."""
    nearly = list(exports_in(sheet, [BANORTE], may_lack=1))
    if nearly and not nearly[0].missing:
        return nearly
    return (list(exports_in(sheet, maps)) if maps else []) or nearly


def _choose(found: Sequence[Export]) -> Export:
    """The map that names most columns. A wrong one could give the lines to another account."""
    best = max(found, key=lambda each: len(each.columns.names))
    rivals = (each.columns for each in found if each.columns != best.columns)
    if any(len(each.names) == len(best.columns.names) for each in rivals):
        raise InputError("the header fits two column maps equally, so its bank is in doubt")
    return best


def _check_other_sheets(sheets: Sequence[Sheet], exports: Sequence[Export]) -> None:
    reader = RowReader(exports[0])
    for sheet in sheets:
        is_read = any(each.sheet is sheet for each in exports)
        if not is_read and (row := reader.stray_line(top_lines(sheet)[0])):
            raise InputError("sheet {}, row {}: this line has no header above it", sheet.name, row)
