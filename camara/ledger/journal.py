"""Posting entries, and reading them back."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.db.wording import keep_wording
from camara.ledger.day_balances import sum_if_due
from camara.ledger.entries import Entry, Posting, entry_hash, hashed_postings, hashed_time
from camara.ledger.kinds import Kind
from camara.ledger.locks import effective_days

_ENTRY_COLUMNS = (
    "portfolio", "seq", "effective_on", "recorded_at", "actor", "idempotency_key", "cause",
    "description", "legs", "previous_hash", "hash", "real_on",
)  # fmt: skip
_POSTING_COLUMNS = ("portfolio", "seq", "leg", "account", "commodity", "amount")


class KeyReusedError(RefusedError):
    """An idempotency key came again with other content."""


def open_ledger(tx: Tx, portfolio: str) -> None:
    tx.run("INSERT INTO ledger VALUES (:portfolio) ON CONFLICT DO NOTHING", portfolio=portfolio)


def lock_ledger(tx: Tx, portfolio: str) -> None:
    """Become the portfolio's only writer until the transaction ends.

    A use case calls this before it reads anything that it will act on.
    """
    if not tx.run("SELECT FROM ledger WHERE portfolio = :name FOR NO KEY UPDATE", name=portfolio):
        raise NotFoundError("There is no ledger for {}.", portfolio)


def post(tx: Tx, portfolio: str, actor: str, entries: Iterable[Entry]) -> int:
    """Append the entries that are not there yet, and return how many those were.

    One of a locked month counts on the first open day, and is still read back with its own.
    """
    batch = _distinct(entries)
    if not batch:
        return 0
    if not actor or not actor.isprintable():
        raise ValueError(f"{actor!r} cannot be an entry's actor")
    keep_wording(tx, *(each.description for each in batch.values()))
    if len(batch) == 1 and _post_alone(tx, portfolio, actor, *batch.values()):
        return 1
    lock_ledger(tx, portfolio)
    for key, posted in find_entries(tx, portfolio, batch).items():
        _check_same(posted, batch.pop(key))
    if batch:
        _open_accounts(tx, portfolio, batch.values())
        _append(tx, portfolio, actor, batch.values())
    return len(batch)


def find_entries(tx: Tx, portfolio: str, keys: Iterable[str]) -> dict[str, Entry]:
    rows = tx.rows(
        """
        SELECT idempotency_key AS key, coalesce(real_on, effective_on) AS effective_on,
               cause, description, p.*
        FROM journal_entry e, LATERAL (
            SELECT array_agg(account ORDER BY leg) AS accounts,
                   array_agg(amount ORDER BY leg) AS amounts,
                   array_agg(commodity ORDER BY leg) AS commodities
            FROM posting WHERE portfolio = e.portfolio AND seq = e.seq
        ) p
        WHERE portfolio = :portfolio AND idempotency_key = ANY(string_to_array(:keys, chr(10)))
        """,
        portfolio=portfolio,
        keys="\n".join(keys),
    )
    return {
        row.key: Entry(
            row.key,
            row.effective_on,
            row.cause,
            row.description,
            tuple(map(Posting, row.accounts, row.amounts, row.commodities)),
        )
        for row in rows
    }


def last_seq(tx: Tx, portfolio: str) -> int:
    return int(tx.value("SELECT last_seq FROM ledger WHERE portfolio = :p", p=portfolio))


def seq_of(tx: Tx, portfolio: str, keys: Iterable[str]) -> dict[str, int]:
    """Return the number of each of those entries that exists."""
    sql = "SELECT idempotency_key, seq FROM journal_entry "
    sql += "WHERE portfolio = :p AND idempotency_key = ANY(:keys)"
    return dict(map(tuple, tx.rows(sql, p=portfolio, keys=list(keys))))


def unused_key(tx: Tx, portfolio: str, key: str) -> str:
    """Return the key, or the next in its series, for what is done again after being reversed."""
    used = _series(tx, portfolio, key)
    return f"{key}:{len(used) + 1}" if used else key


def standing_entry(tx: Tx, portfolio: str, key: str) -> Entry | None:
    """Return the last entry in a key's series, unless it has been reversed."""
    last = next(reversed(_series(tx, portfolio, key)), None)
    return None if last and find_entries(tx, portfolio, [Kind.REVERSAL.key(last.key)]) else last


def _series(tx: Tx, portfolio: str, key: str) -> list[Entry]:
    found: list[Entry] = []
    while more := find_entries(tx, portfolio, [f"{key}:{len(found) + 1}" if found else key]):
        found += more.values()
    return found


def _post_alone(tx: Tx, portfolio: str, actor: str, entry: Entry) -> bool:
    """In one call, unless the key or the ledger needs a closer look."""
    seq = tx.call(
        "post_entry",
        *(portfolio, actor, entry.key, entry.effective_on, entry.cause, entry.description),
        len(entry.postings),
        "\n".join(map(_as_line, entry.postings)),
        hashed_postings(entry),
    )
    if seq:
        sum_if_due(tx, portfolio, seq, added=1)
    return bool(seq)


def _as_line(posting: Posting) -> str:
    return f"{posting.account}\t{posting.commodity}\t{posting.amount!s}"


def _distinct(entries: Iterable[Entry]) -> dict[str, Entry]:
    batch: dict[str, Entry] = {}
    for entry in entries:
        _check_same(batch.setdefault(entry.key, entry), entry)
    return batch


def _check_same(first: Entry, second: Entry) -> None:
    if first is not second and first != second:
        raise KeyReusedError(
            say("The key {} already belongs to an entry with other content.", first.key)
        )


def _open_accounts(tx: Tx, portfolio: str, entries: Collection[Entry]) -> None:
    tx.run(
        "INSERT INTO account SELECT :portfolio, unnest(string_to_array(:names, chr(10))) "
        "ON CONFLICT DO NOTHING",
        portfolio=portfolio,
        names="\n".join(sorted({each.account for entry in entries for each in entry.postings})),
    )


def _append(tx: Tx, portfolio: str, actor: str, entries: Collection[Entry]) -> None:
    # The database's clock is the one that all processes share. It is never let run backward.
    [(seq, previous, now, open_from)] = tx.rows(
        "SELECT last_seq, last_hash, greatest(clock_timestamp(), now(), last_recorded_at), "
        "open_from FROM ledger WHERE portfolio = :portfolio",
        portfolio=portfolio,
    )
    recorded_at, effective_day = hashed_time(now), effective_days(tx, portfolio, open_from)
    posting_rows: list[str] = []

    def entry_rows() -> Iterator[str]:
        """The server takes in each while the next is hashed."""
        last = previous
        for number, given in enumerate(entries, seq + 1):
            entry, real_on = given, r"\N"
            if (day := effective_day(given)) != given.effective_on:
                entry, real_on = replace(given, effective_on=day), str(given.effective_on)
            digest = entry_hash(last, portfolio, number, recorded_at, actor, entry)
            # Texts are printable, so the backslash is all that COPY could misread in them.
            texts = f"{actor}\t{entry.key}\t{entry.cause}\t{entry.description}".replace(
                "\\", "\\\\"
            )
            yield (
                f"{portfolio}\t{number}\t{entry.effective_on}\t{recorded_at}\t{texts}\t"
                f"{len(entry.postings)}\t{last}\t{digest}\t{real_on}\n"
            )
            for leg, posting in enumerate(entry.postings, 1):
                posting_rows.append(f"{portfolio}\t{number}\t{leg}\t{_as_line(posting)}\n")
            last = digest

    tx.copy_text("journal_entry", _ENTRY_COLUMNS, entry_rows())
    tx.copy_text("posting", _POSTING_COLUMNS, posting_rows)
    sum_if_due(tx, portfolio, seq + len(entries), added=len(entries))
