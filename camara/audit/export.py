"""A whole journal for other tools, written as it is read."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import BinaryIO, TextIO

from camara.audit.reports.names import lineage, owner, party_names
from camara.audit.reports.values import Cells, in_places
from camara.core.messages import say
from camara.core.text import inert
from camara.db.database import Tx
from camara.integrations import plain_text_ledgers as text
from camara.integrations.xlsx import Sheet, write_workbook
from camara.ledger.balances import balances
from camara.ledger.entries import hashed_time

_COLUMNS = (
    "seq", "leg", "date", "recorded_at", "actor", "key", "cause", "description", "account", "name",
    "commodity", "amount", "hash",
)  # fmt: skip
_BALANCE_COLUMNS = ("account", "name", "commodity", "balance")
_DIALECTS = {"beancount": text.beancount, "hledger": text.hledger}

_POSTINGS = """
SELECT seq, effective_on, recorded_at, actor, idempotency_key, cause, description, hash, leg,
       account, commodity, amount
FROM journal_entry JOIN posting USING (portfolio, seq) WHERE portfolio = :portfolio
ORDER BY seq, leg
"""


def export_text(tx: Tx, portfolio: str, format: str, file: TextIO) -> None:
    """As `beancount`, `hledger` or `csv`. Only in a snapshot do balances and entries agree."""
    names = party_names(tx)
    if format == "csv":
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_COLUMNS)
        for row in _rows(tx, portfolio, names):
            writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in row)
    elif book := _book(tx, portfolio, names):
        for line in _DIALECTS[format](book):
            file.write(f"{line}\n")
    else:
        file.write(f"; {portfolio} has no entries.\n")


def export_workbook(tx: Tx, portfolio: str, file: BinaryIO) -> None:
    names = party_names(tx)
    journal = Sheet("Journal", _COLUMNS, _rows(tx, portfolio, names))
    closing = Sheet("Balances", _BALANCE_COLUMNS, _balance_rows(tx, portfolio, names))
    write_workbook(file, say("Journal of {}", portfolio), [journal, closing])


def _rows(tx: Tx, portfolio: str, names: dict[str, str]) -> Iterator[Cells]:
    for row in tx.stream(_POSTINGS, portfolio=portfolio):
        yield (
            row.seq, row.leg, row.effective_on, hashed_time(row.recorded_at), row.actor,
            row.idempotency_key, row.cause, row.description, row.account,
            names.get(owner(row.account)), row.commodity, in_places(row.amount, row.commodity),
            row.hash,
        )  # fmt: skip


def _balance_rows(tx: Tx, portfolio: str, names: dict[str, str]) -> Iterator[Cells]:
    for (account, commodity), amount in balances(tx, portfolio).amounts.items():
        yield account, names.get(owner(account)), commodity, in_places(amount, commodity)


def _book(tx: Tx, portfolio: str, names: dict[str, str]) -> text.Book | None:
    [(first, last)] = tx.rows(
        "SELECT min(effective_on), max(effective_on) FROM journal_entry WHERE portfolio = :p",
        p=portfolio,
    )
    if first is None:
        return None
    own = balances(tx, portfolio).amounts
    whole: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for (account, unit), amount in own.items():
        for each in lineage(account):
            whole[each, unit] += amount
    return text.Book(
        title=say("Journal of {}", portfolio),
        first_day=first,
        last_day=last,
        places=dict(map(tuple, tx.rows("SELECT code, places FROM commodity ORDER BY 1"))),
        accounts={account: names.get(owner(account)) for account, _ in own},
        transactions=_transactions(tx, portfolio),
        closing=[text.Closing(*key, amount, whole[key]) for key, amount in own.items()],
    )


def _transactions(tx: Tx, portfolio: str) -> Iterator[text.Transaction]:
    for _, legs in groupby(tx.stream(_POSTINGS, portfolio=portfolio), key=lambda row: row.seq):
        entry = (rows := list(legs))[0]
        metadata = {
            "cause": entry.cause,
            "actor": entry.actor,
            "recorded_at": hashed_time(entry.recorded_at),
            "key": entry.idempotency_key,
            "hash": entry.hash,
        }
        postings = [(row.account, row.commodity, row.amount) for row in rows]
        yield text.Transaction(entry.seq, entry.effective_on, entry.description, metadata, postings)
