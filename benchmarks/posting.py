"""Posting entries, in batches and one by one."""

import random
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import count, islice

import psycopg

from benchmarks.harness import Bench, Figure, bare_connection, in_turns
from camara.core.calendar import DAY
from camara.db.database import Database
from camara.ledger.entries import Entry, move
from camara.ledger.journal import open_ledger, post

PORTFOLIO = "SLP-1/2017"
FIRST_DAY = date(2020, 1, 1)
PARTIES = 200

_TABLES = ("journal_entry", "posting")
_BATCHED_IN_A_TURN, _SINGLES_IN_A_TURN, _TURNS = 20_000, 400, 9


def entries(per_day: int = 1_000) -> Iterator[Entry]:
    """Payments from one party after another, without end."""
    dice = random.Random(0)
    for number in count():
        party, amount = dice.randrange(PARTIES), Decimal(dice.randrange(1, 10**9)).scaleb(-2)
        folio = f"0{number:06}C{party:03}117001F"
        postings = move(amount, debit="Equity:Pool", credit=f"Income:Fees:C{party:03}")
        yield Entry(
            f"match:{number}",
            FIRST_DAY + DAY * (number // per_day),
            folio,
            f"Receipt: pays {folio}",
            postings,
        )


def post_batch(database: Database, batch: list[Entry]) -> None:
    with database.transaction() as tx:
        post(tx, PORTFOLIO, "bench", batch)


def figures(bench: Bench) -> Iterator[Figure]:
    for size in (10_000, 1_000, 1):
        with bench.sandbox(FIRST_DAY) as installation, bare_connection(installation) as bare:
            with (database := installation.database).transaction() as tx:
                open_ledger(tx, PORTFOLIO)
            yield from (
                [_in_batches(database, bare, size)] if size > 1 else _one_by_one(database, bare)
            )


def _in_batches(database: Database, bare: psycopg.Connection, size: int) -> Figure:
    """The baseline is handed the very rows that were just posted, as text ready to send."""
    for table in _TABLES:
        bare.execute(f"CREATE TABLE bare_{table} (LIKE {table} INCLUDING INDEXES)")
    batches: list[list[Entry]] = []
    texts: list[dict[str, bytes]] = []
    source, starts, in_a_turn = entries(), count(0, size), _BATCHED_IN_A_TURN // size

    def make() -> None:
        batches[:] = (list(islice(source, size)) for _ in range(in_a_turn))

    def read_back() -> None:
        texts[:] = (
            {table: _as_text(bare, table, start, size) for table in _TABLES}
            for start in islice(starts, in_a_turn)
        )

    def copy() -> None:
        for batch in texts:
            with bare.transaction():
                for table, text in batch.items():
                    with bare.cursor().copy(f"COPY bare_{table} FROM STDIN") as copying:
                        copying.write(text)

    _, ours, _, baseline = in_turns(
        _TURNS, make, lambda: [post_batch(database, each) for each in batches], read_back, copy
    )
    rates = (_BATCHED_IN_A_TURN / seconds for seconds in (ours, baseline))
    return Figure(
        f"Two-leg entries in batches of {size:,}", *rates, "a bare COPY", "a second", at_least=0.5
    )


def _one_by_one(database: Database, bare: psycopg.Connection) -> Iterator[Figure]:
    bare.execute("CREATE TABLE single (number bigint PRIMARY KEY, amount numeric)")
    ready, numbers = iter(list(islice(entries(), _SINGLES_IN_A_TURN * _TURNS))), count()

    def ours() -> None:
        for entry in islice(ready, _SINGLES_IN_A_TURN):
            post_batch(database, [entry])

    def baseline() -> None:
        for number in islice(numbers, _SINGLES_IN_A_TURN):
            bare.execute("INSERT INTO single VALUES (%s, 1)", [number])

    def in_transactions() -> None:
        for number in islice(numbers, _SINGLES_IN_A_TURN):
            with database.transaction() as tx:
                tx.insert("single", number=number, amount=1)

    times = in_turns(_TURNS, ours, baseline, in_transactions)
    rate, bare_rate, pooled_rate = (_SINGLES_IN_A_TURN / seconds for seconds in times)
    work = "Entries one by one, each committed"
    yield Figure(work, rate, bare_rate, "bare single-row commits", "a second", at_least=0.35)
    yield Figure(
        work, rate, pooled_rate, "single rows, each in one of our transactions", "a second"
    )


def _as_text(bare: psycopg.Connection, table: str, start: int, size: int) -> bytes:
    chosen = f"portfolio = '{PORTFOLIO}' AND seq > {start} AND seq <= {start + size}"
    with bare.cursor().copy(f"COPY (SELECT * FROM {table} WHERE {chosen}) TO STDOUT") as copying:
        return b"".join(copying)
