"""IVA on a cash basis (Ley del IVA, articles 1-B and 5): what each entry does to each document's.

It is worked out from the journal and from rows that never change, and so is the same whenever it
is asked for.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from itertools import groupby

from camara.billing.open_items import PAID_IN_HISTORY, PAID_LATE_IN_HISTORY, SET_OFF_IN_HISTORY
from camara.context import Context
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.integrations.cfdi.complements import taxes_paid
from camara.integrations.cfdi.values import Tax
from camara.invoicing.documents import FiscalDocument, ever_issued
from camara.ledger.chain import journals
from camara.ledger.kinds import Kind
from camara.risk.defaults.write_offs import WRITE_OFF


class Way(StrEnum):
    """How IVA comes to be pending, or stops being so."""

    INVOICED = "invoiced"
    TRANSFER = "by_transfer"
    SET_OFF = "by_set_off"
    COLLATERAL = "by_collateral"
    CREDIT_NOTE = "credit_notes"
    WRITTEN_OFF = "written_off"
    HISTORY = "before_takeover"
    # A complement rounds each payment's IVA by itself, which may leave a centavo at the end.
    ROUNDING = "rounding"


PAID = (Way.TRANSFER, Way.SET_OFF, Way.COLLATERAL, Way.CREDIT_NOTE)
_WAY_OF_KIND = {
    "set-off": Way.SET_OFF,
    "reversal": Way.SET_OFF,
    "collateral": Way.COLLATERAL,
    "forfeit": Way.WRITTEN_OFF,
    WRITE_OFF: Way.WRITTEN_OFF,
    **dict.fromkeys((PAID_IN_HISTORY, PAID_LATE_IN_HISTORY, SET_OFF_IN_HISTORY), Way.HISTORY),
}
# An order counts when the bank debits it, and not when it is sent. A FUF may be issued again, so a
# payment is of the last document that was posted under it.
_EVENTS = f"""
WITH signs (prefix, sign) AS (VALUES ('', 1), ('{Kind.REVERSAL}:', -1)),
entry AS NOT MATERIALIZED (
    SELECT idempotency_key AS key, seq, effective_on FROM journal_entry WHERE portfolio = :portfolio
), event AS (
    SELECT fuf AS folio, close, prefix || {Kind.DOCUMENT.key_sql("fuf", "close")} AS key,
           NULL AS kind, sign AS amount
    FROM issued_document, signs WHERE portfolio = :portfolio
    UNION ALL
    SELECT folio, NULL, entry_key, kind, amount FROM application
    WHERE portfolio = :portfolio AND kind NOT IN ('payment', 'rejection')
    UNION ALL
    SELECT folio, NULL, prefix || entry_key, 'order', sign * amount
    FROM order_debit d JOIN payment_order o ON (o.portfolio, o.id) = (d.portfolio, order_id), signs
    WHERE d.portfolio = :portfolio
)
SELECT * FROM (
    SELECT folio, max(close) OVER (PARTITION BY folio ORDER BY seq) AS close, seq, effective_on,
           kind, amount
    FROM event JOIN entry USING (key)
) known WHERE close IS NOT NULL AND effective_on <= :through
ORDER BY folio, close, effective_on, seq
"""


@dataclass(frozen=True, slots=True)
class Movement:
    """Its amounts are positive for an invoice and its payment, and negative for a credit note."""

    document: FiscalDocument
    seq: int
    day: date
    way: Way
    iva: Decimal
    # Of a payment: all that was paid, and the part that is taxed at each rate.
    paid: Decimal = ZERO
    taxes: Sequence[Tax] = ()


@dataclass(frozen=True, slots=True)
class _Event:
    """With no `kind`, it issues the document, or with an amount of -1 cancels it."""

    folio: str
    close: int
    seq: int
    effective_on: date
    kind: str | None
    amount: Decimal


def movements(
    tx: Tx, context: Context, through: date, portfolio: str | None = None
) -> list[Movement]:
    """List the movements up to a day, of one portfolio or of all."""
    found: list[Movement] = []
    for name in [portfolio] if portfolio else journals(tx):
        documents = ever_issued(tx, context, name)
        events = tx.all(_Event, _EVENTS, portfolio=name, through=through)
        for key, own in groupby(events, lambda each: (each.folio, each.close)):
            found += _of_document(documents[key], list(own))
    return found


def _of_document(document: FiscalDocument, events: Sequence[_Event]) -> Iterator[Movement]:
    sign = -1 if document.kind == "C" else 1
    whole = sign * total(each.iva for each in document.concepts)
    settled = shares = rounding = ZERO
    for event in events:
        if event.kind is None:
            yield Movement(
                document, event.seq, event.effective_on, Way.INVOICED, event.amount * whole
            )
            continue
        payment = _payment(document, event, sign)
        yield payment
        settled, shares = settled + event.amount, shares + payment.iva
        left = {ZERO: -shares, document.total: whole - shares}.get(settled, ZERO)
        if left != rounding:
            yield Movement(document, event.seq, event.effective_on, Way.ROUNDING, left - rounding)
        rounding = left


def _payment(document: FiscalDocument, event: _Event, sign: int) -> Movement:
    """Give a payment the IVA that its complement states. Its reversal takes the same back."""
    way = _WAY_OF_KIND.get(str(event.kind), Way.TRANSFER)
    if way in PAID and document.kind == "C":
        way = Way.CREDIT_NOTE
    paid, sign = sign * event.amount, sign if event.amount > 0 else -sign
    stated = taxes_paid(document.paid("", 1, ZERO, abs(event.amount)))
    taxes = [Tax(sign * each.base, each.rate, sign * each.iva) for each in stated]
    iva = total(each.iva for each in taxes)
    return Movement(document, event.seq, event.effective_on, way, iva, paid, taxes)
