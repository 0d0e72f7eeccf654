"""Locked months. They are the same in every ledger, and PostgreSQL refuses an entry in one."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from camara.core.calendar import Month
from camara.db.database import Tx
from camara.ledger.entries import Entry


def first_open_day(tx: Tx) -> date:
    """Return `date.min` if no month has ever been locked."""
    day: date = tx.value("SELECT first_open_day()")
    return day


def hold_locks(tx: Tx) -> None:
    """Have no one else lock or reopen a month until the transaction ends."""
    tx.lock("locked months")


def open_only_from(tx: Tx, month: Month, actor: str, request: int | None = None) -> None:
    """Lock all that is before a month. To go back takes a request."""
    tx.insert("month_lock", open_from=month.first_day, actor=actor, request=request)


def effective_days(tx: Tx, portfolio: str, open_from: date) -> Callable[[Entry], date]:
    """Return what gives an entry's effective day: its own, unless it comes late.

    Once a month is reopened, what follows from an entry that came late still stays beside it.
    """
    sql = "SELECT cause, max(effective_on) FROM journal_entry "
    sql += "WHERE portfolio = :p AND real_on IS NOT NULL AND effective_on > :day GROUP BY 1"
    late = (
        dict(map(tuple, tx.rows(sql, p=portfolio, day=open_from))) if open_from > date.min else {}
    )
    return lambda entry: max(entry.effective_on, late.get(entry.cause, open_from))


def posted_late(tx: Tx, portfolio: str, account: str, on: date) -> Decimal:
    """Sum an account's postings that had really happened by a day, but count on a later one."""
    sql = "SELECT coalesce(sum(amount), 0) FROM journal_entry JOIN posting USING (portfolio, seq) "
    sql += "WHERE portfolio = :p AND real_on <= :on AND effective_on > :on AND account = :account"
    return Decimal(tx.value(sql, p=portfolio, on=on, account=account))
