"""Choosing the reader for a bank file by its content."""

from collections.abc import Callable
from typing import NamedTuple

from camara.core.errors import InputError
from camara.integrations.bank.iso20022 import is_iso20022, read_iso20022
from camara.integrations.bank.values import BankStatement, StatusReport

HEAD_BYTES = 8 * 1024


class _Format(NamedTuple):
    name: str
    recognises: Callable[[bytes], bool]
    read: Callable[[bytes], StatusReport | list[BankStatement]]


_FORMATS = [
    _Format("pain.002, camt.053, camt.054", is_iso20022, read_iso20022),
]


def is_bank_file(head: bytes) -> bool:
    """Whether a file that starts with these bytes is one for `read_bank_file`. It never raises."""
    return any(each.recognises(head[:HEAD_BYTES]) for each in _FORMATS)


def read_bank_file(data: bytes) -> StatusReport | list[BankStatement]:
    """A statement that does not balance is returned all the same, for the caller to refuse."""
    for each in _FORMATS:
        if each.recognises(data[:HEAD_BYTES]):
            return each.read(data)
    if not data.strip():
        raise InputError("the bank file is empty")
    known = ", ".join(each.name for each in _FORMATS)
    raise InputError(f"the file is in none of the bank formats that can be read: {known}")
