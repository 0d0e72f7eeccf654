"""Cancelling a statement on which no money has moved, so that another can take its place."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.billing.holds import release, unholding
from camara.billing.issuing import note_cancelled
from camara.billing.open_items import Application, apply, items_named
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.ledger.entries import Entry
from camara.ledger.journal import find_entries, post
from camara.ledger.kinds import Kind


@dataclass(frozen=True, slots=True)
class Replaced:
    fuec: str
    net_before: Decimal
    net_now: Decimal
    due: date | None


def cancel_statement(
    tx: Tx, context: Context, name: str, fuec: str, cancelled_in: int, reason: str
) -> Decimal:
    """Undo a statement's entries and empty its items. Returns what its net was."""
    sql = "SELECT fuf, close, amount, iva FROM document WHERE (portfolio, fuec) = (:name, :fuec)"
    documents = tx.rows(f"{sql} ORDER BY fuf", name=name, fuec=fuec)
    if not documents:
        return ZERO
    issued_in, why = documents[0].close, say("Cancelled: {}", reason)
    set_off = Kind.SET_OFF.key(fuec, issued_in)
    applied = tx.rows(
        "SELECT folio, entry_key, amount FROM application JOIN open_item USING (portfolio, folio) "
        "WHERE portfolio = :name AND fuec = :fuec",
        name=name,
        fuec=fuec,
    )
    # Set-offs of its earlier issues have been reversed, and so sum to nothing.
    if sum(row.amount for row in applied if row.entry_key != set_off):
        raise RefusedError(
            "{} would be replaced, but money has moved on it. A note corrects it.", fuec
        )
    for item in (item for item in items_named(tx, name, [fuec]) if item.held):
        postings = unholding(item.party, item.held)
        entry = Entry(
            Kind.UNHOLD.key(item.folio, issued_in), context.today, item.folio, why, postings
        )
        release(tx, context.actor, name, entry)
    keys = [set_off, *(Kind.DOCUMENT.key(row.fuf, issued_in) for row in documents)]
    reversals = {
        key: e.reversed(context.today, why) for key, e in find_entries(tx, name, keys).items()
    }
    undone = [row for row in applied if row.entry_key == set_off]
    apply(
        tx, name, [Application(r.folio, "set-off", -r.amount, reversals[set_off]) for r in undone]
    )
    post(tx, name, context.actor, (reversals[key] for key in keys if key in reversals))
    note_cancelled(tx, name, fuec, issued_in, cancelled_in, reason)
    return sum((row.amount + row.iva for row in documents), ZERO)
