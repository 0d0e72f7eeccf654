"""Surplus-energy agreements, and the portfolio that holds them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.core.calendar import Month, Span
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.periods import Period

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


@dataclass(frozen=True, slots=True)
class SurplusPortfolio(Portfolio):
    """It has no sellers or buyers, and no annual statement."""

    agreements: tuple[Agreement, ...] = ()

    @property
    def first_month(self) -> Month | None:
        return min((Month.of(each.term.start) for each in self.agreements), default=None)

    @property
    def first_settled(self) -> Month | None:
        return self.first_month

    def after(self, period: Period) -> Period:
        return Period(period.last_month + 1)
