"""The lines of a trust account, each booked exactly once and then matched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from camara.billing import accounts
from camara.core.errors import NotFoundError
from camara.core.messages import say
from camara.db.database import Tx, matching
from camara.db.wording import keep_wording
from camara.integrations.bank import Movement
from camara.ledger.entries import Entry, Posting, merged
from camara.ledger.kinds import Kind
from camara.payments.verdicts import Match, Verdict

# Stands for a party in the refund of a transfer that came from nobody we know.
SENDER = "Sender"

_REFUND_PREFIX = "DEVOLUCION-B"


@dataclass(frozen=True, slots=True)
class BankLine:
    number: int
    movement: Movement
    kind: Match | None = None
    note: str = ""
    # False while only a notification has shown it.
    stated: bool = True
    # Whether it came while the books, restored from a backup, may have lacked what it pays.
    after_restore: bool = False

    subject: str | None = None

    def __str__(self) -> str:
        return f"B{self.number}"

    @property
    def matched(self) -> bool:
        return self.kind is not None

    def judged(self, verdict: Verdict) -> "BankLine":
        return replace(self, kind=verdict.kind, note=verdict.note, subject=verdict.subject)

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
        return Entry(Kind.BANK.key(self), self.movement.date, str(self), say("Bank line"), postings)

    def match(self, description: str, parts: Sequence[tuple[str, Decimal]]) -> Entry:
        """The entry that takes the line out of waiting. `parts` are unsigned, by account."""
        amount = self.movement.amount
        postings = (Posting(account, part.copy_sign(-amount)) for account, part in parts)
        legs = merged([Posting(self.waiting_account, amount), *postings])
        return Entry(Kind.MATCH.key(self), self.movement.date, str(self), description, legs)


def bank_lines(
    tx: Tx,
    portfolio: str,
    *,
    matched: bool | None = None,
    number: int | None = None,
    amount: list[Decimal] | None = None,
) -> list[BankLine]:
    chosen = {"portfolio": portfolio, "matched": matched, "number": number, "amount": amount}
    rows = tx.rows(
        "SELECT number, movement, kind, note, statement IS NOT NULL, after_restore, subject "
        f"FROM bank_line WHERE {matching(**chosen)} ORDER BY number",
        **chosen,
    )
    return [
        BankLine(number, stored_movement(movement), Match(kind) if kind else None, *rest)
        for number, movement, kind, *rest in rows
    ]


def waiting_lines(tx: Tx, portfolio: str) -> list[BankLine]:
    """Return the lines that a statement has shown, and that nothing has matched."""
    return [line for line in bank_lines(tx, portfolio, matched=False) if line.stated]


def unexplained_debits(tx: Tx, portfolio: str) -> list[BankLine]:
    return [line for line in waiting_lines(tx, portfolio) if line.movement.amount < 0]


def read_line(tx: Tx, portfolio: str, name: str) -> BankLine:
    """`name` is the line's number, with or without its B."""
    digits = name.strip().upper().removeprefix("B")
    if digits.isascii() and digits.isdigit() and len(digits) < 10:
        for line in bank_lines(tx, portfolio, number=int(digits)):
            return line
    raise NotFoundError("{} has no bank line {!r}.", portfolio, name)


def is_an_excess(folio: str) -> bool:
    return folio.startswith(_REFUND_PREFIX)


def line_of_refund(tx: Tx, portfolio: str, folio: str) -> BankLine:
    return read_line(tx, portfolio, folio.removeprefix(_REFUND_PREFIX))


def save_matches(tx: Tx, portfolio: str, lines: Sequence[BankLine]) -> None:
    keep_wording(tx, *(line.note for line in lines))
    tx.run(
        """
        UPDATE bank_line l
        SET (matched, kind, subject, note) = (c.kind IS NOT NULL, c.kind, c.subject, c.note)
        FROM unnest(CAST(:numbers AS int[]), CAST(:kinds AS text[]), CAST(:subjects AS text[]),
                    CAST(:notes AS text[])) AS c (number, kind, subject, note)
        WHERE l.portfolio = :portfolio AND l.number = c.number
        """,
        portfolio=portfolio,
        numbers=[line.number for line in lines],
        kinds=[line.kind and line.kind.value for line in lines],
        subjects=[line.subject for line in lines],
        notes=[line.note for line in lines],
    )


def movement_to_store(movement: Movement) -> dict[str, object]:
    """Return what `asdict` would, without its copying, which took a tenth of a booking."""
    cells = {name: getattr(movement, name) for name in Movement.__slots__}
    return cells | {"parts": [movement_to_store(each) for each in movement.parts]}


def stored_movement(stored: Mapping[str, Any]) -> Movement:
    typed: dict[str, Any] = {
        "date": date.fromisoformat(stored["date"]),
        "amount": Decimal(stored["amount"]),
        "parts": tuple(map(stored_movement, stored["parts"])),
    }
    return Movement(**{**stored, **typed})
