"""How a contract's price moves with the exchange rate and inflation (Auction Manual 4.6)."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.config.rules import Rules
from camara.core.calendar import DAY, BankCalendar, Month
from camara.core.money import exact
from camara.settlement.figures import Figure, figure, given
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.contracts import Portfolio, Seller

FIX, US_PPI, INPP = "FIX", "US_PPI", "INPP"
SERIES = (FIX, US_PPI, INPP)


class Indices:
    """Each series by month. FIX is the mean of the month's values."""

    def __init__(
        self, values: Mapping[tuple[str, date], Decimal], calendar: BankCalendar, gaps: Gaps
    ) -> None:
        self._by_month: dict[tuple[str, Month], dict[date, Decimal]] = defaultdict(dict)
        for (series, day), value in values.items():
            self._by_month[series, Month.of(day)][day] = value
        self._means: dict[tuple[str, Month], Figure] = {}
        self._calendar = calendar
        self._gaps = gaps

    def of(self, series: str, month: Month) -> Figure:
        if (series, month) not in self._means:
            values = self._by_month[series, month]
            self._note_gaps(series, month, values)
            mean = sum(map(exact, values.values()), Fraction()) / len(values) if values else 1
            self._means[series, month] = given(f"{series}({month})", mean)
        return self._means[series, month]

    def change(self, series: str, month: Month) -> Figure:
        """The ratio that moves the price of `month`."""
        return self.of(series, month - 1) / self.of(series, month - 2)

    def _note_gaps(self, series: str, month: Month, values: Mapping[date, Decimal]) -> None:
        if not values:
            self._gaps.add("indices", series, str(month))
        elif series == FIX:
            for day in month.days:
                if day not in values and self._calendar.is_business_day(day):
                    self._gaps.add_day("indices", series, day)


class Indexation:
    """The factor on each contract's annual price, worked out once for contracts that are alike."""

    def __init__(self, portfolio: Portfolio, indices: Indices, rules: Rules) -> None:
        self.indices = indices
        self._portfolio = portfolio
        self._weights = rules.indexation
        self._factors: dict[tuple[str, Month, Month], dict[Month, Fraction]] = {}
        self._steps: dict[tuple[str, Month], Figure] = {}

    def factor(self, seller: Seller, month: Month) -> Figure:
        name = f"index_factor({month})"
        if month == Month.of(seller.offered_cod):
            return self._initial(seller).named(name)
        before = given(f"index_factor({month - 1})", self._cumulative(seller, month - 1))
        return (before * self._step(seller.indexation, month)).named(name)

    def _cumulative(self, seller: Seller, month: Month) -> Fraction:
        first = Month.of(seller.offered_cod)
        key = (seller.indexation, first, Month.of(seller.offered_cod - DAY))
        if key not in self._factors:
            self._factors[key] = {first: self._initial(seller).value}
        factors = self._factors[key]
        for later in (next(reversed(factors)) + 1).through(month):
            factors[later] = factors[later - 1] * self._step(seller.indexation, later).value
        return factors[month]

    def _initial(self, seller: Seller) -> Figure:
        """From the bids to the offered COD, the same for both kinds of indexation."""
        bids, eve = self._portfolio, Month.of(seller.offered_cod - DAY)
        return self._blend(
            self.indices.of(FIX, Month.of(seller.offered_cod) - 1)
            / given("base_fix", bids.base_fix),
            self.indices.of(US_PPI, eve) / given("base_us_ppi", bids.base_us_ppi),
            self.indices.of(INPP, eve) / given("base_inpp", bids.base_inpp),
        )

    def _step(self, indexation: str, month: Month) -> Figure:
        if (indexation, month) not in self._steps:
            if indexation == "USD":
                step = self._blend(*(self.indices.change(series, month) for series in SERIES))
            else:
                inflation = self.indices.change(INPP, month)
                step = figure(self._weights.peso_fixed) + inflation * self._weights.peso_inflation
            self._steps[indexation, month] = step
        return self._steps[indexation, month]

    def _blend(self, exchange: Figure, us_inflation: Figure, inflation: Figure) -> Figure:
        return (
            figure(self._weights.exchange_rate) * exchange
            + figure(self._weights.exchange_rate_and_us_inflation) * exchange * us_inflation
            + figure(self._weights.mexican_inflation) * inflation
        )
