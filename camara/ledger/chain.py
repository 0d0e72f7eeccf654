"""Checking a journal as it is stored, without relying on the triggers that guard it."""

from dataclasses import dataclass

from camara.core.messages import say
from camara.db.database import Tx
from camara.ledger.entries import FIRST_PREVIOUS_HASH

_GUARDS = {
    ("journal_entry", "append_only"),
    ("journal_entry", "extend_chain"),
    ("journal_entry", "keep_locked_months"),
    ("month_lock", "append_only"),
    ("month_lock", "move_locks"),
    ("posting", "append_only"),
    ("posting", "check_postings"),
    ("ledger", "moved_only_by_entries"),
    ("ledger", "open_with_locks"),
    ("ledger", "entries_have_postings"),
}

_FIRST_BROKEN_ENTRY = r"""
WITH legs AS (
    SELECT seq, count(*) AS found, min(leg) = 1 AND max(leg) = count(*) AS numbered,
           string_agg(account || ' ' || commodity || ' ' || trim_scale(amount), E'\n' ORDER BY leg)
               AS lines
    FROM posting WHERE portfolio = :portfolio GROUP BY seq
), checked AS (
    SELECT seq, cause, lag(seq, 1, CAST(0 AS bigint)) OVER chain + 1 AS expected, CASE
        WHEN e.hash IS NULL THEN 'it is gone, though its postings remain'
        WHEN l.found IS DISTINCT FROM e.legs OR NOT l.numbered
            THEN 'its postings were added to, removed or renumbered'
        WHEN e.hash <> encode(sha256(convert_to(concat_ws(
            E'\n', previous_hash, portfolio, seq, e.legs, to_char(effective_on, 'YYYY-MM-DD'),
            to_char(recorded_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'),
            actor, idempotency_key, cause, description, l.lines
        ), 'UTF8')), 'hex') THEN 'its content does not match its hash'
        WHEN e.previous_hash <> lag(e.hash, 1, CAST(:first AS text)) OVER chain
            THEN 'it is not chained to the entry before it'
    END AS problem
    FROM (SELECT * FROM journal_entry WHERE portfolio = :portfolio) e FULL JOIN legs l USING (seq)
    WINDOW chain AS (ORDER BY seq)
)
SELECT * FROM checked WHERE problem IS NOT NULL OR seq <> expected ORDER BY seq LIMIT 1
"""


@dataclass(frozen=True, slots=True, order=True)
class Break:
    seq: int
    problem: str
    cause: str | None = None

    def __str__(self) -> str:
        return say(
            "entry {}{}: {!t}", self.seq, f" ({self.cause})" if self.cause else "", self.problem
        )


def journals(tx: Tx) -> list[str]:
    """Every portfolio that the journal's tables mention, whether or not it has a head."""
    return tx.column(
        "SELECT portfolio FROM ledger UNION SELECT portfolio FROM journal_entry "
        "UNION SELECT portfolio FROM posting ORDER BY 1"
    )


def first_break(tx: Tx, portfolio: str) -> Break | None:
    found = (check(tx, portfolio) for check in (_unbalanced, _broken_link, _wrong_head))
    return min(filter(None, found), key=lambda each: each.seq, default=None)


def missing_guards(tx: Tx) -> list[str]:
    """The journal's triggers that were dropped or switched off."""
    rows = tx.rows(
        "SELECT relname, tgname FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid "
        "WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(c.oid)"
    )
    return [f"{name} on {table}" for table, name in sorted(_GUARDS - set(map(tuple, rows)))]


def _unbalanced(tx: Tx, portfolio: str) -> Break | None:
    row = tx.row(
        "SELECT p.*, cause FROM ("
        "    SELECT portfolio, seq, commodity, sum(amount) AS excess FROM posting"
        "    WHERE portfolio = :portfolio GROUP BY 1, 2, 3 HAVING sum(amount) <> 0"
        "    ORDER BY 2 LIMIT 1"
        ") p LEFT JOIN journal_entry USING (portfolio, seq)",
        portfolio=portfolio,
    )
    if row is None:
        return None
    return Break(row.seq, say("it is unbalanced by {} {}", row.excess, row.commodity), row.cause)


def _broken_link(tx: Tx, portfolio: str) -> Break | None:
    row = tx.row(_FIRST_BROKEN_ENTRY, portfolio=portfolio, first=FIRST_PREVIOUS_HASH)
    if row is None:
        return None
    if row.seq > row.expected:
        return Break(row.expected, say("it is missing"))
    return Break(row.seq, row.problem or say("it is numbered out of order"), row.cause)


def _wrong_head(tx: Tx, portfolio: str) -> Break | None:
    start = (0, FIRST_PREVIOUS_HASH)
    head = tx.row("SELECT last_seq, last_hash FROM ledger WHERE portfolio = :p", p=portfolio)
    tail = tx.row(
        "SELECT seq, hash FROM journal_entry WHERE portfolio = :p ORDER BY seq DESC LIMIT 1",
        p=portfolio,
    )
    (head_seq, head_hash), (tail_seq, tail_hash) = head or start, tail or start
    if tail_seq < head_seq:
        return Break(
            tail_seq + 1, say("it is missing: the ledger should run to entry {}", head_seq)
        )
    if tail_seq > head_seq:
        return Break(head_seq + 1, say("it lies past the ledger's recorded end"))
    if tail_hash != head_hash:
        return Break(tail_seq, say("its hash is not the one that the ledger recorded"))
    return None
