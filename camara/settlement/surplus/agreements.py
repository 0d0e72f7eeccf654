"""Surplus-energy agreements, and their deliveries."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.core.calendar import Span

# The supplier's side of agreement 007 is contract 507.
SUPPLIER_OFFSET = 500


@dataclass(frozen=True, slots=True)
class Agreement:
    number: int
    holder: str
    supplier: str
    term: Span
    renewable: bool = False
    efficiency: Decimal | None = None
    system: str = "SIN"
    # Whether an hour with no row is one with no delivery, and not one that is missing.
    sparse: bool = False

    def is_efficient(self, rules: Rules) -> bool:
        """Clause 18."""
        return self.renewable or (self.efficiency or 0) > rules.surplus.efficient_above


@dataclass(frozen=True, slots=True)
class Delivery:
    day: date
    hour: int
    mode: str
    scheduled_mwh: Decimal
    delivered_mwh: Decimal
    offered_price: Decimal
    ctcp: Decimal
