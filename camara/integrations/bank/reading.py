"""Choosing the reader for a bank file by its content."""

import io
from collections.abc import Sequence

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.text import one_line
from camara.integrations import zips
from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.bank.exports import (
    is_bank_table,
    is_known_export,
    lacking_column,
    read_export,
)
from camara.integrations.bank.iso20022 import is_iso20022, read_iso20022
from camara.integrations.bank.mt940 import read_mt940
from camara.integrations.bank.mt940_messages import is_mt940
from camara.integrations.bank.values import BankStatement, StatusReport
from camara.integrations.xml import MAX_BYTES

HEAD_BYTES = 8 * 1024

_KNOWN = say(
    "pain.002, camt.052, .053, .054, MT940, the export of Banamex, Banorte, BBVA or Santander, "
    "or one with a column map"
)


def is_bank_file(head: bytes) -> bool:
    """Whether a file that starts with these bytes is one for `read_bank_file`. It never raises.

    Workbooks and mapped exports take `is_bank_table` to tell.
    """
    return any(test(head[:HEAD_BYTES]) for test in (is_iso20022, is_mt940, is_known_export))


def read_bank_file(
    data: bytes, maps: Sequence[ColumnMap] = (), name: str = ""
) -> StatusReport | list[BankStatement]:
    """A camt or MT940 that does not balance is returned all the same, for the caller to refuse."""
    if not zips.is_archive(io.BytesIO(data)):
        return _read(data, maps, name)
    found = []
    for member, content in zips.members(io.BytesIO(data), MAX_BYTES):
        try:
            if not content.startswith(b"%PDF-"):
                found.append(_read(content, maps, f"{name}/{member}"))
        except InputError as error:
            raise InputError("{}: {}", one_line(member), error) from None
    if len(found) == 1:
        return found[0]
    statements = [each for each in found if isinstance(each, list)]
    if not found or len(statements) < len(found):
        raise InputError("a bank's zip may hold statements, or one reply: import its files")
    return [each for some in statements for each in some]


def _read(data: bytes, maps: Sequence[ColumnMap], name: str) -> StatusReport | list[BankStatement]:
    if is_iso20022(data[:HEAD_BYTES]):
        return read_iso20022(data)
    if len(data) > MAX_BYTES:
        raise InputError("a bank file may have at most {} MiB", MAX_BYTES // 2**20)
    if is_mt940(data[:HEAD_BYTES]):
        return read_mt940(data)
    if is_bank_table(io.BytesIO(data), maps):
        return read_export(data, maps, name)
    if not data.strip():
        raise InputError("the bank file is empty")
    if column := lacking_column(data, maps):
        raise InputError("the header has no column {}, which its column map names", column)
    raise InputError("the file is in none of the bank formats that can be read: {!t}", _KNOWN)
