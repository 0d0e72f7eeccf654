"""A portfolio and its contracts, with the spans of days that their rules speak of."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Literal

from camara.config.rules import Rules
from camara.core.calendar import Month, Span, anniversary
from camara.core.errors import RefusedError
from camara.settlement.charges import CAPACITY, CELS, ENERGY


@dataclass(frozen=True, slots=True)
class Quantities:
    """A year's worth of each product."""

    capacity_mw: Decimal
    energy_mwh: Decimal
    cels: Decimal

    def of(self, product: str) -> Decimal:
        return {CAPACITY: self.capacity_mw, ENERGY: self.energy_mwh, CELS: self.cels}[product]

    def covers(self, other: "Quantities") -> bool:
        return all(self.of(product) >= other.of(product) for product in (CAPACITY, ENERGY, CELS))


@dataclass(frozen=True, slots=True)
class Terms:
    """What an amendment or a partial assignment can change. The price is before indexation."""

    quantities: Quantities
    annual_price: Decimal
    output_share: Decimal


@dataclass(frozen=True, slots=True)
class Deferred:
    """What a contract carries into a year. The CELs have already grown, and the energy has not."""

    energy_mwh: Decimal = Decimal(0)
    cels_once: int = 0
    cels_twice: int = 0


@dataclass(frozen=True, slots=True)
class Seller:
    """`offered_cod` already has any move granted for an authority's delay.

    The quantities, price and output share are those first signed. `on` gives a day's.
    """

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
    # The terms from the first of each of these months on. Oldest first.
    amendments: tuple[tuple[date, Terms], ...] = ()
    # An assignee's or a novated contract begins late, and a reserved one not at all.
    begins: date = date.min
    # It is terminated on this day, unless there is an assignee who carries it on.
    ends: date = date.max
    assignee: int | None = None
    # What a contract that was novated or taken over brings with it into its first year.
    opening: Deferred = Deferred()

    @property
    def terms(self) -> Terms:
        return Terms(self.quantities, self.annual_price, self.output_share)

    @property
    def is_reserved(self) -> bool:
        return self.begins == date.max

    @property
    def terminated_on(self) -> date:
        return self.ends if self.assignee is None else date.max

    @property
    def is_metered(self) -> bool:
        return self.source == "intermittent" and self.quantities.energy_mwh > 0

    @property
    def plant_starts(self) -> date:
        return max(self.offered_cod, self.actual_cod or date.max)

    @property
    def operating(self) -> Span:
        return Span(max(self.plant_starts, self.begins), self.ends)

    def on(self, day: date) -> "Seller":
        """The contract with the terms in force on that day. It can still be asked for another."""
        if not self.amendments:
            return self
        history = {date.min: self.terms} | dict(self.amendments)
        terms = history[max(start for start in history if start <= day)]
        return replace(
            self,
            quantities=terms.quantities,
            annual_price=terms.annual_price,
            output_share=terms.output_share,
            amendments=tuple(history.items()),
        )

    def stretches(self, days: Span) -> Iterator[tuple[Span, "Seller"]]:
        """The days, cut wherever the terms change."""
        cuts = [start for start, _ in self.amendments if days.start < start < days.end]
        for start, end in pairwise([days.start, *cuts, days.end]):
            yield Span(start, end), self.on(start)

    def term(self, rules: Rules, product: str = ENERGY) -> Span:
        """The first day is in the term, and the anniversary is not."""
        start, years = self.offered_cod, rules.terms.energy_years
        if product == CELS:
            start = max(start, rules.terms.cel_regime_start or date.min)
            years = rules.terms.cel_years
        return Span(start, anniversary(self.offered_cod, years)) & Span(self.begins, self.ends)

    def late(self, rules: Rules) -> Span:
        return self.term(rules) & Span(date.min, self.plant_starts)

    def working_on(self, day: date) -> Quantities:
        """How much of the contract the plant can produce on an operating day."""
        for start, working in reversed(self.partial_operation):
            if start <= day:
                # A plant that was recorded as whole stays so, whatever is amended later.
                if not working.covers(self.on(start).quantities):
                    return working
                break
        return self.on(day).quantities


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
    # The operating fee's rate from each date on. Oldest first.
    fee_rates: tuple[tuple[date, Decimal], ...]
    base_fix: Decimal
    base_us_ppi: Decimal
    base_inpp: Decimal
    sellers: tuple[Seller, ...]
    buyers: tuple[Buyer, ...]

    def fee_rate(self, month: Month) -> Decimal:
        begun = [rate for start, rate in self.fee_rates if start <= month.first_day]
        if not begun:
            raise RefusedError(
                "{} has no fee rate for {}. Import it in the portfolios table.", self.name, month
            )
        return begun[-1]

    @property
    def first_month(self) -> Month | None:
        """That of the earliest offered COD, from which prices are indexed."""
        return min((Month.of(seller.offered_cod) for seller in self.sellers), default=None)

    @property
    def first_settled(self) -> Month | None:
        """It is later than `first_month` if the portfolio's earlier years are not in the books."""
        begun = (seller for seller in self.sellers if not seller.is_reserved)
        return min((Month.of(max(each.offered_cod, each.begins)) for each in begun), default=None)
