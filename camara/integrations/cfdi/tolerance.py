"""How far an amount may stand from the product of its factors (Anexo 20, límites de importe).

A factor may be wrong by half a unit of its last written decimal. The least product is then
truncated, and the greatest rounded up, to a given number of decimals.
"""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

_HAIR = Fraction(1, 10**12)


def places(value: Decimal) -> int:
    return max(-int(value.as_tuple().exponent), 0)


def tax_fits(tax: Decimal, base: Decimal, rate: Decimal, decimals: int) -> bool:
    least, most = _span(base)
    return _between(tax, least * Fraction(rate), most * Fraction(rate), decimals)


def amount_fits(amount: Decimal, quantity: Decimal, price: Decimal, decimals: int) -> bool:
    (few, many), (cheap, dear) = _span(quantity), _span(price)
    return _between(amount, few * cheap, many * dear, decimals)


def _span(value: Decimal) -> tuple[Fraction, Fraction]:
    half = Fraction(1, 2 * 10 ** places(value))
    return max(Fraction(value) - half, Fraction()), Fraction(value) + half - _HAIR


def _between(value: Decimal, least: Fraction, most: Fraction, decimals: int) -> bool:
    scale: int = 10**decimals
    return floor(least * scale) <= Fraction(value) * scale <= ceil(most * scale)
