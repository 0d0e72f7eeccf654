"""Accounts that the bank has refused to pay. Nothing but a test transfer goes to one again."""

from dataclasses import dataclass
from datetime import date

from camara.access.actions import record
from camara.context import Context
from camara.core.errors import InputError, NotFoundError
from camara.db.database import Tx
from camara.payments.account_tests import verified_accounts
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes


@dataclass(frozen=True, slots=True)
class Refusal:
    party: str
    clabe: str
    cause: str
    refused_on: date


def note_refusal(changes: Changes, order_id: str, party: str, clabe: str, cause: str) -> None:
    """Record why an order was rejected or returned, if the cause lies in its account."""
    if cause in changes.context.rules.accounts.refusal_causes:
        changes.tx.run(
            "INSERT INTO account_refusal "
            "VALUES (:portfolio, :order, :party, :clabe, :cause, :today) ON CONFLICT DO NOTHING",
            portfolio=changes.portfolio,
            order=order_id,
            party=party,
            clabe=clabe,
            cause=cause,
            today=changes.context.today,
        )


def forget_refusal_by(tx: Tx, portfolio: str, debit: BankLine) -> None:
    """Forget that a payment with no order came back, when that turns out not to be so."""
    sql = "DELETE FROM account_refusal WHERE portfolio = :p AND order_id = :line || ':' || party"
    tx.run(sql, p=portfolio, line=str(debit))


def refused_accounts(tx: Tx, today: date) -> dict[str, Refusal]:
    """Return them by CLABE, whichever portfolio found it out. A later verification clears one."""
    rows = tx.rows(
        "SELECT r.party, r.clabe, cause, refused_on FROM account_refusal r "
        "LEFT JOIN payment_order o ON (o.portfolio, o.id) = (r.portfolio, r.order_id) "
        "WHERE reinstated_by IS NULL AND status IS DISTINCT FROM 'settled' ORDER BY refused_on"
    )
    verified = verified_accounts(tx, today) if rows else {}
    return {
        row.clabe: Refusal(*row)
        for row in rows
        if verified.get((row.party, row.clabe), date.min) <= row.refused_on
    }


def reinstate_account(tx: Tx, context: Context, clabe: str, reason: str) -> None:
    """Record the bank's word that a refused account can be paid after all."""
    if not reason:
        raise InputError("Give the reason for which the account can be paid.")
    if not tx.rows("SELECT FROM account_refusal WHERE clabe = :clabe", clabe=clabe):
        raise NotFoundError("The bank has refused no account {!r}.", clabe)
    sql = "UPDATE account_refusal SET reinstated_by = :user WHERE clabe = :clabe "
    if tx.run(f"{sql} AND reinstated_by IS NULL", user=context.actor, clabe=clabe):
        record(tx, context.actor, "reinstate account", clabe=clabe, reason=reason)
