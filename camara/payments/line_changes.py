"""Putting lines in the books, and taking them out again. The caller has locked the ledger."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from camara.context import Context
from camara.db.database import Tx, as_json
from camara.ledger.journal import post, standing_entry, unused_key
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import BankLine, movement_to_store, save_matches
from camara.payments.pairing import completed
from camara.payments.stop import is_restored
from camara.payments.stretches import Stated
from camara.payments.verdicts import Match, Verdict


def add_lines(
    tx: Tx,
    context: Context,
    portfolio: str,
    account: str,
    new: Sequence[Stated],
    source: Literal["statement", "notification"],
) -> list[BankLine]:
    if not new:
        return []
    last = tx.value(
        "SELECT coalesce(max(number), 0) FROM bank_line WHERE portfolio = :p", p=portfolio
    )
    after_restore = is_restored(tx, portfolio)
    lines = [
        BankLine(number, each.movement, account=account)
        for number, each in enumerate(new, last + 1)
    ]
    rows = [
        {
            "portfolio": portfolio,
            "account": account,
            "number": line.number,
            "booked_on": line.movement.date,
            "amount": line.movement.amount,
            "movement": as_json(movement_to_store(line.movement)),
            source: each.statement.number,
            "after_restore": after_restore,
        }
        for line, each in zip(lines, new, strict=True)
    ]
    tx.insert_all("bank_line", rows)
    post(tx, portfolio, context.actor, (line.booking() for line in lines))
    return lines


def confirm_lines(tx: Tx, portfolio: str, shown: Sequence[tuple[BankLine, Stated]]) -> None:
    """Store what the statements now say of known lines. Their word replaces a notification's."""
    changed = {}
    for line, now in shown:
        movement = completed(now.movement, line.movement) if line.stated else now.movement
        if (movement, now.statement.number) != (line.movement, line.statement):
            changed[line.number] = now.statement.number, as_json(movement_to_store(movement))
    if changed:
        tx.run(
            """
            UPDATE bank_line l SET (statement, movement) = (c.statement, c.movement)
            FROM unnest(CAST(:lines AS int[]), CAST(:statements AS int[]),
                        CAST(:movements AS jsonb[])) AS c (line, statement, movement)
            WHERE l.portfolio = :portfolio AND l.number = c.line
            """,
            portfolio=portfolio,
            lines=list(changed),
            statements=[statement for statement, _ in changed.values()],
            movements=[movement for _, movement in changed.values()],
        )


def note_notified(tx: Tx, portfolio: str, lines: Sequence[BankLine], notification: int) -> None:
    tx.run(
        "UPDATE bank_line SET notification = :notification "
        "WHERE portfolio = :portfolio AND number = ANY(:lines) AND notification IS NULL",
        portfolio=portfolio,
        notification=notification,
        lines=[each.number for each in lines],
    )


def take_out(tx: Tx, context: Context, portfolio: str, lines: Sequence[BankLine], why: str) -> None:
    """Take lines off the books, once their matches are undone."""
    for line in lines:
        unbook(tx, context, portfolio, line, why)
    save_matches(tx, portfolio, [line.judged(Verdict(Match.TAKEN_OUT, why)) for line in lines])


def unbook(tx: Tx, context: Context, portfolio: str, line: BankLine, why: str) -> None:
    """Reverse a line's booking on its own day, so that every day still reconciles."""
    booking = standing_entry(tx, portfolio, Kind.BANK.key(line))
    assert booking
    post(tx, portfolio, context.actor, [booking.reversed(booking.effective_on, why)])
    _set_discarded(tx, portfolio, line, discarded=True)


def book_again(tx: Tx, context: Context, portfolio: str, line: BankLine) -> None:
    booking = line.booking()
    post(
        tx, portfolio, context.actor, [replace(booking, key=unused_key(tx, portfolio, booking.key))]
    )
    _set_discarded(tx, portfolio, line, discarded=False)


def _set_discarded(tx: Tx, portfolio: str, line: BankLine, *, discarded: bool) -> None:
    sql = "UPDATE bank_line SET discarded = :discarded WHERE (portfolio, number) = (:p, :n)"
    tx.run(sql, discarded=discarded, p=portfolio, n=line.number)
