"""Gathering a period's inputs, and handing them to the sellers' formulas."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from camara.billing.results import Results
from camara.config.rules import Rules
from camara.core.calendar import BankCalendar, Month, Span
from camara.core.money import total
from camara.db.database import Tx
from camara.registry.cel_transfers import cel_transfers, cels_by_day, cels_by_year
from camara.registry.market_data import MarketData
from camara.settlement.charges import Outcome
from camara.settlement.closes import Close
from camara.settlement.figures import Figure
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.annual import CARRIED, YearInputs, seller_year
from camara.settlement.long_term.contracts import Portfolio, Seller
from camara.settlement.long_term.energy_balance import carried_into
from camara.settlement.long_term.facts import Facts
from camara.settlement.long_term.monthly import seller_month
from camara.settlement.long_term.output import mean_price
from camara.settlement.long_term.pricing import Pricing
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class Calculator:
    """A portfolio, with the inputs of one version and the results of the closes so far."""

    tx: Tx
    portfolio: Portfolio
    close: Close
    results: Results
    calendar: BankCalendar

    def sellers(self, period: Period, rules: Rules, gaps: Gaps) -> list[Outcome]:
        """Work out each seller's period. The result means nothing unless `gaps` stays empty."""
        market = MarketData(self.tx, self.portfolio.name, self.close.input_version)
        indexation = market.indexation(self.portfolio, period, rules, self.calendar, gaps)
        pricings = [
            Pricing(seller, indexation, rules, self.close.edition)
            for seller in self.portfolio.sellers
        ]
        calculate = self._years if period.annual else self._months
        return list(calculate(period.last_month, pricings, market, gaps))

    def _months(
        self, month: Month, pricings: list[Pricing], market: MarketData, gaps: Gaps
    ) -> Iterator[Outcome]:
        transfers = cel_transfers(
            self.tx, self.portfolio.name, month.days, self.close.input_version
        )
        earlier = self.results.facts(map(Period, Month(month.year, 1).through(month - 1)))
        plants = market.plant_hours(self.portfolio.sellers, month)
        for pricing, hours in zip(pricings, plants, strict=True):
            contract = pricing.seller.contract
            so_far = Facts.summed(earlier[contract])
            of_this_year = cels_by_day(each for each in transfers[contract] if not each.is_late)
            late = total(each.cels for each in transfers[contract] if each.is_late)
            yield seller_month(pricing, month, hours, of_this_year, so_far, gaps, late)

    def _years(
        self, december: Month, pricings: list[Pricing], market: MarketData, gaps: Gaps
    ) -> Iterator[Outcome]:
        year = december.year
        months = self.results.facts(map(Period, Month(year, 1).through(december)))
        last_year = self.results.facts([Period.year(year - 1)])
        left = {n: Fraction(facts.get(CARRIED, 0)) for n, [facts] in last_year.items()}
        carried = carried_into(year, self.portfolio.sellers, left)
        cels = cels_by_year(self.tx, self.portfolio.name, self.close.input_version)
        critical = market.critical_hours(year)
        for pricing in pricings:
            contract = pricing.seller.contract
            inputs = YearInputs(
                months=Facts.summed(months[contract]),
                last_year={CARRIED: str(carried[contract])},
                mean_price=_mean_price_of(pricing.seller, market, gaps),
                cels_by_year=cels[contract],
                critical_hours=critical[pricing.seller.system],
            )
            yield seller_year(pricing, year, inputs)


def _mean_price_of(seller: Seller, market: MarketData, gaps: Gaps) -> Callable[[Span], Figure]:
    return lambda days: mean_price(seller, market.prices(seller.node, days), days, gaps)
