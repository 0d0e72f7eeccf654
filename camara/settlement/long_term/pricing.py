"""What each of a seller's products is worth in a month (Auction Manual 4.5.5)."""

from dataclasses import dataclass, field
from decimal import Decimal

from camara.config.rules import Rules
from camara.core.calendar import DAY, Month, Span
from camara.settlement.charges import CAPACITY, CELS, ENERGY
from camara.settlement.editions import CURRENT_EDITION, Edition
from camara.settlement.figures import Figure, added, figure, given
from camara.settlement.long_term.contracts import Seller
from camara.settlement.long_term.indexation import Indexation

PRODUCTS = (CAPACITY, ENERGY, CELS)
_QUANTITY_NAMES = {CAPACITY: "capacity_mw", ENERGY: "energy_mwh", CELS: "cels"}


@dataclass(frozen=True, slots=True)
class Pricing:
    """No index is asked for until a product has days to be priced on."""

    seller: Seller
    indexation: Indexation
    rules: Rules
    edition: Edition = CURRENT_EDITION
    # A month's charges, facts and annexes ask for the same few prices again and again.
    _prices: dict[Month, Figure] = field(default_factory=dict, init=False, compare=False)
    _per_weight: dict[Month, Figure] = field(default_factory=dict, init=False, compare=False)
    _per_unit: dict[tuple[str, Month], Figure] = field(
        default_factory=dict, init=False, compare=False
    )

    def price(self, month: Month) -> Figure:
        if month not in self._prices:
            offered = given("annual_price", self.seller.on(month.first_day).annual_price)
            indexed = offered * self.indexation.factor(self.seller, month)
            self._prices[month] = indexed.named(f"price({month})")
        return self._prices[month]

    def unit_price(self, product: str, month: Month) -> Figure:
        if (product, month) not in self._per_unit:
            per_unit = self._price_per_weight(month) * self._weight(product)
            self._per_unit[product, month] = per_unit.named(f"price_per_{product.lower()}({month})")
        return self._per_unit[product, month]

    def scheduled_value(self, product: str, days: Span, missing: Decimal | None = None) -> Figure:
        """Value those of the days that lie in the product's term. A month is a twelfth of a year.

        Given a yearly quantity that is `missing`, value that in place of the contract's.
        """
        days &= self.seller.term(self.rules, product)
        if not days:
            return figure(0)
        values = []
        for month in Month.of(days.start).through(Month.of(days.end - DAY)):
            yearly, name = self._quantity(product, month), f"scheduled_{product.lower()}({month})"
            if missing is not None:
                yearly = given(f"missing_{_QUANTITY_NAMES[product]}", missing)
                name = f"missing_part_{product.lower()}({(days & month.days).start})"
            if not yearly.value:
                continue
            value = self.unit_price(product, month) * yearly / 12
            if (counted := len(days & month.days)) < len(month.days):
                value = value * given("days", counted) / given("days_in_month", len(month.days))
            values.append(value.named(name))
        return added(values)

    def _price_per_weight(self, month: Month) -> Figure:
        if month not in self._per_weight:
            parts = [figure(self._weight(each)) * self._quantity(each, month) for each in PRODUCTS]
            whole = added(parts).named(f"W({month})" if self.seller.amendments else "W")
            self._per_weight[month] = self.price(month) / whole
        return self._per_weight[month]

    def _quantity(self, product: str, month: Month) -> Figure:
        quantities = self.seller.on(month.first_day).quantities
        return given(_QUANTITY_NAMES[product], quantities.of(product))

    def _weight(self, product: str) -> int:
        weight: int = getattr(self.rules.weights, _QUANTITY_NAMES[product])
        return weight
