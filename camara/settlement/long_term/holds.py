"""What is kept back from a seller whose plant is late, or only partly working."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from camara.core.calendar import Span
from camara.core.money import ZERO, exact, total
from camara.settlement.charges import CAPACITY, CELS
from camara.settlement.figures import Figure, added, figure, given, least
from camara.settlement.long_term.contracts import Seller
from camara.settlement.long_term.pricing import PRODUCTS, Pricing


def whole_from(seller: Seller) -> date | None:
    """The day since which the whole plant operates, if that day is known."""
    if seller.actual_cod is None:
        return None
    start: date | None = seller.plant_starts
    for day in sorted({day for day, _ in (*seller.partial_operation, *seller.amendments)}):
        if not seller.working_on(day).covers(seller.on(day).quantities):
            start = None
        elif start is None:
            start = max(day, seller.plant_starts)
    return start


def missing_part_value(pricing: Pricing, days: Span, products: Sequence[str] = PRODUCTS) -> Figure:
    """The scheduled value of what the plant cannot yet produce (Auction Manual 4.5.8)."""
    seller = pricing.seller
    changes = [day for day, _ in seller.partial_operation if day in days]
    values = []
    for start, end in pairwise([days.start, *changes, days.end]):
        working = seller.working_on(start)
        for product in products:
            if (missing := seller.quantities.of(product) - working.of(product)) > 0:
                values.append(pricing.scheduled_value(product, Span(start, end), missing))
    return added(values)


def advance_limit(
    pricing: Pricing,
    year: int,
    *,
    cels: int,
    cel_price: Decimal,
    capacity_mw: Decimal,
    capacity_price: Decimal,
) -> Figure:
    """The most that a late seller may be advanced for a year's deliveries (Manual 4.4.8)."""
    market = given("cels", cels) * given("cel_market_price", cel_price)
    market += given("capacity_mw", capacity_mw) * given("capacity_market_price", capacity_price)
    contract = added([pricing.scheduled_value(each, Span.year(year)) for each in (CELS, CAPACITY)])
    return least(market.named("market_value"), contract.named("contract_value"))


def advance_limit_of_part(
    pricing: Pricing, year: int, *, cel_price: Decimal, capacity_price: Decimal
) -> Figure:
    """The same, for what a partly operating plant delivered in place of its missing part."""
    seller, whole = pricing.seller, Span.year(year)
    days, market = whole & seller.operating, figure(0)
    for product, name, price in ((CELS, "cel", cel_price), (CAPACITY, "capacity", capacity_price)):
        missing = total(
            max(seller.on(day).quantities.of(product) - seller.working_on(day).of(product), ZERO)
            for day in days & seller.term(pricing.rules, product)
        )
        quantity = given(f"missing_{name}", exact(missing) / len(whole))
        market += quantity * given(f"{name}_market_price", price)
    contract = missing_part_value(pricing, days, (CELS, CAPACITY))
    return least(market.named("market_value"), contract.named("contract_value"))
