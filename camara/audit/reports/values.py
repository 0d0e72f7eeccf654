"""What a report is asked for, and what it gives back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import CENTAVO_PLACES, rounded
from camara.settlement.charges import PRODUCT_PLACES

Cells = tuple[str | int | Decimal | date | None, ...]

# Begins a query that takes `Scope.values`. The planner inlines `seen`, so that its indexes serve.
WITH_SEEN = """
WITH seen AS NOT MATERIALIZED (
    SELECT * FROM journal_entry WHERE portfolio = :portfolio AND effective_on <= :on
    AND recorded_at <= coalesce(CAST(:known_at AS timestamptz), 'infinity')
)"""


@dataclass(frozen=True, slots=True)
class Scope:
    """A portfolio's entries that count by `on`, of those recorded by `known_at`."""

    portfolio: str
    on: date
    known_at: datetime | None = None

    @property
    def values(self) -> dict[str, object]:
        return {"portfolio": self.portfolio, "on": self.on, "known_at": self.known_at}

    def __str__(self) -> str:
        known = say(", as known at {}", self.known_at.isoformat()) if self.known_at else ""
        return say("{} on {}{}", self.portfolio, self.on, known)


@dataclass(frozen=True, slots=True)
class Report:
    """`rows` may be read only once, and before the transaction ends."""

    title: str
    columns: Sequence[str]
    rows: Iterable[Cells]
    # Kept apart, so that whoever sums a column does not count it twice.
    totals: Sequence[Cells] = ()


def in_places(amount: Decimal, commodity: str) -> Decimal:
    """With its commodity's decimals. The journal holds no finer amount, so nothing is lost."""
    return rounded(amount, PRODUCT_PLACES.get(commodity, CENTAVO_PLACES))


def debit_and_credit(amount: Decimal) -> tuple[Decimal | None, Decimal | None]:
    return amount if amount > 0 else None, amount.copy_negate() if amount < 0 else None


def check_order(start: date | None, end: date | None) -> None:
    if start and end and start > end:
        raise InputError("The first day, {}, is after the last, {}.", start, end)
