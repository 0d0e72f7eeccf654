"""Payment files in the fixed-width layout that BBVA Net Cash imports."""

import re

from camara.folios import find_folios
from camara.integrations.bank.spei import check_payment_file, spei_text
from camara.integrations.bank.values import PaymentFile, Transfer

_BBVA = "012"
_TEXT_CHARACTERS = 30
_TO_A_CLABE, _SAME_DAY = "40", "H"


def write_bbva(file: PaymentFile) -> bytes:
    """The layout has no order id and no date, so a debit is known by its concepto and amount."""
    check_payment_file(file)
    is_mixed = len({_is_internal(each) for each in file.transfers}) > 1
    lines = [
        (_prefix(each) if is_mixed else "") + _line(each, _ordering_account(file.payer_clabe))
        for each in file.transfers
    ]
    return "".join(f"{line}\r\n" for line in lines).encode("ascii")


def _is_internal(transfer: Transfer) -> bool:
    return transfer.clabe.startswith(_BBVA)


def _prefix(transfer: Transfer) -> str:
    return "PTC" if _is_internal(transfer) else "PSC"


def _ordering_account(clabe: str) -> str:
    """BBVA knows an account of its own by the number inside the CLABE."""
    return clabe[6:17].zfill(18) if clabe.startswith(_BBVA) else clabe


def _line(transfer: Transfer, account: str) -> str:
    start = f"{transfer.clabe}{account}MXP{transfer.amount:016.2f}"
    concept = _text(_folio_first(transfer.concept))
    if _is_internal(transfer):
        return start + concept
    payee = f"{_text(transfer.name)}{_TO_A_CLABE}{transfer.clabe[:3]}"
    return f"{start}{payee}{concept}{transfer.reference:07d}{_SAME_DAY}"


def _folio_first(concept: str) -> str:
    """What follows the 30th character is cut, and the folio must not be."""
    for folio in map(str, find_folios(concept)):
        return f"{folio} {re.sub(folio, '', concept, count=1, flags=re.IGNORECASE)}"
    return concept


def _text(text: str) -> str:
    return spei_text(text, _TEXT_CHARACTERS).upper().ljust(_TEXT_CHARACTERS)
