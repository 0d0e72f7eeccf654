"""What SPEI's fields can hold, and what must never be sent in any format."""

import re
from collections import Counter
from decimal import Decimal
from itertools import cycle

from camara.core.messages import say
from camara.core.money import rounded, total
from camara.core.text import unaccented
from camara.integrations.bank.values import PaymentFile, Transfer

CLABE = re.compile(r"[0-9]{18}")
RFC = re.compile(r"[A-ZÑ&]{3,4}[0-9]{6}[A-Z0-9]{3}")
MAX_TEXT_CHARACTERS = 40
MAX_REFERENCE = 9_999_999
MAX_AMOUNT = Decimal("9999999999999.99")

_IDENTIFIER = re.compile(r"[A-Za-z0-9][A-Za-z0-9./_:-]{0,34}")
_UNSAFE = re.compile(r"[^A-Za-z0-9.,/-]+")
_SPELLINGS = str.maketrans(
    {"&": " Y ", "ß": "ss", "Æ": "AE", "æ": "ae", "Ø": "O", "ø": "o", "Ł": "L", "ł": "l"}
    | dict.fromkeys("\u2010\u2013\u2014\u2212", "-")
    | dict.fromkeys("'\u2019", "")
)


def spei_text(text: str, length: int = MAX_TEXT_CHARACTERS) -> str:
    """The text in characters that no bank returns a payment for, cut to length."""
    return _UNSAFE.sub(" ", unaccented(text).translate(_SPELLINGS)).strip()[:length].rstrip()


def is_clabe(text: str) -> bool:
    if not CLABE.fullmatch(text):
        return False
    weighted = sum(int(digit) * weight for digit, weight in zip(text[:17], cycle((3, 7, 1))))
    return -weighted % 10 == int(text[17])


def check_payment_file(file: PaymentFile) -> None:
    """Raise ValueError for what must never be sent. Inputs were checked earlier, so it is a bug."""
    _check_identifier("message id", file.message_id)
    _check_party("the payer", file.payer_name, file.payer_rfc, file.payer_clabe)
    if not file.transfers:
        raise ValueError("a payment file needs at least one transfer")
    for transfer in file.transfers:
        _check_transfer(transfer)
    # Banks may fold letter case, and then two such orders could not be told apart in a reply.
    order_id, count = Counter(each.order_id.upper() for each in file.transfers).most_common(1)[0]
    if count > 1:
        raise ValueError(f"order {order_id} is repeated")
    if total(each.amount for each in file.transfers) > MAX_AMOUNT:
        raise ValueError(f"the file's total is over {MAX_AMOUNT}")


def _check_transfer(transfer: Transfer) -> None:
    _check_identifier("order id", transfer.order_id)
    order, amount = say("order {}", transfer.order_id), transfer.amount
    _check_party(order, transfer.name, transfer.rfc, transfer.clabe)
    if not (isinstance(amount, Decimal) and amount.is_finite() and 0 < amount <= MAX_AMOUNT):
        raise ValueError(f"{order}: amount {amount} is not a Decimal from 0.01 to {MAX_AMOUNT}")
    if amount != rounded(amount):
        raise ValueError(f"{order}: amount {amount} has a fraction of a centavo")
    if not 0 <= transfer.reference <= MAX_REFERENCE:
        raise ValueError(f"{order}: reference {transfer.reference} does not fit in 7 digits")
    if not spei_text(transfer.concept):
        raise ValueError(f"{order}: concepto {transfer.concept!r} has nothing that SPEI can carry")


def _check_party(who: str, name: str, rfc: str, clabe: str) -> None:
    if not is_clabe(clabe):
        raise ValueError(f"{who}: {clabe!r} is not a valid CLABE")
    if rfc and not RFC.fullmatch(rfc):
        raise ValueError(f"{who}: {rfc!r} is not an RFC")
    if not spei_text(name):
        raise ValueError(f"{who}: name {name!r} has nothing that SPEI can carry")


def _check_identifier(what: str, identifier: str) -> None:
    """Replies are matched by identifier, so one is never cut or respelt."""
    if not _IDENTIFIER.fullmatch(identifier):
        raise ValueError(f"{what} {identifier!r} is not 1 to 35 ASCII letters, digits or ./_:-")
