"""Keeping one payment out of every run, for as long as a person has a reason to."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.access.actions import record
from camara.billing.open_items import OpenItem, items_named
from camara.context import Context
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.text import one_line
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.payments.orders import orders


@dataclass(frozen=True, slots=True)
class HeldBack:
    folio: str
    party: str
    amount: Decimal
    due_on: date
    reason: str
    held_by: str
    held_on: date


def held_back(tx: Tx, portfolio: str) -> list[HeldBack]:
    """Return the holds on what is still owed."""
    return tx.all(
        HeldBack,
        "SELECT folio, party, open - held AS amount, due_on, reason, held_by, held_on "
        "FROM payment_hold JOIN open_item USING (portfolio, folio) "
        "WHERE portfolio = :p AND open > held ORDER BY held_on, folio",
        p=portfolio,
    )


def hold(tx: Tx, context: Context, portfolio: str, name: str, reason: str) -> str:
    """Hold an item, named by its folio or by an order's id, and return its folio."""
    if not (reason := one_line(reason)):
        raise InputError("Give the reason for which the payment is held back.")
    item = _item(tx, portfolio, name)
    if not item.free:
        raise RefusedError(
            "Nothing is left to pay on {}. If its run has not left, cancel that first.", item.folio
        )
    if tx.run(
        "INSERT INTO payment_hold VALUES (:p, :folio, :reason, :user, :today) "
        "ON CONFLICT (portfolio, folio) DO UPDATE SET (reason, held_by) = (:reason, :user) "
        "WHERE payment_hold.reason <> :reason",
        p=portfolio,
        folio=item.folio,
        reason=reason,
        user=context.actor,
        today=context.today,
    ):
        record(tx, context.actor, "hold payment", portfolio, folio=item.folio, reason=reason)
    return item.folio


def release(tx: Tx, context: Context, portfolio: str, name: str) -> str:
    """Let the next run pay an item again, and return its folio."""
    lock_ledger(tx, portfolio)
    item = _item(tx, portfolio, name)
    sql = "DELETE FROM payment_hold WHERE (portfolio, folio) = (:p, :folio)"
    if tx.run(sql, p=portfolio, folio=item.folio):
        record(tx, context.actor, "release payment", portfolio, folio=item.folio)
    elif not item.free:
        raise RefusedError("{} is not held back, and nothing is left to pay on it.", item.folio)
    return item.folio


def _item(tx: Tx, portfolio: str, name: str) -> OpenItem:
    folio = next((each.payment.folio for each in orders(tx, portfolio, id=name)), name)
    for item in items_named(tx, portfolio, [folio]):
        if item.folio == folio and item.side != "receivable":
            return item
    raise NotFoundError("{} has no order, nor any document to pay, named {!r}.", portfolio, name)
