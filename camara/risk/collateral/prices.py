"""The rates and price curves in force on a day. One that is missing is never taken as zero."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from camara.context import Context
from camara.core.calendar import DAY, Span
from camara.core.errors import RefusedError
from camara.core.messages import joined, say
from camara.core.money import exact
from camara.db.database import Tx
from camara.registry.market_data import MarketData
from camara.registry.versions import NEWEST, latest
from camara.risk.collateral.arithmetic.exposure import energy_price
from camara.settlement.charges import CAPACITY, CELS, ENERGY
from camara.settlement.figures import Figure, given
from camara.settlement.gaps import Gaps, MissingInputsError

_CURVES = {ENERGY: "energy", CAPACITY: "capacity", CELS: "cel"}


class Prices:
    def __init__(self, tx: Tx, context: Context, on: date) -> None:
        self._tx, self._context, self._on = tx, context, on

    def rate(self, series: str) -> Figure:
        """`UDI` or `FIX`, as it stood some business days before."""
        day, values = self._rates
        if (series, day) not in values:
            gaps = Gaps()
            gaps.add_day("indices", series, day)
            refuse_gaps(gaps, self._on)
        return given(f"{series}({day})", values[series, day])

    def price(self, product: str, system: str, year: int, gaps: Gaps) -> Fraction:
        """Energy with no curve of its own is derived from gas."""
        rules = self._context.rules.exposure
        if (price := self._point(_CURVES[product], system, year)) is not None:
            return exact(price)
        names = ("heat_rate", "variable_cost", *rules.gas_weights) if product == ENERGY else ()
        points = {name: self._point(name, system, year) for name in names}
        known = {name: value for name, value in points.items() if value is not None}
        if known and len(known) == len(names):
            return energy_price(known["heat_rate"], known, known["variable_cost"], rules)
        for name in points.keys() - known.keys() if known else [_CURVES[product]]:
            gaps.add("price_curves", name, str(year))
        return Fraction()

    def _point(self, curve: str, system: str, year: int) -> Decimal | None:
        """A curve with no system serves any that lacks its own."""
        return self._curves.get((curve, system, year), self._curves.get((curve, None, year)))

    @cached_property
    def _rates(self) -> tuple[date, dict[tuple[str, date], Decimal]]:
        day = self._context.calendar.add(self._on, -self._context.rules.collateral.conversion_lag)
        return day, MarketData(self._tx, "", NEWEST).indices(["UDI", "FIX"], Span(day, day + DAY))

    @cached_property
    def _curves(self) -> dict[tuple[str, str | None, int], Decimal]:
        rows = self._tx.rows(
            "SELECT curve, system, year, price "
            f"FROM {latest('price_curves')} c WHERE as_of BETWEEN :oldest AND :on ORDER BY as_of",
            on=self._on,
            oldest=self._on - DAY * self._context.rules.exposure.oldest_curve_days,
        )
        return {(row.curve, row.system, row.year): row.price for row in rows}


class CannotValueError(MissingInputsError):
    def __init__(self, on: date, gaps: Gaps) -> None:
        self.gaps = tuple(gaps.found())
        lines = [
            say("The valuation of {} lacks these inputs:", on),
            *(say("  {}", gap) for gap in self.gaps),
        ]
        RefusedError.__init__(self, joined("\n", lines))


def refuse_gaps(gaps: Gaps, on: date) -> None:
    if gaps.found():
        raise CannotValueError(on, gaps)
