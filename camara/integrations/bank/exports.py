"""Statements from a bank's export: one of a known bank, or one that a column map describes."""

import io
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import BinaryIO

from camara.core.errors import InputError
from camara.core.messages import say
from camara.integrations.bank import known_exports, santander
from camara.integrations.bank.banorte import BANORTE
from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.bank.export_rows import Row, RowReader
from camara.integrations.bank.export_sheets import (
    Export,
    exports_in,
    first_sheets,
    whole_sheets,
)
from camara.integrations.bank.export_titles import Title, is_same_account, read_title
from camara.integrations.bank.limits import MAX_LINES, TOO_MANY_LINES
from camara.integrations.bank.values import BankStatement
from camara.integrations.tables.captions import own_name
from camara.integrations.tables.formats import is_plain_text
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


def is_known_export(head: bytes) -> bool:
    return is_plain_text(head) and is_bank_table(io.BytesIO(head))


def lacking_column(data: bytes, maps: Sequence[ColumnMap]) -> str | None:
    """The one column for want of which a file fits no map."""
    with suppress(FileError):
        for sheet in first_sheets(io.BytesIO(data)):
            for export in exports_in(sheet, maps, may_lack=1):
                return next(iter(export.missing), None)
    return None


def read_export(data: bytes, maps: Sequence[ColumnMap], name: str = "") -> list[BankStatement]:
    """One statement for each account that has rows."""
    try:
        exports = [
            replace(each, heading=replace(each.heading, remarks=(own_name(name),)))
            for each in _exports(whole_sheets(io.BytesIO(data)), maps)
        ]
        titles = [read_title(each.heading) for each in exports]
        accounts = _rows_by_account(exports, titles)
    except FileError as error:
        place = say("row {}: ", error.row) if error.row else ""
        raise InputError(place + error.problem) from None
    statements = [
        statement
        for (columns, _), rows in accounts.items()
        for statement in known_exports.read_account(rows, columns)
    ]
    if len(titles) == len(statements) == 1:
        _check_summary(titles[0], statements[0])
    return statements


def _exports(sheets: Sequence[Sheet], maps: Sequence[ColumnMap]) -> list[Export]:
    exports = [_choose(found) for sheet in sheets if (found := _candidates(sheet, maps))]
    if not exports:
        raise InputError("the header of the bank's export cannot be read: save it as CSV UTF-8")
    if sheets[0].format == "text":
        exports = exports[:1]
    else:
        _check_other_sheets(sheets, exports)
    return [santander.mended(n) if n.columns is santander.SANTANDER else n for n in exports]


def _rows_by_account(
    exports: Sequence[Export], titles: Sequence[Title]
) -> dict[tuple[ColumnMap, str], list[Row]]:
    accounts: dict[tuple[ColumnMap, str], list[Row]] = defaultdict(list)
    rows = (
        (export.columns, row)
        for export, title in zip(exports, titles, strict=True)
        for row in _placed(export, title)
    )
    for count, (columns, row) in enumerate(rows, 1):
        if count > MAX_LINES:
            raise InputError(TOO_MANY_LINES)
        accounts[columns, row.account.lstrip("0")].append(row)
    return accounts


def _placed(export: Export, title: Title) -> list[Row]:
    """Return its rows, each with its account, on which all that the file says must agree."""
    columns, rows = export.columns, list(islice(RowReader(export).rows(), MAX_LINES + 1))
    stated = {row.account for row in rows}
    if columns.account:
        if len(stated) == 1:
            title.check_account(*stated)
        return rows
    account = known_exports.account_in(title, columns)
    if columns.fixed_account:
        title.check_account(account)
    others = [n for n in stated - {""} if not is_same_account(account, n)]
    # A column that has a different account on each line, and never ours, is the other party's.
    if others and (len(stated) == 1 or len(others) < len(stated - {""})):
        if columns.fixed_account or title.account or len(stated) > 1:
            raise InputError(
                "it has lines of the account {}, and not only of {}", others[0], account
            )
        account = others[0]
    return [replace(row, account=account) for row in rows]


def _check_summary(title: Title, statement: BankStatement) -> None:
    for stated, reached in ((title.opening, statement.opening), (title.closing, statement.closing)):
        if stated not in (None, reached):
            raise InputError(
                "its summary has a balance of {:,}, but its lines give {:,}: a line is missing",
                stated,
                reached,
            )


def _candidates(sheet: Sheet, maps: Sequence[ColumnMap]) -> list[Export]:
    for group in (known_exports.BEFORE_THE_SETTINGS, maps, known_exports.AFTER_THE_SETTINGS):
        if found := list(exports_in(sheet, group)) if group else []:
            return found
    return list(exports_in(sheet, [BANORTE], may_lack=1))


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
