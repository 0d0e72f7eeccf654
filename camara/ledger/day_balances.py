"""Balances summed ahead by day, so that reading one takes no longer as the journal grows.

They are brought up to date only now and then, which keeps posting cheap. A reader adds the entries
that came after.
"""

from camara.db.database import Tx

ENTRIES_BETWEEN_SUMS = 4_000

SUMMED = "(SELECT coalesce(max(summed), 0) FROM summed_entries WHERE portfolio = :portfolio)"

_SAME = "(b.portfolio, b.account, b.commodity) = (:portfolio, f.account, f.commodity)"
_IN_RANGE = "portfolio = :portfolio AND seq > :after AND seq <= :through"
# Entries are numbered without gaps, so a list of their dates stands in for a join.
_BY_DAY = f"""
SELECT account, commodity, sum(amount) AS amount, (ARRAY(
    SELECT effective_on FROM journal_entry WHERE {_IN_RANGE} ORDER BY seq
))[seq - :after] AS day FROM posting WHERE {_IN_RANGE} GROUP BY account, commodity, day
"""
_RUNNING = "sum(amount) OVER (PARTITION BY account, commodity ORDER BY day)"

# An entry dated in the past moves the balance of its own day and of every later one.
_ADD = f"""
WITH new AS ({_BY_DAY}), firsts AS (
    SELECT account, commodity, min(day) AS first FROM new GROUP BY 1, 2
), old AS (
    SELECT account, commodity, day, day >= first AS changes,
           amount - lag(amount, 1, 0) OVER (PARTITION BY account, commodity ORDER BY day) AS amount
    FROM firsts f, LATERAL (
        (SELECT day, amount FROM day_balance b WHERE {_SAME} AND day < first
         ORDER BY day DESC LIMIT 1)
        UNION ALL SELECT day, amount FROM day_balance b WHERE {_SAME} AND day >= first
    ) kept
), moved AS (
    SELECT account, commodity, day, bool_or(changes) AS changes, sum(amount) AS amount
    FROM (SELECT * FROM old UNION ALL SELECT account, commodity, day, true, amount FROM new) days
    GROUP BY 1, 2, 3
)
INSERT INTO day_balance SELECT :portfolio, account, commodity, day, balance
FROM (SELECT *, {_RUNNING} AS balance FROM moved) running WHERE changes
ON CONFLICT (portfolio, account, commodity, day) DO UPDATE SET amount = excluded.amount
"""


def sum_if_due(tx: Tx, portfolio: str, last_seq: int, added: int) -> None:
    """The caller has locked the ledger, and has just added so many entries."""
    if last_seq // ENTRIES_BETWEEN_SUMS > (last_seq - added) // ENTRIES_BETWEEN_SUMS:
        key = {"portfolio": portfolio, "through": last_seq}
        after = tx.value(f"SELECT {SUMMED}", portfolio=portfolio)
        tx.note_growth("day_balance", tx.run(_ADD, after=after, **key))
        tx.run(
            "INSERT INTO summed_entries VALUES (:portfolio, :through) "
            "ON CONFLICT (portfolio) DO UPDATE SET summed = :through",
            **key,
        )


def wrong_sums(tx: Tx, portfolio: str, most: int) -> list[str]:
    """Each account and day whose stored balance is not that of its postings."""
    return tx.column(
        f"""
        SELECT concat('the balance kept for ', account, ' on ', day, ' is not its postings'' sum')
        FROM (SELECT account, commodity, day, {_RUNNING} AS amount FROM ({_BY_DAY}) d) posted
        FULL JOIN (SELECT * FROM day_balance WHERE portfolio = :portfolio) kept
        USING (account, commodity, day) WHERE posted.amount IS DISTINCT FROM kept.amount
        UNION ALL SELECT 'balances are kept past the last entry' FROM ledger
        WHERE portfolio = :portfolio AND last_seq < :through
        ORDER BY 1 LIMIT :most
        """,
        portfolio=portfolio,
        after=0,
        through=tx.value(f"SELECT {SUMMED}", portfolio=portfolio),
        most=most,
    )
