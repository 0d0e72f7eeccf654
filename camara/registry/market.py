"""Readings, prices, factors and indices, as of one version of the inputs."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from camara.core.calendar import Month, Span
from camara.db.database import Tx
from camara.registry.versions import latest
from camara.settlement.long_term.contracts import Seller
from camara.settlement.long_term.output import Hourly, PlantHours

# Rows come oldest version first, so that the newest is the one left in each mapping.
_IN_DAYS = "date >= :start AND date < :end AND version <= :version ORDER BY date, hour, version"


class MarketData:
    """Plants share nodes and zones, so what is read of those is kept."""

    def __init__(self, tx: Tx, portfolio: str, version: int) -> None:
        self._tx = tx
        self._values = {"portfolio": portfolio, "version": version}
        self._prices: dict[tuple[str, Span], Hourly] = {}
        self._factors: dict[tuple[str, Month], dict[int, Decimal]] = {}

    def plant_hours(self, seller: Seller, month: Month) -> PlantHours:
        days = month.days & seller.operating
        if not seller.is_metered or not days:
            return PlantHours()
        mwh: dict[date, dict[int, Decimal]] = defaultdict(dict)
        avoided: dict[date, dict[int, Decimal]] = defaultdict(dict)
        for day, hour, produced, not_produced in self._tx.rows(
            "SELECT date, hour, mwh, avoided_mwh FROM meter "
            f"WHERE portfolio = :portfolio AND contract = :contract AND {_IN_DAYS}",
            contract=seller.contract,
            start=days.start,
            end=days.end,
            **self._values,
        ):
            mwh[day][hour], avoided[day][hour] = produced, not_produced
        prices = self.prices(seller.node, month.days)
        return PlantHours(mwh, avoided, prices, self.factors(seller.price_zone, month))

    def prices(self, node: str, days: Span) -> Hourly:
        """Real-time prices. Day-ahead ones never settle."""
        if (node, days) not in self._prices:
            found: dict[date, dict[int, Decimal]] = defaultdict(dict)
            for day, hour, price in self._tx.rows(
                "SELECT date, hour, price FROM prices "
                f"WHERE market = 'MTR' AND node = :node AND {_IN_DAYS}",
                node=node,
                start=days.start,
                end=days.end,
                **self._values,
            ):
                found[day][hour] = price
            self._prices[node, days] = found
        return self._prices[node, days]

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

    def critical_hours(self, year: int) -> defaultdict[str, list[date]]:
        """The day of each, by system."""
        wanted = latest("critical_hours", "year = :year AND version <= :version")
        found = defaultdict(list)
        for row in self._tx.rows(f"SELECT * FROM {wanted} c", year=year, **self._values):
            found[row.system].append(row.date)
        return found

    def indices(self, series: Collection[str], days: Span) -> dict[tuple[str, date], Decimal]:
        wanted = "series = ANY(:series) AND date >= :start AND date < :end AND version <= :version"
        rows = self._tx.rows(
            f"SELECT series, date, value FROM {latest('indices', wanted)} i",
            series=list(series),
            start=days.start,
            end=days.end,
            **self._values,
        )
        return {(name, day): value for name, day, value in rows}
