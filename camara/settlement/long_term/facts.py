"""What a seller's period leaves for later ones, so that a year need not reread its hours."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from decimal import Decimal, localcontext
from typing import Self

from camara.core.money import UNROUNDED, ZERO


@dataclass(frozen=True, slots=True)
class Facts:
    """Sums over a month, or over several."""

    produced_mwh: Decimal = ZERO
    avoided_mwh: Decimal = ZERO
    after_term_mwh: Decimal = ZERO
    at_prices: Decimal = ZERO
    at_factors: Decimal = ZERO
    energy_paid: Decimal = ZERO
    energy_twelfths: Decimal = ZERO
    cels_paid: Decimal = ZERO
    cel_twelfths: Decimal = ZERO

    @classmethod
    def summed(cls, months: Iterable[Mapping[str, str]]) -> Self:
        sums = dict.fromkeys((each.name for each in fields(cls)), ZERO)
        with localcontext(UNROUNDED):
            for month in months:
                for name, text in month.items():
                    sums[name] += Decimal(text)
        return cls(**sums)

    def written(self) -> dict[str, str]:
        values = ((each.name, getattr(self, each.name)) for each in fields(self))
        return {name: f"{value:f}" for name, value in values if value}
