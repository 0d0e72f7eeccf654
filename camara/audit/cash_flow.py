"""The money that has come in and gone out, and what falls due next."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from camara.billing.open_items import OpenItem, open_items
from camara.core.calendar import DAY, Month
from camara.core.money import ZERO, total
from camara.db.database import Tx

MONTHS = 6
WEEKS = 5

_WEEK = timedelta(days=7)


@dataclass(frozen=True, slots=True)
class Flow:
    """Both amounts are unsigned. With no `start`, it is what is overdue."""

    start: date | None
    money_in: Decimal
    money_out: Decimal


def monthly_flows(tx: Tx, portfolio: str, today: date) -> list[Flow]:
    """By the bank's own lines."""
    first = Month.of(today) - (MONTHS - 1)
    rows = tx.rows(
        "SELECT to_char(booked_on, 'YYYY-MM'), sum(greatest(amount, 0)), sum(greatest(-amount, 0)) "
        "FROM bank_line WHERE portfolio = :portfolio AND booked_on >= :start AND NOT discarded "
        "GROUP BY 1",
        portfolio=portfolio,
        start=first.first_day,
    )
    found = {month: (ZERO + came, ZERO + went) for month, came, went in rows}
    return [
        Flow(month.first_day, *found.get(str(month), (ZERO, ZERO)))
        for month in first.through(Month.of(today))
    ]


def weekly_dues(tx: Tx, portfolio: str, today: date) -> list[Flow]:
    """Of what has been issued. A held balance is due on no day, nor is what is still withheld."""
    items = [item for item in open_items(tx, portfolio) if item.awaits != "release"]
    monday = today - DAY * today.weekday()

    def due_on(item: OpenItem) -> date:
        return max(item.due_on, today) if item.awaits else item.due_on

    def flow(start: date | None, end: date) -> Flow:
        due = [item for item in items if (start or date.min) <= due_on(item) < end]
        return Flow(
            start,
            total(item.free for item in due if item.side == "receivable"),
            total(item.free for item in due if item.side != "receivable"),
        )

    weeks = [flow(max(today, monday + _WEEK * n), monday + _WEEK * (n + 1)) for n in range(WEEKS)]
    return [flow(None, today), *weeks]
