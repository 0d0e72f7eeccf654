"""What the layouts of fixed columns share. None has an order's id, so the folio must survive."""

import re
from collections.abc import Iterable
from decimal import Decimal

from camara.core.errors import RefusedError
from camara.folios import find_folios
from camara.integrations.bank.spei import spei_text


def text(value: str, width: int) -> str:
    return spei_text(value, width).upper().ljust(width)


def concept(value: str, width: int) -> str:
    """What follows the last column is cut, so the folio goes first."""
    for folio in map(str, find_folios(value)):
        return text(f"{folio} {re.sub(folio, '', value, count=1, flags=re.IGNORECASE)}", width)
    return text(value, width)


def centavos(amount: Decimal, width: int) -> str:
    digits = f"{amount * 100:0{width}.0f}"
    if len(digits) > width:
        raise RefusedError(
            "{:,} does not fit in the bank's layout. Set its transfer_limit.", amount
        )
    return digits


def account_in(clabe: str) -> str:
    """A bank knows an account of its own by the eleven digits inside the CLABE."""
    return clabe[6:17]


def file_of(lines: Iterable[str]) -> bytes:
    """Only an RFC can have a letter outside ASCII, and its Ñ must stay one column wide."""
    return "".join(f"{line}\r\n" for line in lines).encode("cp1252")
