"""What the products still to be delivered are worth, by contract and in the market."""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import DAY, Month, Span
from camara.core.money import exact
from camara.db.database import Tx
from camara.registry.market_data import MarketData
from camara.registry.versions import NEWEST
from camara.risk.collateral.prices import Prices, refuse_gaps
from camara.settlement.charges import CAPACITY, CELS, ENERGY
from camara.settlement.figures import Figure, given
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.contracts import Portfolio, Seller
from camara.settlement.long_term.pricing import PRODUCTS

_NAMES = {CAPACITY: "capacity_mw", ENERGY: "energy_mwh", CELS: "cels"}


class Volumes:
    """A contract's price is taken as it was indexed for the last month closed."""

    def __init__(
        self, tx: Tx, context: Context, portfolio: Portfolio, on: date, prices: Prices
    ) -> None:
        self._rules, self._on, self._prices, self._gaps = context.rules, on, prices, Gaps()
        done = [each for each in closes(tx, portfolio.name) if each.issued_on <= on]
        self.last_closed = done[-1].period if done else None
        self._indexation = None
        if self.last_closed:
            market = MarketData(tx, portfolio.name, NEWEST)
            self._indexation = market.indexation(
                portfolio, self.last_closed, self._rules, context.calendar, self._gaps
            )

    def at_contract(self, sellers: Sequence[Seller], days: Span) -> dict[str, Fraction]:
        """By product."""
        values = dict.fromkeys(PRODUCTS, Fraction())
        for seller in sellers:
            factor = self._factor(seller)
            for product, terms, _, volume in self._volumes(seller, days):
                values[product] += volume * self._unit_price(terms, product) * factor
        refuse_gaps(self._gaps, self._on)
        return values

    def at_market(self, sellers: Sequence[Seller], days: Span) -> dict[str, Fraction]:
        values, gaps = dict.fromkeys(PRODUCTS, Fraction()), Gaps()
        for seller in sellers:
            for product, _, year, volume in self._volumes(seller, days):
                values[product] += volume * self._prices.price(product, seller.system, year, gaps)
        refuse_gaps(gaps, self._on)
        return values

    def differences(
        self, sellers: Sequence[Seller], days: Span, share: Figure, name: str
    ) -> list[Figure]:
        """For each product, its remaining volume × (contract price − market price)."""
        contract, market = self.at_contract(sellers, days), self.at_market(sellers, days)
        return [
            (
                given(f"{name}_{product.lower()}_at_contract", contract[product])
                - given(f"{name}_{product.lower()}_at_market", market[product])
            )
            * share
            for product in PRODUCTS
            if contract[product] or market[product]
        ]

    def _volumes(self, seller: Seller, days: Span) -> Iterator[tuple[str, Seller, int, Fraction]]:
        for product in PRODUCTS:
            term = days & seller.term(self._rules, product)
            for year in range(term.start.year, (term.end - DAY).year + 1) if term else ():
                whole = Span.year(year)
                for part, terms in seller.stretches(term & whole):
                    if quantity := terms.quantities.of(product):
                        yield product, terms, year, exact(quantity) * len(part) / len(whole)

    def _unit_price(self, terms: Seller, product: str) -> Fraction:
        weights = {each: getattr(self._rules.weights, name) for each, name in _NAMES.items()}
        whole = sum(weights[each] * exact(terms.quantities.of(each)) for each in PRODUCTS)
        return Fraction(exact(terms.annual_price) * weights[product] / whole)

    def _factor(self, seller: Seller) -> Fraction:
        if self._indexation and self.last_closed:
            month = self.last_closed.last_month
            if month >= Month.of(seller.offered_cod):
                return self._indexation.factor(seller, month).value
        return Fraction(1)
