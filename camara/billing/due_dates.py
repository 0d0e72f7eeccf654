"""Moving what is open to a later day. The statement stays as it was issued."""

from collections.abc import Collection
from datetime import date

from camara.billing.open_items import OpenItem, items_named
from camara.context import Context
from camara.core.messages import say
from camara.db.database import Tx
from camara.notices import raise_notice

# Interest that has been billed was counted from the due date, which must then stay.
_MAY_MOVE = """NOT EXISTS (
    SELECT FROM interest_billed b WHERE (b.portfolio, b.folio) = (i.portfolio, i.folio)
)"""


def due_if_stamped(tx: Tx, context: Context, portfolio: str, folio: str, day: date) -> date:
    """Return the day on which a document falls due, if the house stamps it on that one."""
    item = _item(tx, portfolio, folio)
    if item.awaits != "stamp":
        return item.due_on
    sql = "SELECT issued_on FROM statement WHERE (portfolio, fuec) = (:portfolio, :fuec)"
    is_late = day > tx.value(sql, portfolio=portfolio, fuec=item.fuec)
    due_on = context.rulebook(tx, portfolio).time_to_pay(day)
    return max(item.due_on, due_on) if is_late else item.due_on


def note_stamped(tx: Tx, context: Context, portfolio: str, folio: str, day: date) -> None:
    """Let a debt fall due, now that its party has the invoice. The caller has locked the ledger."""
    item = _item(tx, portfolio, folio)
    if item.awaits != "stamp":
        return
    due_on = due_if_stamped(tx, context, portfolio, folio, day)
    tx.run(
        "UPDATE open_item SET awaits = NULL, due_on = :due WHERE (portfolio, folio) = (:p, :folio)",
        due=due_on,
        p=portfolio,
        folio=folio,
    )
    if item.open and due_on > item.due_on:
        subject = say("{} is due on {}", folio, due_on)
        body = say("Its CFDI was issued after the statement. The new term bears no interest.")
        raise_notice(
            tx, day, f"{portfolio}:moved:{folio}:{due_on}", subject, body, party=item.party
        )


def portfolios_due_on(tx: Tx, days: Collection[date]) -> list[str]:
    """Return the portfolios that have something to move off any of those days."""
    sql = f"SELECT DISTINCT portfolio FROM open_item i WHERE due_on = ANY(:days) AND {_MAY_MOVE}"
    return sorted(tx.column(sql, days=list(days)))


def days_awaited(tx: Tx, portfolio: str) -> list[date]:
    """Return the due dates of the documents that are still open."""
    return tx.column(
        "SELECT DISTINCT due_on FROM open_item WHERE portfolio = :p AND open > 0 "
        "AND fuec IS NOT NULL",
        p=portfolio,
    )


def move_due_dates(tx: Tx, portfolio: str, holiday: date, to: date) -> None:
    """Move what is paid too, or paying on the new day would bear interest."""
    tx.run(
        "UPDATE open_item i SET due_on = :to "
        f"WHERE (portfolio, due_on) = (:p, :day) AND {_MAY_MOVE}",
        to=to,
        p=portfolio,
        day=holiday,
    )


def _item(tx: Tx, portfolio: str, folio: str) -> OpenItem:
    return next(each for each in items_named(tx, portfolio, [folio]) if each.folio == folio)
