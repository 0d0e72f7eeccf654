"""The DIOT's batch file, in its layout from 2025."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from camara.core.money import ZERO, rounded

_FIELDS = 54
# The layout's fields are those of this rate.
GENERAL_RATE = Decimal("0.16")


@dataclass(frozen=True, slots=True)
class Supplier:
    """What a domestic supplier was paid in a month. Any amount may be below zero."""

    rfc: str
    base: Decimal = ZERO
    refunds: Decimal = ZERO
    iva: Decimal = ZERO
    at_zero: Decimal = ZERO
    not_subject: Decimal = ZERO

    @property
    def creditable(self) -> int:
        return self.fields[22]

    @property
    def fields(self) -> dict[int, int]:
        """Its amounts by field, in whole pesos with no sign. What came back is a refund."""
        base = _pesos(self.base - min(self.refunds, ZERO))
        return {
            12: base,
            13: _pesos(self.refunds - min(self.base, ZERO)),
            22: min(_pesos(self.iva), _pesos(base * GENERAL_RATE)),
            51: _pesos(self.at_zero),
            52: _pesos(self.not_subject),
        }


def diot_text(suppliers: Iterable[Supplier]) -> str:
    lines = []
    for each in suppliers:
        amounts = {place: str(amount) for place, amount in each.fields.items() if amount}
        # A domestic supplier, other operations, and whose CFDIs were given effect.
        fields = {1: "04", 2: "85", 3: each.rfc, **amounts, _FIELDS: "01"}
        lines += ["|".join(fields.get(n, "") for n in range(1, _FIELDS + 1))] if amounts else []
    return "".join(f"{line}\r\n" for line in lines)


def _pesos(amount: Decimal) -> int:
    return int(rounded(max(amount, ZERO), 0))
