"""How a contract's price moves with the exchange rate and inflation (Auction Manual 4.6)."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

from camara.config.rules import Rules
from camara.core.calendar import DAY, BankCalendar, Month
from camara.core.money import exact
from camara.settlement.figures import Figure, figure, given
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.contracts import Portfolio, Seller

FIX, US_PPI, INPP = "FIX", "US_PPI", "INPP"
SERIES = (FIX, US_PPI, INPP)

# A formula that takes either shows its workings only when it is given figures.
_Number = TypeVar("_Number", Figure, Fraction)


@dataclass(frozen=True, slots=True)
class IndexMonth:
    """The days of a month on which a series has a value, and the sum of those values."""

    days: Collection[int]
    total: Decimal


class Indices:
    """Each series by month. FIX is the mean of the month's values."""

    def __init__(
        self, months: Mapping[tuple[str, Month], IndexMonth], calendar: BankCalendar, gaps: Gaps
    ) -> None:
        self._months = months
        self._means: dict[tuple[str, Month], Fraction] = {}
        self._calendar = calendar
        self._gaps = gaps

    def of(self, series: str, month: Month) -> Figure:
        return given(f"{series}({month})", self.mean(series, month))

    def mean(self, series: str, month: Month) -> Fraction:
        key = series, month
        if (mean := self._means.get(key)) is None:
            found = self._months.get(key)
            self._note_gaps(series, month, found)
            mean = self._means[key] = exact(found.total) / len(found.days) if found else Fraction(1)
        return mean

    def _note_gaps(self, series: str, month: Month, found: IndexMonth | None) -> None:
        if not found:
            self._gaps.add("indices", series, str(month))
        elif series == FIX:
            for number in set(range(1, len(month.days) + 1)).difference(found.days):
                if self._calendar.is_business_day(day := date(month.year, month.number, number)):
                    self._gaps.add_day("indices", series, day)


class Indexation:
    """The factor on each contract's annual price, worked out once for contracts that are alike."""

    def __init__(self, portfolio: Portfolio, indices: Indices, rules: Rules) -> None:
        self.indices = indices
        self._portfolio = portfolio
        self._weights = rules.indexation
        self._factors: dict[tuple[str, Month, Month], dict[Month, Fraction]] = {}
        self._steps: dict[tuple[str, Month], Fraction] = {}
        self._figures: dict[tuple[str, date, Month], Figure] = {}

    def factor(self, seller: Seller, month: Month) -> Figure:
        key = (seller.indexation, seller.offered_cod, month)
        if key not in self._figures:
            self._figures[key] = self._factor(seller, month)
        return self._figures[key]

    def _factor(self, seller: Seller, month: Month) -> Figure:
        name = f"index_factor({month})"
        if month == Month.of(seller.offered_cod):
            return self._initial(seller).named(name)
        before = given(f"index_factor({month - 1})", self._cumulative(seller, month - 1))
        step = self._step(seller.indexation, month, self.indices.of, figure)
        return (before * step).named(name)

    def _cumulative(self, seller: Seller, month: Month) -> Fraction:
        first = Month.of(seller.offered_cod)
        key = (seller.indexation, first, Month.of(seller.offered_cod - DAY))
        if key not in self._factors:
            self._factors[key] = {first: self._initial(seller).value}
        factors = self._factors[key]
        for later in (next(reversed(factors)) + 1).through(month):
            link = seller.indexation, later
            if link not in self._steps:
                self._steps[link] = self._step(*link, self.indices.mean, exact)
            factors[later] = factors[later - 1] * self._steps[link]
        return factors[month]

    def _initial(self, seller: Seller) -> Figure:
        """From the bids to the offered COD, the same for both kinds of indexation."""
        bids, eve = self._portfolio, Month.of(seller.offered_cod - DAY)
        return self._blend(
            figure,
            self.indices.of(FIX, Month.of(seller.offered_cod) - 1)
            / given("base_fix", bids.base_fix),
            self.indices.of(US_PPI, eve) / given("base_us_ppi", bids.base_us_ppi),
            self.indices.of(INPP, eve) / given("base_inpp", bids.base_inpp),
        )

    def _step(
        self,
        indexation: str,
        month: Month,
        index: Callable[[str, Month], _Number],
        number: Callable[[Decimal], _Number],
    ) -> _Number:
        """What the factor of the month before is multiplied by."""
        last, earlier, weights = month - 1, month - 2, self._weights
        if indexation == "USD":
            changes = [index(series, last) / index(series, earlier) for series in SERIES]
            return self._blend(number, *changes)
        inflation = index(INPP, last) / index(INPP, earlier)
        return number(weights.peso_fixed) + inflation * number(weights.peso_inflation)

    def _blend(
        self,
        number: Callable[[Decimal], _Number],
        exchange: _Number,
        us_inflation: _Number,
        inflation: _Number,
    ) -> _Number:
        return (
            number(self._weights.exchange_rate) * exchange
            + number(self._weights.exchange_rate_and_us_inflation) * exchange * us_inflation
            + number(self._weights.mexican_inflation) * inflation
        )
