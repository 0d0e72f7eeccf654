"""Backdated statements, which in production are history until a person releases them.

Their documents may have been invoiced and paid long ago, by other means. So until then none is
stamped, notified or counted overdue.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.access.actions import record
from camara.context import Context
from camara.core.errors import NotFoundError
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger


@dataclass(frozen=True, slots=True)
class Backdated:
    period: str
    issued: date
    statements: int
    # Releasing the period has the house stamp this many CFDIs.
    to_stamp: int
    to_collect: Decimal


def backdated_periods(tx: Tx, portfolio: str) -> list[Backdated]:
    """Return the periods that wait to be released, oldest first."""
    rows = tx.rows(
        """
        SELECT period, min(issued_on), count(DISTINCT s.fuec), count(*) FILTER (WHERE by_house),
               coalesce(sum(open) FILTER (WHERE side = 'receivable'), 0.00)
        FROM open_item i JOIN document d ON (d.portfolio, d.fuf) = (i.portfolio, i.folio)
        JOIN statement s ON (s.portfolio, s.fuec) = (i.portfolio, i.fuec)
        WHERE i.portfolio = :portfolio AND awaits = 'release' GROUP BY 1 ORDER BY min(s.close)
        """,
        portfolio=portfolio,
    )
    return [Backdated(*row) for row in rows]


def release_period(tx: Tx, context: Context, portfolio: str, period: str) -> Backdated | None:
    """Let a period's documents go out, with the usual days to pay what is still owed.

    Return nothing if it does not wait, as when it is released twice.
    """
    lock_ledger(tx, portfolio)
    key = {"portfolio": portfolio, "period": period}
    closed = "SELECT FROM closed_period WHERE (portfolio, period) = (:portfolio, :period)"
    if not tx.rows(closed, **key):
        raise NotFoundError("{} has not closed {}.", portfolio, period)
    waiting = next((n for n in backdated_periods(tx, portfolio) if n.period == period), None)
    if waiting is None:
        return None
    tx.run(
        """
        UPDATE open_item i SET
            awaits = CASE WHEN by_house AND side = 'receivable' THEN 'stamp' END,
            due_on = greatest(i.due_on, CASE side WHEN 'receivable' THEN CAST(:due AS date) END)
        FROM document d JOIN statement s USING (portfolio, fuec, close)
        WHERE (d.portfolio, d.fuf) = (i.portfolio, i.folio) AND awaits = 'release'
        AND (i.portfolio, period) = (:portfolio, :period)
        """,
        due=context.rulebook(tx, portfolio).time_to_pay(context.today),
        **key,
    )
    record(tx, context.actor, "release backdated period", portfolio, period=period)
    return waiting
