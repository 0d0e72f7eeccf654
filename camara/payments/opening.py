"""What a portfolio's first trust account held before its first statement. Any other opens empty."""

from datetime import date
from decimal import Decimal

from camara.access.actions import record
from camara.billing import accounts
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.ledger.entries import Entry, move
from camara.ledger.journal import lock_ledger, post, standing_entry, unused_key
from camara.ledger.kinds import Kind
from camara.payments import statements
from camara.payments.history import history_of
from camara.payments.stretches import Statement

_KEY = Kind.OPENING_BALANCE.key()


def booked_opening(tx: Tx, portfolio: str) -> Entry | None:
    return standing_entry(tx, portfolio, _KEY)


def book_opening_balance(tx: Tx, context: Context, portfolio: str) -> Decimal:
    """Book it as the operator's, which takes a person's word."""
    lock_ledger(tx, portfolio)
    first = first_statement(tx, portfolio)
    if booked := booked_opening(tx, portfolio):
        amount = booked.postings[0].amount
        if first is None or first.opening != amount:
            raise RefusedError("An opening balance of {:,} is booked. Withdraw it first.", amount)
        return amount
    if first is None or not first.opening:
        raise RefusedError("No first statement of {} opens with a balance.", portfolio)
    post_opening(tx, context, portfolio, first.opening, first.opened_on, first.name)
    record(tx, context.actor, "book opening balance", portfolio, amount=first.opening)
    return first.opening


def post_opening(
    tx: Tx, context: Context, portfolio: str, amount: Decimal, day: date, cause: str
) -> None:
    postings = move(amount, debit=accounts.BANK, credit=accounts.OPERATOR_FUNDS)
    entry = Entry(unused_key(tx, portfolio, _KEY), day, cause, say("Opening balance"), postings)
    post(tx, portfolio, context.actor, [entry])


def first_statement(tx: Tx, portfolio: str) -> Statement | None:
    found = [each for each in statements.headings(tx, portfolio, "") if each.counts]
    history = history_of(statements.with_lines(tx, portfolio, found))
    return history.stretches[0].first if found else None
