"""A portfolio and its contracts, with the spans of days that their rules speak of."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from camara.config.rules import Rules
from camara.core.calendar import Month, Span, anniversary
from camara.settlement.charges import CAPACITY, CELS, ENERGY


@dataclass(frozen=True, slots=True)
class Quantities:
    """A year's worth of each product."""

    capacity_mw: Decimal
    energy_mwh: Decimal
    cels: Decimal

    def of(self, product: str) -> Decimal:
        return {CAPACITY: self.capacity_mw, ENERGY: self.energy_mwh, CELS: self.cels}[product]


@dataclass(frozen=True, slots=True)
class Seller:
    """`offered_cod` already has any move granted for an authority's delay."""

    contract: int
    party: str
    source: Literal["intermittent", "firm"]
    quantities: Quantities
    annual_price: Decimal
    indexation: Literal["MXN", "USD"]
    offered_cod: date
    actual_cod: date | None
    system: str
    node: str
    price_zone: str
    output_share: Decimal
    # From each date on, only these quantities can be produced. Oldest first.
    partial_operation: tuple[tuple[date, Quantities], ...] = ()

    @property
    def is_metered(self) -> bool:
        return self.source == "intermittent" and self.quantities.energy_mwh > 0

    @property
    def operating(self) -> Span:
        return Span(max(self.offered_cod, self.actual_cod or date.max), date.max)

    def term(self, rules: Rules, product: str = ENERGY) -> Span:
        """The first day is in the term, and the anniversary is not."""
        if product != CELS:
            return Span(self.offered_cod, anniversary(self.offered_cod, rules.terms.energy_years))
        start = max(self.offered_cod, rules.terms.cel_regime_start or date.min)
        return Span(start, anniversary(self.offered_cod, rules.terms.cel_years))

    def late(self, rules: Rules) -> Span:
        return self.term(rules) & Span(date.min, self.operating.start)

    def working_on(self, day: date) -> Quantities:
        """How much of the contract the plant can produce on an operating day."""
        begun = [quantities for start, quantities in self.partial_operation if start <= day]
        return begun[-1] if begun else self.quantities


@dataclass(frozen=True, slots=True)
class Buyer:
    contract: int
    party: str
    kind: str
    # The reference value from each date on. Oldest first.
    reference_values: tuple[tuple[date, Decimal], ...]

    def reference_value(self, month: Month) -> Decimal:
        begun = [value for start, value in self.reference_values if start <= month.first_day]
        return begun[-1] if begun else Decimal(0)


@dataclass(frozen=True, slots=True)
class Portfolio:
    """Its contracts are in order of their numbers, which breaks ties in every split."""

    name: str
    clabe: str
    fee_rate: Decimal
    base_fix: Decimal
    base_us_ppi: Decimal
    base_inpp: Decimal
    sellers: tuple[Seller, ...]
    buyers: tuple[Buyer, ...]

    @property
    def first_month(self) -> Month | None:
        return min((Month.of(seller.offered_cod) for seller in self.sellers), default=None)
