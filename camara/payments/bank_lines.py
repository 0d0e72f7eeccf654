"""The lines of a trust account, each booked exactly once and then matched."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from camara.billing import accounts
from camara.billing.open_items import OpenItem, items_named
from camara.core.errors import NotFoundError
from camara.core.messages import say
from camara.db.database import Tx, columns, matching
from camara.db.wording import keep_wording
from camara.integrations.bank import Movement
from camara.ledger.entries import Entry, Posting, merged
from camara.ledger.journal import standing_entry
from camara.ledger.kinds import Kind
from camara.payments.verdicts import Match, Verdict

# Stands for a party in the refund of a transfer that came from nobody we know.
SENDER = "Sender"
# Each stands for a party in a payment of the operator's.
FEE_PAYEE, IVA_PAYEE = "OperatorFee", "OperatorIVA"
NO_PARTIES = {SENDER: "(unknown senders)", FEE_PAYEE: "(the operator)", IVA_PAYEE: "(the SAT)"}

_REFUND_PREFIX = "DEVOLUCION-B"


@dataclass(frozen=True, slots=True)
class BankLine:
    number: int
    movement: Movement
    kind: Match | None = None
    note: str = ""
    subject: str | None = None
    # The numbers of the statement and the notification that first showed it.
    statement: int | None = None
    notification: int | None = None
    # Whether it came while the books, restored from a backup, may have lacked what it pays.
    after_restore: bool = False
    # How many of its matches have been reversed, and whether only a person may match it again.
    undone: int = 0
    by_hand: bool = False
    # The key of its trust account.
    account: str = ""

    def __str__(self) -> str:
        return f"B{self.number}"

    @property
    def matched(self) -> bool:
        return self.kind is not None

    @property
    def stated(self) -> bool:
        return self.statement is not None

    @property
    def notified(self) -> bool:
        return self.notification is not None

    @property
    def match_key(self) -> str:
        return Kind.MATCH.key(self, self.undone + 1) if self.undone else Kind.MATCH.key(self)

    def judged(self, verdict: Verdict) -> "BankLine":
        return replace(self, kind=verdict.kind, note=verdict.note, subject=verdict.subject)

    @property
    def refund_folio(self) -> str:
        return f"{_REFUND_PREFIX}{self.number}"

    def withdrawal_folio(self, request: int | str) -> str:
        """Name what goes back to its sender out of the fund."""
        return f"{self.refund_folio}-F{request}"

    @property
    def waiting_account(self) -> str:
        """A debit that nobody has explained is not netted with credits, as that cash is gone."""
        return accounts.SUSPENSE if self.movement.amount > 0 else accounts.UNEXPLAINED

    def booking(self) -> Entry:
        amount = self.movement.amount
        postings = (
            Posting(accounts.bank(self.account), amount),
            Posting(self.waiting_account, -amount),
        )
        return Entry(Kind.BANK.key(self), self.movement.date, str(self), say("Bank line"), postings)

    def match(self, description: str, parts: Sequence[tuple[str, Decimal]]) -> Entry:
        """The entry that takes the line out of waiting. `parts` are unsigned, by account."""
        amount = self.movement.amount
        postings = (Posting(account, part.copy_sign(-amount)) for account, part in parts)
        legs = merged([Posting(self.waiting_account, amount), *postings])
        return Entry(self.match_key, self.movement.date, str(self), description, legs)


_LINES = f"SELECT {columns(BankLine)} FROM bank_line"


def bank_lines(
    tx: Tx,
    portfolio: str,
    *,
    matched: bool | None = None,
    number: int | None = None,
    amount: list[Decimal] | None = None,
    subject: list[str] | None = None,
    kind: Match | None = None,
) -> list[BankLine]:
    chosen: dict[str, object] = {
        "kind": kind and str(kind),
        "portfolio": portfolio,
        "matched": matched,
        "number": number,
        "amount": amount,
    }
    chosen["subject"] = subject
    return _lines(tx.rows(f"{_LINES} WHERE {matching(**chosen)} ORDER BY number", **chosen))


def lines_named(tx: Tx, portfolio: str, names: Iterable[str]) -> list[BankLine]:
    """Return the lines that any of these names, such as B12, stand for."""
    sql = f"{_LINES} WHERE portfolio = :p AND {LINE_NAME} = ANY(:names)"
    return _lines(tx.rows(sql, p=portfolio, names=list(set(names))))


def lines_between(tx: Tx, portfolio: str, account: str, first: date, last: date) -> list[BankLine]:
    """Return an account's lines of some days that are on the books."""
    sql = f"{_LINES} WHERE (portfolio, account) = (:p, :account) AND NOT discarded "
    sql += "AND booked_on BETWEEN :first AND :last ORDER BY number"
    return _lines(tx.rows(sql, p=portfolio, account=account, first=first, last=last))


def _lines(rows: Iterable[Sequence[Any]]) -> list[BankLine]:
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
    return read_line(tx, portfolio, folio.removeprefix(_REFUND_PREFIX).partition("-")[0])


def is_withdrawal(folio: str) -> bool:
    """Tell whether it is a folio that `BankLine.withdrawal_folio` gives."""
    return bool(re.search("-F[0-9]+$", folio))


def withdrawals_from(tx: Tx, portfolio: str, line: BankLine) -> list[OpenItem]:
    """Return what has been taken back of a deposit in the fund, and not undone."""
    sql = "SELECT folio FROM open_item WHERE portfolio = :p AND folio LIKE :pattern"
    items = items_named(
        tx, portfolio, tx.column(sql, p=portfolio, pattern=line.withdrawal_folio("%"))
    )
    return [each for each in items if standing_entry(tx, portfolio, str(each.opened_by))]


def reopen_line(tx: Tx, portfolio: str, line: BankLine, note: str, *, by_hand: bool) -> BankLine:
    """Have a line wait again, once its match has been reversed."""
    waiting = replace(line.judged(Verdict(None, note)), undone=line.undone + 1, by_hand=by_hand)
    save_matches(tx, portfolio, [waiting])
    tx.run(
        "UPDATE bank_line SET (undone, by_hand) = (:undone, :by_hand) "
        "WHERE (portfolio, number) = (:portfolio, :number)",
        undone=waiting.undone,
        by_hand=by_hand,
        portfolio=portfolio,
        number=line.number,
    )
    return waiting


def leave_to_a_person(tx: Tx, portfolio: str, lines: Sequence[BankLine], note: str) -> None:
    save_matches(tx, portfolio, [line.judged(Verdict(None, note)) for line in lines])
    sql = "UPDATE bank_line SET by_hand = true WHERE portfolio = :p AND number = ANY(:numbers)"
    tx.run(sql, p=portfolio, numbers=[line.number for line in lines])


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


# SQL for the name of a row of `bank_line`.
LINE_NAME = "'B' || number"


def number_of_line(name: str) -> str:
    """Write SQL for the number of the line that a column names."""
    return f"CAST(substr({name}, 2) AS int)"
