"""The bank's statements and notifications, as stored."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256
from typing import Any

from camara import archive
from camara.core.errors import InputError
from camara.core.money import rounded, total
from camara.core.text import one_line
from camara.db.database import Tx, as_json
from camara.integrations.bank import BankStatement, Movement, join_pages, read_bank_file
from camara.payments.bank_lines import movement_to_store, stored_movement
from camara.payments.stretches import Statement
from camara.registry.bank_accounts import TrustAccount


@dataclass(frozen=True, slots=True)
class Heading:
    """A statement without its lines. A notification has no balances."""

    number: int
    name: str
    file: str
    sequence: int | None
    opening: Decimal | None
    closing: Decimal | None
    opened_on: date
    closed_on: date
    created: datetime | None
    first_day: date
    last_day: date
    # The request by which two people took it out of the books.
    withdrawn_by: int | None
    # The key of its trust account.
    account: str

    @property
    def folio(self) -> str:
        return f"S{self.number}"

    @property
    def counts(self) -> bool:
        return self.closing is not None and self.withdrawn_by is None


_HEADINGS = """
SELECT number, name, file, sequence, opening, closing, opened_on, closed_on, created,
       coalesce(first_day, least(opened_on, closed_on)) AS first_day,
       coalesce(last_day, closed_on) AS last_day, request AS withdrawn_by, account
FROM bank_statement LEFT JOIN bank_statement_content USING (portfolio, number)
LEFT JOIN bank_statement_withdrawal USING (portfolio, number)
WHERE portfolio = :portfolio AND account = coalesce(:account, account)
ORDER BY closed_on, created NULLS FIRST, sequence NULLS FIRST, number
"""


def headings(tx: Tx, portfolio: str, account: str | None) -> list[Heading]:
    """List the statements of one of a portfolio's accounts, or with None those of all."""
    return tx.all(Heading, _HEADINGS, portfolio=portfolio, account=account)


def booked_movements(statement: BankStatement) -> list[Movement]:
    """Return a statement's lines as the books keep them, in order of date."""
    lines = (each for each in statement.movements if each.amount)
    tidy = (replace(each, amount=rounded(each.amount), text=one_line(each.text)) for each in lines)
    return sorted(tidy, key=lambda each: each.date)


def record_statement(
    tx: Tx, today: date, account: TrustAccount, file: str, given: BankStatement
) -> Statement | None:
    """Store a statement, unless the same one is in the books."""
    portfolio, lines = account.portfolio, booked_movements(given)
    stored = as_json([movement_to_store(each) for each in lines])
    head = as_json(asdict(replace(given, movements=())))
    key = {"portfolio": portfolio, "fingerprint": sha256((head + stored).encode()).hexdigest()}
    if tx.rows(_SAME, **key):
        return None
    closed_on = given.closing_date or (lines[-1].date if lines else today)
    opened_on = given.opening_date or (lines[0].date if lines else closed_on)
    number = tx.value(
        "SELECT coalesce(max(number), 0) + 1 FROM bank_statement WHERE portfolio = :p", p=portfolio
    )
    balances = given.opening or Decimal(0), given.closing or Decimal(0)
    statement = Statement(
        number, one_line(given.id), given.sequence, *balances, opened_on, closed_on, given.created,
        lines,
    )  # fmt: skip
    tx.insert(
        "bank_statement",
        number=number,
        account=account.key,
        file=file,
        name=statement.name,
        sequence=given.sequence,
        opening=None if given.is_notification else given.opening,
        closing=None if given.is_notification else given.closing,
        opened_on=opened_on,
        closed_on=closed_on,
        **key,
    )
    tx.insert(
        "bank_statement_content",
        portfolio=portfolio,
        number=number,
        created=given.created,
        first_day=statement.first_day,
        last_day=statement.last_day,
        movements=stored,
    )
    return statement


def with_lines(tx: Tx, portfolio: str, wanted: Sequence[Heading]) -> Iterator[Statement]:
    sql = "SELECT number, movements FROM bank_statement_content "
    sql += "WHERE portfolio = :p AND number = ANY(:numbers)"
    rows = tx.rows(sql, p=portfolio, numbers=[each.number for each in wanted]) if wanted else []
    stored: dict[int, Any] = dict(map(tuple, rows))
    for each in wanted:
        assert each.opening is not None
        assert each.closing is not None
        bare = Statement(
            each.number, each.name, each.sequence, each.opening, each.closing, each.opened_on,
            each.closed_on, each.created, (),
        )  # fmt: skip
        if each.number in stored:
            yield replace(bare, movements=list(map(stored_movement, stored[each.number])))
        else:
            yield _from_the_archive(tx, portfolio, bare, each.file)


def around(found: Sequence[Heading], first: date, last: date) -> list[Heading]:
    """Return the statements that tell any of some days, and those next to them on either side."""
    found = [each for each in found if each.counts]
    first = max((each.last_day for each in found if each.last_day < first), default=first)
    last = min((each.first_day for each in found if each.first_day > last), default=last)
    return [each for each in found if each.last_day >= first and each.first_day <= last]


def is_withdrawn(tx: Tx, file: str) -> bool:
    """Tell whether two people took a statement of this file out of the books."""
    sql = "SELECT FROM bank_statement JOIN bank_statement_withdrawal USING (portfolio, number)"
    return bool(tx.rows(f"{sql} WHERE file = :file", file=file))


def note_withdrawn(tx: Tx, portfolio: str, number: int, request: int) -> None:
    tx.insert("bank_statement_withdrawal", portfolio=portfolio, number=number, request=request)


def _from_the_archive(tx: Tx, portfolio: str, bare: Statement, file: str) -> Statement:
    """Read again a statement of version 0.1.0, which kept only the lines that were new in it."""
    plain = tx.value("SELECT coalesce(plain, sha256) FROM bank_file WHERE sha256 = :s", s=file)
    with suppress(InputError):
        content = read_bank_file(archive.fetch(tx, plain))
        for each in join_pages(content) if isinstance(content, list) else ():
            is_it = (each.opening, each.closing) == (bare.opening, bare.closing)
            if is_it and one_line(each.id) == bare.name:
                return replace(bare, created=each.created, movements=booked_movements(each))
    # It takes a column map. What was new in it is its end.
    sql = "SELECT movement FROM bank_line WHERE (portfolio, statement) = (:p, :n) "
    sql += "ORDER BY booked_on, number"
    own = list(map(stored_movement, tx.column(sql, p=portfolio, n=bare.number)))
    return replace(bare, opening=bare.closing - total(n.amount for n in own), movements=own)


_SAME = """
SELECT FROM bank_statement LEFT JOIN bank_statement_withdrawal USING (portfolio, number)
WHERE (portfolio, fingerprint) = (:portfolio, :fingerprint) AND request IS NULL
"""
