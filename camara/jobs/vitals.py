"""The counts that an operator's monitoring watches."""

from dataclasses import dataclass
from datetime import date

from camara.billing.open_items import PAST_DUE
from camara.db.database import Tx


@dataclass(frozen=True, slots=True)
class Vital:
    name: str
    help: str
    label: str
    values: dict[str, int]


_COUNT = (
    "SELECT portfolio, (SELECT count(*) FROM {} t WHERE t.portfolio = l.portfolio AND {}) "
    "FROM ledger l"
)
_LAST_RUNS = (
    "FROM (SELECT DISTINCT ON (job, subject) * FROM job_run ORDER BY job, subject, ran_at DESC) j"
)
# Each query's first column is its label.
_QUERIES = {
    "journal_entries": ("Entries posted.", "SELECT portfolio, last_seq FROM ledger"),
    "bank_lines_waiting": ("Bank lines not matched.", _COUNT.format("bank_line", "NOT matched")),
    "orders_in_transit": (
        "Orders sent and not yet debited.",
        _COUNT.format("payment_order", "status IN ('sent', 'accepted')"),
    ),
    "files_in_doubt": (
        "Payment files that may or may not have reached the bank.",
        _COUNT.format("bank_outbox", "state = 'unknown'"),
    ),
    "debts_overdue": (
        "Documents that parties have not paid in time.",
        _COUNT.format("open_item", f"open > 0 AND {PAST_DUE}"),
    ),
    "cfdis_unstamped": (
        "The house's CFDIs that wait for the PAC, or that it refused.",
        _COUNT.format("cfdi_issued", "state IN ('queued', 'sealed', 'refused')"),
    ),
    "jobs_failing": (
        "Jobs whose last run failed.",
        f"SELECT job, count(*) FILTER (WHERE state = 'failed') {_LAST_RUNS} GROUP BY 1",
    ),
    "job_last_run_timestamp_seconds": (
        "When each job last ran.",
        "SELECT job, CAST(extract(epoch FROM max(ran_at)) AS bigint) FROM job_run GROUP BY 1",
    ),
    "standbys": (
        "Standbys that stream from the primary. Without pg_read_all_stats, their kind is unknown.",
        "SELECT kind, count(pid) FROM unnest(ARRAY['synchronous', 'asynchronous', 'unknown']) kind "
        "LEFT JOIN pg_stat_replication ON kind = CASE WHEN sync_state IS NULL THEN 'unknown' "
        "WHEN sync_state IN ('sync', 'quorum') THEN 'synchronous' ELSE 'asynchronous' END "
        "GROUP BY 1",
    ),
}


def vitals(tx: Tx, today: date) -> list[Vital]:
    return [
        Vital(name, help, sql.split()[1].rstrip(","), dict(map(tuple, tx.rows(sql, today=today))))
        for name, (help, sql) in _QUERIES.items()
    ]
