"""Amounts, CLABEs and text, as the bank accepts them."""

import re
from decimal import Decimal

_CENTAVO = Decimal("0.01")
AMOUNT_LIMIT = 10**13
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class BankError(Exception):
    """The bank cannot do what it was asked."""


def to_centavos(amount: Decimal) -> int:
    if not (isinstance(amount, Decimal) and amount.is_finite() and 0 < amount < AMOUNT_LIMIT):
        raise BankError(f"an amount is a positive Decimal of up to 13 whole digits, not {amount!r}")
    if amount != amount.quantize(_CENTAVO):
        raise BankError(f"{amount} is not a whole number of centavos")
    return int(amount * 100)


def to_pesos(centavos: int) -> Decimal:
    return centavos * _CENTAVO


def is_clabe(text: str) -> bool:
    if not re.fullmatch("[0-9]{18}", text):
        return False
    # The check digit is the one that brings the weighted sum to a multiple of ten.
    weights = (3, 7, 1) * 6
    return sum(int(digit) * weight for digit, weight in zip(text, weights, strict=True)) % 10 == 0


def checked_clabe(text: str) -> str:
    if not is_clabe(text):
        raise BankError(f"{text!r} is not a CLABE: 18 digits, the last a check digit")
    return text


def checked_text(text: str, what: str, limit: int = 140) -> str:
    """Text is refused on the way in, or it would spoil every later statement of its account."""
    if len(text) > limit:
        raise BankError(f"the {what} is longer than {limit} characters")
    if _NOT_IN_XML.search(text):
        raise BankError(f"the {what} holds a character that a statement cannot carry")
    return text
