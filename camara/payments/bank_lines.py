"""The lines of a trust account, each booked exactly once and then matched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from camara.billing import accounts
from camara.core.errors import NotFoundError
from camara.db.database import Tx
from camara.integrations.bank import Movement
from camara.ledger.entries import Entry, Posting, merged

# Stands for a party in the refund of a transfer that came from nobody we know.
SENDER = "Sender"

_REFUND_PREFIX = "DEVOLUCION-B"


@dataclass(frozen=True, slots=True)
class BankLine:
    number: int
    movement: Movement
    matched: bool = False
    note: str = ""
    # False while only a notification has shown it.
    stated: bool = True
    # Whether it came while the books, restored from a backup, may have lacked what it pays.
    after_restore: bool = False

    def __str__(self) -> str:
        return f"B{self.number}"

    @property
    def refund_folio(self) -> str:
        return f"{_REFUND_PREFIX}{self.number}"

    @property
    def waiting_account(self) -> str:
        """A debit that nobody has explained is not netted with credits, as that cash is gone."""
        return accounts.SUSPENSE if self.movement.amount > 0 else accounts.UNEXPLAINED

    def booking(self) -> Entry:
        amount = self.movement.amount
        postings = Posting(accounts.BANK, amount), Posting(self.waiting_account, -amount)
        return Entry(f"bank:{self}", self.movement.date, str(self), "Bank line", postings)

    def match(self, description: str, parts: Sequence[tuple[str, Decimal]]) -> Entry:
        """The entry that takes the line out of waiting. `parts` are unsigned, by account."""
        amount = self.movement.amount
        postings = (Posting(account, part.copy_sign(-amount)) for account, part in parts)
        legs = merged([Posting(self.waiting_account, amount), *postings])
        return Entry(f"match:{self}", self.movement.date, str(self), description, legs)


def bank_lines(tx: Tx, portfolio: str, condition: str = "true", **values: object) -> list[BankLine]:
    rows = tx.rows(
        "SELECT number, movement, matched, note, statement, after_restore FROM bank_line "
        f"WHERE portfolio = :portfolio AND {condition} ORDER BY number",
        portfolio=portfolio,
        **values,
    )
    return [
        BankLine(
            row.number,
            stored_movement(row.movement),
            row.matched,
            row.note,
            bool(row.statement),
            row.after_restore,
        )
        for row in rows
    ]


def unexplained_debits(tx: Tx, portfolio: str) -> list[BankLine]:
    return bank_lines(tx, portfolio, "NOT matched AND amount < 0 AND statement IS NOT NULL")


def read_line(tx: Tx, portfolio: str, name: str) -> BankLine:
    """`name` is the line's number, with or without its B."""
    digits = name.strip().upper().removeprefix("B")
    if digits.isascii() and digits.isdigit() and len(digits) < 10:
        for line in bank_lines(tx, portfolio, "number = :number", number=int(digits)):
            return line
    raise NotFoundError(f"{portfolio} has no bank line {name!r}.")


def is_an_excess(folio: str) -> bool:
    return folio.startswith(_REFUND_PREFIX)


def line_of_refund(tx: Tx, portfolio: str, folio: str) -> BankLine:
    return read_line(tx, portfolio, folio.removeprefix(_REFUND_PREFIX))


def save_matches(tx: Tx, portfolio: str, lines: Sequence[BankLine]) -> None:
    tx.run(
        "UPDATE bank_line l SET matched = c.matched, note = c.note "
        "FROM unnest(CAST(:numbers AS int[]), CAST(:matched AS bool[]), CAST(:notes AS text[])) "
        "AS c (number, matched, note) WHERE l.portfolio = :portfolio AND l.number = c.number",
        portfolio=portfolio,
        numbers=[line.number for line in lines],
        matched=[line.matched for line in lines],
        notes=[line.note for line in lines],
    )


def stored_movement(stored: Mapping[str, Any]) -> Movement:
    typed: dict[str, Any] = {
        "date": date.fromisoformat(stored["date"]),
        "amount": Decimal(stored["amount"]),
        "parts": tuple(map(stored_movement, stored["parts"])),
    }
    return Movement(**{**stored, **typed})
