"""The CELs that sellers have handed over, as of any version of the inputs."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.core.calendar import Span
from camara.db.database import Tx
from camara.registry.versions import NEWEST, as_of


@dataclass(frozen=True, slots=True)
class CelTransfer:
    reference: str
    contract: int
    day: date
    cels: Decimal
    # The year whose obligation it meets, if its file said so.
    declared_for: int | None

    @property
    def year(self) -> int:
        return self.declared_for or self.day.year

    @property
    def is_late(self) -> bool:
        """Whether it is for the year before (Auction Manual 4.9.4(a))."""
        return self.year < self.day.year


def cel_transfers(
    tx: Tx, portfolio: str, days: Span, version: int = NEWEST
) -> defaultdict[int, list[CelTransfer]]:
    """Return the transfers of those days, by contract."""
    rows = tx.rows(
        f"SELECT reference, contract, date, cels, year FROM {as_of('cel_transfers')} t "
        "WHERE portfolio = :portfolio AND date >= :start AND date < :end ORDER BY date, reference",
        portfolio=portfolio,
        version=version,
        start=days.start,
        end=days.end,
    )
    found = defaultdict(list)
    for row in rows:
        found[row.contract].append(CelTransfer(*row))
    return found


def cels_by_day(transfers: Iterable[CelTransfer]) -> dict[date, Decimal]:
    found: dict[date, Decimal] = defaultdict(Decimal)
    for each in transfers:
        found[each.day] += each.cels
    return found


def cels_by_year(tx: Tx, portfolio: str, version: int = NEWEST) -> defaultdict[int, dict[int, int]]:
    """Return what was delivered, by contract and by the year that it counts toward."""
    found: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for contract, own in cel_transfers(tx, portfolio, Span(date.min, date.max), version).items():
        for each in own:
            found[contract][each.year] = found[contract].get(each.year, 0) + int(each.cels)
    return found
