"""From the bank's balance to the ledger's, item by item."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from camara.access.actions import record
from camara.billing import accounts
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx, columns
from camara.ledger.balances import balances
from camara.ledger.entries import Entry, move
from camara.ledger.journal import find_entries, lock_ledger, post
from camara.ledger.kinds import Kind

_OPENING = Kind.OPENING_BALANCE.key()


@dataclass(frozen=True, slots=True)
class _Statement:
    number: int
    name: str
    sequence: int | None
    opening: Decimal
    closing: Decimal
    opened_on: date
    closed_on: date


@dataclass(frozen=True, slots=True)
class Item:
    """Something that the ledger has and the bank's balance has not, or, if negative, lacks."""

    what: str
    amount: Decimal
    is_problem: bool = False
    # Whether it may hide a payment, or show money that is not there.
    stops_payments: bool = False


@dataclass(frozen=True, slots=True)
class Reconciliation:
    portfolio: str
    on: date
    stated_on: date | None
    bank: Decimal
    items: Sequence[Item]
    ledger: Decimal

    @property
    def problems(self) -> list[Item]:
        return [item for item in self.items if item.is_problem]


def reconcile(tx: Tx, portfolio: str, on: date = date.max) -> Reconciliation:
    """Against the last statement that closes on or before that day."""
    statements = [each for each in _statements(tx, portfolio) if each.closed_on <= on]
    last = statements[-1] if statements else None
    bank = last.closing if last else ZERO
    ledger = balances(tx, portfolio, accounts.BANK, on=on).of(accounts.BANK)
    items = [*_timing(tx, portfolio, on, statements), *_opening(tx, portfolio, on, statements)]
    # Statements that overlap do not join up either, so a break counts only if money is missing.
    unexplained = ledger - bank - total(item.amount for item in items)
    items += _gaps(statements, with_breaks=bool(unexplained))
    if unexplained := ledger - bank - total(item.amount for item in items):
        items.append(Item("not explained", unexplained, is_problem=True, stops_payments=True))
    return Reconciliation(portfolio, on, last.closed_on if last else None, bank, items, ledger)


def book_opening_balance(tx: Tx, context: Context, portfolio: str) -> Decimal:
    """What the account held before its first statement is the operator's, if a person says so."""
    lock_ledger(tx, portfolio)
    first = next(iter(_statements(tx, portfolio)), None)
    if first is None or not first.opening:
        raise RefusedError("No first statement of {} opens with a balance.", portfolio)
    postings = move(first.opening, debit=accounts.BANK, credit=accounts.OPERATOR_FUNDS)
    entry = Entry(_OPENING, first.opened_on, first.name, say("Opening balance"), postings)
    if post(tx, portfolio, context.actor, [entry]):
        record(tx, context.actor, "book opening balance", portfolio, amount=first.opening)
    return Decimal(first.opening)


def _statements(tx: Tx, portfolio: str) -> Sequence[_Statement]:
    return tx.all(
        _Statement,
        f"SELECT {columns(_Statement)} FROM bank_statement "
        "WHERE portfolio = :portfolio AND closing IS NOT NULL ORDER BY closed_on, sequence, number",
        portfolio=portfolio,
    )


def _timing(tx: Tx, portfolio: str, on: date, statements: Sequence[_Statement]) -> Iterator[Item]:
    for line in tx.rows(
        """
        SELECT * FROM (
            SELECT number, booked_on, amount, statement, statement IS NOT NULL
                   AND (statement = ANY(:numbers) OR booked_on < :stated_on) AS stated
            FROM bank_line WHERE portfolio = :portfolio AND NOT discarded
        ) l WHERE stated <> (booked_on <= :on) ORDER BY number
        """,
        portfolio=portfolio,
        on=on,
        numbers=[each.number for each in statements],
        stated_on=statements[-1].closed_on if statements else date.min,
    ):
        name = say("B{} of {}", line.number, line.booked_on)
        if line.stated:
            yield Item(say("{}, stated before its date", name), -line.amount)
        elif line.statement:
            yield Item(say("{}, on a later statement", name), line.amount)
        else:
            passed_over = bool(statements) and line.booked_on < statements[-1].closed_on
            yield Item(say("{}, notified but on no statement", name), line.amount, passed_over)


def _opening(tx: Tx, portfolio: str, on: date, statements: Sequence[_Statement]) -> Iterator[Item]:
    entry = find_entries(tx, portfolio, [_OPENING]).get(_OPENING)
    booked = entry.postings[0].amount if entry and entry.effective_on <= on else ZERO
    if not statements:
        if booked:
            yield Item(say("opening balance, on a later statement"), booked)
    elif missing := statements[0].opening - booked:
        what = say(
            "the first statement, {}, opens with money that is not booked", statements[0].name
        )
        yield Item(what, -missing, is_problem=True)


def _gaps(statements: Sequence[_Statement], *, with_breaks: bool) -> Iterator[Item]:
    for before, after in pairwise(statements):
        skips = before.sequence is not None and (after.sequence or 0) > before.sequence + 1
        missing = after.opening - before.closing
        if skips or (missing and with_breaks):
            what = say("a statement is missing between {!t} and {!t}", before.name, after.name)
            yield Item(what, -missing, is_problem=True, stops_payments=bool(missing))
