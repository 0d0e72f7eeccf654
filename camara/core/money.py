"""Exact amounts: rounding, splitting and printing. No float is accepted anywhere."""

from collections.abc import Iterable, Mapping
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from math import lcm
from typing import TypeVar

Exact = Decimal | Fraction | int
Key = TypeVar("Key")

ZERO = Decimal("0.00")
CENTAVO_PLACES = 2

# Decimal's default context rounds to 28 digits. Sums and products in this one never round.
UNROUNDED = Context(prec=MAX_PREC)

_NO_FLOATS = "a float cannot hold money or a quantity"


def exact(value: Exact) -> Fraction:
    if isinstance(value, float):
        raise TypeError(_NO_FLOATS)
    return value if type(value) is Fraction else Fraction(*value.as_integer_ratio())


def rounded(value: Exact, places: int = CENTAVO_PLACES) -> Decimal:
    """Round half away from zero (Guide 9.4.14), once, from the exact value."""
    if isinstance(value, float):
        raise TypeError(_NO_FLOATS)
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return _from_units(units if numerator >= 0 else -units, places)


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def split(
    amount: Decimal, weights: Mapping[Key, Exact], places: int = CENTAVO_PLACES
) -> dict[Key, Decimal]:
    """Share `amount` in proportion to `weights`, so that the shares sum to it.

    The absolute value is shared, so a charge and its reversal split alike.
    """
    whole = sum(map(exact, weights.values()), Fraction())
    if whole <= 0 or any(weight < 0 for weight in weights.values()):
        raise ValueError("weights must not be negative, and one must be positive")
    shares = {key: abs(exact(amount)) * exact(weight) / whole for key, weight in weights.items()}
    parts = round_to_sum(shares, abs(amount), places)
    return {key: rounded(-part, places) if amount < 0 else part for key, part in parts.items()}


def round_to_sum(
    shares: Mapping[Key, Fraction], amount: Decimal, places: int = CENTAVO_PLACES
) -> dict[Key, Decimal]:
    """Round each share down, then give the units left one each to the largest remainders.

    Ties go to the key that comes first in `shares`.
    """
    # Over one denominator the remainders are integers, which compare far faster than fractions.
    common = lcm(*(share.denominator for share in shares.values()))
    units, remainders = {}, {}
    for key, share in shares.items():
        scaled = share.numerator * (common // share.denominator) * 10**places
        units[key], remainders[key] = divmod(scaled, common)
    left = exact(amount) * 10**places - sum(units.values())
    if left.denominator != 1 or not 0 <= left <= len(units):
        raise ValueError(f"these shares cannot be rounded to sum to {amount}")
    for key in sorted(shares, key=lambda key: -remainders[key])[: int(left)]:
        units[key] += 1
    return {key: _from_units(count, places) for key, count in units.items()}


def plain(value: Decimal) -> str:
    """The one spelling of a number: no exponent, no trailing zeros, no negative zero."""
    text = f"{value:f}" if value else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _from_units(units: int, places: int) -> Decimal:
    return Decimal(units).scaleb(-places, UNROUNDED)
