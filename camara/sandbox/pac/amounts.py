"""Reading a CFDI's numbers, and the SAT's arithmetic on them (Anexo 20)."""

import re
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_HALF_UP, Decimal, localcontext

from camara.integrations.xml import Element
from camara.sandbox.pac.values import RejectedError

CENTAVO = Decimal("0.01")

_NUMBER = re.compile(r"[0-9]{1,18}(\.[0-9]{1,10})?")
_HAIR = Decimal("1e-12")


def require(holds: bool, code: str, reason: str) -> None:
    if not holds:
        raise RejectedError(code, reason)


def under(parent: Element, path: str) -> list[Element]:
    """The elements at a path of names, in whatever namespace."""
    return parent.findall("/".join(f"{{*}}{name}" for name in path.split("/")))


def number(element: Element, name: str, default: str = "") -> Decimal:
    text = element.get(name, default)
    require(bool(_NUMBER.fullmatch(text)), "301", f"{name} falta o no es un número")
    return Decimal(text)


def total(elements: Iterable[Element], name: str) -> Decimal:
    return sum((number(each, name, "0") for each in elements), Decimal(0))


def rounded(value: Decimal, unit: Decimal = CENTAVO) -> Decimal:
    return value.quantize(unit, ROUND_HALF_UP)


def is_product(amount: Decimal, *measured: Decimal, rate: Decimal = Decimal(1)) -> bool:
    """Each measured factor may be off by half its last digit, and the limits round outwards."""
    with localcontext(prec=80):
        low = high = rate
        for factor in measured:
            half = Decimal(1).scaleb(int(factor.as_tuple().exponent)) / 2
            low *= max(factor - half, Decimal(0))
            high *= factor + half - _HAIR
        return low.quantize(amount, ROUND_DOWN) <= amount <= high.quantize(amount, ROUND_CEILING)


def by_rate(taxes: Iterable[Element], suffix: str = "") -> dict[object, list[Element]]:
    """A payment complement's attributes end in `DR` or `P`."""
    groups: dict[object, list[Element]] = {}
    for tax in taxes:
        kind = (tax.get(f"Impuesto{suffix}"), tax.get(f"TipoFactor{suffix}"))
        groups.setdefault((*kind, number(tax, f"TasaOCuota{suffix}", "0")), []).append(tax)
    return groups
