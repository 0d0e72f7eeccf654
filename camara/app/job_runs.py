"""The record of scheduled work. Its row is the claim that lets a piece happen only once."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from camara.db.database import Tx
from camara.db.wording import keep_wording

_COLUMNS = "job, subject, period, state, attempts, note, slot, ran_at"


@dataclass(frozen=True, slots=True)
class JobRun:
    job: str
    subject: str
    period: str
    state: Literal["done", "failed"]
    attempts: int
    note: str
    slot: str
    ran_at: datetime


def claim(tx: Tx, job: str, subject: str, period: str, slot: str, *, retry_now: bool) -> bool:
    """Take a piece that is new, or that failed in an earlier slot. Tell whether it was taken."""
    sql = """
        INSERT INTO job_run (job, subject, period, state, slot)
        VALUES (:job, :subject, :period, 'done', :slot)
        ON CONFLICT (job, subject, period) DO UPDATE SET attempts = job_run.attempts + 1
        WHERE job_run.state = 'failed' AND (job_run.slot <> :slot OR :retry_now)
    """
    return bool(
        tx.run(sql, job=job, subject=subject, period=period, slot=slot, retry_now=retry_now)
    )


def finish(tx: Tx, job: str, subject: str, period: str, slot: str, state: str, note: str) -> None:
    keep_wording(tx, note)
    tx.run(
        "UPDATE job_run SET state = :state, note = :note, slot = :slot, ran_at = clock_timestamp() "
        "WHERE (job, subject, period) = (:job, :subject, :period)",
        job=job, subject=subject, period=period, slot=slot, state=state, note=note,
    )  # fmt: skip


def forget_old_runs(tx: Tx, before: date) -> None:
    """Forget the pieces of past days and slots, but for each job's last and its last success.

    A close and a run's sending are claimed by their own names, and stay.
    """
    tx.run(
        "DELETE FROM job_run WHERE period ~ '^[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9:]{5})?$' "
        "AND job <> 'close' AND period < :before AND (job, subject, period) NOT IN ("
        "    SELECT job, subject, max(period) FROM job_run WHERE period ~ '^[0-9]'"
        "    GROUP BY job, subject, state)",
        before=str(before),
    )


def last_runs(tx: Tx) -> list[JobRun]:
    """Return how each job last went for each of its subjects."""
    sql = f"SELECT DISTINCT ON (job, subject) {_COLUMNS} FROM job_run"
    return tx.all(JobRun, f"{sql} ORDER BY job, subject, ran_at DESC")


def history(tx: Tx, limit: int) -> list[JobRun]:
    sql = f"SELECT {_COLUMNS} FROM job_run ORDER BY ran_at DESC LIMIT :limit"
    return tx.all(JobRun, sql, limit=limit)[::-1]


def last_day_done(tx: Tx, job: str, subject: str, before: date) -> date | None:
    day = tx.value(
        "SELECT max(period) FROM job_run "
        "WHERE (job, subject, state) = (:job, :subject, 'done') AND period < :before",
        job=job, subject=subject, before=str(before),
    )  # fmt: skip
    return date.fromisoformat(day) if day else None
