"""Readings, prices, factors and indices, as of one version of the inputs."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from camara.config.rules import Rules
from camara.core.calendar import BankCalendar, Month, Span
from camara.db.database import Tx
from camara.registry.versions import as_of
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.contracts import Portfolio, Seller
from camara.settlement.long_term.indexation import SERIES, Indexation, IndexMonth, Indices
from camara.settlement.long_term.output import Hourly, PlantHours
from camara.settlement.periods import Period

_INDICES = f"{as_of('indices')} i WHERE series = ANY(:series) AND date >= :start AND date < :end"
# A day's values come as lists in text, since a row for each hour costs far more to fetch. Rows
# come oldest version first, so that the newest is the one left in each mapping.
_READINGS = """
SELECT contract, date, hours, mwh, avoided_mwh
FROM unnest(CAST(:contracts AS smallint[]), CAST(:starts AS date[]), CAST(:ends AS date[]))
     AS plant (contract, start, stop),
LATERAL (
    SELECT date, version, array_to_string(array_agg(hour), ' ') AS hours,
           array_to_string(array_agg(mwh), ' ') AS mwh,
           array_to_string(array_agg(avoided_mwh), ' ') AS avoided_mwh
    FROM meter WHERE portfolio = :portfolio AND contract = plant.contract
    AND date >= start AND date < stop AND version <= :version GROUP BY date, version
) day ORDER BY version
"""
_PRICES = """
SELECT wanted.node, date, hours, prices FROM unnest(CAST(:nodes AS text[])) AS wanted (node),
LATERAL (
    SELECT date, version, array_to_string(array_agg(hour), ' ') AS hours,
           array_to_string(array_agg(price), ' ') AS prices
    FROM prices WHERE market = 'MTR' AND node = wanted.node AND date >= :start AND date < :end
    AND version <= :version GROUP BY date, version
) day ORDER BY version
"""


class MarketData:
    """Plants share nodes and zones, so what is read of those is kept."""

    def __init__(self, tx: Tx, portfolio: str, version: int) -> None:
        self._tx = tx
        self._values = {"portfolio": portfolio, "version": version}
        self._prices: dict[tuple[str, Span], Hourly] = {}
        self._factors: dict[tuple[str, Month], dict[int, Decimal]] = {}

    def plant_hours(self, sellers: Sequence[Seller], month: Month) -> Iterator[PlantHours]:
        """Each seller's, in turn. Only those of the one at hand are held as numbers."""
        spans = {each.contract: month.days & each.operating for each in sellers if each.is_metered}
        spans = {contract: days for contract, days in spans.items() if days}
        readings = defaultdict(list)
        for contract, *day in self._tx.rows(
            _READINGS,
            contracts=list(spans),
            starts=[days.start for days in spans.values()],
            ends=[days.end for days in spans.values()],
            **self._values,
        ):
            readings[contract].append(day)
        self._read_prices({each.node for each in sellers if each.contract in spans}, month.days)
        for seller in sellers:
            if seller.contract not in spans:
                yield PlantHours()
                continue
            mwh: dict[date, dict[int, Decimal]] = defaultdict(dict)
            avoided: dict[date, dict[int, Decimal]] = defaultdict(dict)
            for day, hours, produced, not_produced in readings[seller.contract]:
                mwh[day].update(_by_hour(hours, produced))
                avoided[day].update(_avoided(hours, not_produced))
            prices = self.prices(seller.node, month.days)
            yield PlantHours(mwh, avoided, prices, self.factors(seller.price_zone, month))

    def prices(self, node: str, days: Span) -> Hourly:
        """Real-time prices. Day-ahead ones never settle."""
        self._read_prices({node}, days)
        return self._prices[node, days]

    def _read_prices(self, nodes: set[str], days: Span) -> None:
        """Read those not read yet, in one query however many they are."""
        found = {
            node: defaultdict[date, dict[int, Decimal]](dict)
            for node in nodes
            if (node, days) not in self._prices
        }
        if found:
            for node, day, hours, prices in self._tx.rows(
                _PRICES, nodes=list(found), start=days.start, end=days.end, **self._values
            ):
                found[node][day].update(_by_hour(hours, prices))
            self._prices |= {(node, days): each for node, each in found.items()}

    def factors(self, zone: str, month: Month) -> dict[int, Decimal]:
        """A year past the zone's table takes the table's last year."""
        if (zone, month) not in self._factors:
            of_zone = "portfolio = :portfolio AND price_zone = :zone AND version <= :version"
            rows = self._tx.rows(
                f"SELECT hour, factor FROM hourly_factors WHERE {of_zone} AND month = :month "
                f"AND year = least(:year, (SELECT max(year) FROM hourly_factors WHERE {of_zone})) "
                "ORDER BY version",
                zone=zone,
                year=month.year,
                month=month.number,
                **self._values,
            )
            self._factors[zone, month] = {row.hour: row.factor for row in rows}
        return self._factors[zone, month]

    def indexation(
        self, portfolio: Portfolio, period: Period, rules: Rules, calendar: BankCalendar, gaps: Gaps
    ) -> Indexation:
        """Read the indices that price a portfolio, from before its first month through a period."""
        first = (portfolio.first_month or period.last_month) - 1
        months = self.index_months(SERIES, Span(first.first_day, period.days.end))
        return Indexation(portfolio, Indices(months, calendar, gaps), rules)

    def critical_hours(self, year: int) -> defaultdict[str, list[date]]:
        """The day of each, by system."""
        sql = f"SELECT system, date FROM {as_of('critical_hours')} c WHERE year = :year"
        found = defaultdict(list)
        for row in self._tx.rows(sql, year=year, **self._values):
            found[row.system].append(row.date)
        return found

    def indices(self, series: Collection[str], days: Span) -> dict[tuple[str, date], Decimal]:
        rows = self._of_indices(f"SELECT series, date, value FROM {_INDICES}", series, days)
        return {(name, day): value for name, day, value in rows}

    def index_months(
        self, series: Collection[str], days: Span
    ) -> dict[tuple[str, Month], IndexMonth]:
        rows = self._of_indices(
            "SELECT series, min(date), array_agg(CAST(date_part('day', date) AS int)), sum(value) "
            f"FROM {_INDICES} GROUP BY series, date_trunc('month', CAST(date AS timestamp))",
            series,
            days,
        )
        return {(name, Month.of(day)): IndexMonth(*found) for name, day, *found in rows}

    def _of_indices(
        self, query: str, series: Collection[str], days: Span
    ) -> Sequence[Sequence[Any]]:
        span = {"start": days.start, "end": days.end}
        return self._tx.rows(query, series=list(series), **span, **self._values)


@lru_cache(maxsize=64)
def _hours(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split()))


def _by_hour(hours: str, values: str) -> Iterator[tuple[int, Decimal]]:
    return zip(_hours(hours), map(Decimal, values.split()), strict=True)


@lru_cache(maxsize=64)
def _avoided(hours: str, values: str) -> Mapping[int, Decimal]:
    """Most days avoid nothing, so most are the same."""
    return dict(_by_hour(hours, values))
