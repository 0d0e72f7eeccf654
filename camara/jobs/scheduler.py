"""Doing what is due, once, however many processes try.

What is due follows from the calendar and the books, never from a timer's memory. So work missed
while nothing ran is simply due at the next pass.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256

import structlog

from camara.access.users import SCHEDULER
from camara.app import job_runs
from camara.app.installation import Installation, Service
from camara.app.use_case import UNATTENDED, Caller, use_case
from camara.config.logs import without_secrets
from camara.core.errors import BusyError, CamaraError
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Database, Tx, waited_too_long
from camara.jobs.work import Piece, ProblemsError, Work
from camara.notices import raise_notice
from camara.registry.contracts import trust_accounts

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Line:
    job: str
    subject: str
    period: str
    state: str
    note: str


def run_due(installation: Installation, *, retry_now: bool = False) -> Iterator[Line]:
    """A failed piece is tried again in the next slot, or at once with `retry_now`."""
    work = _work(installation)
    # The claims alone make each piece happen once. Taking turns also keeps the pieces in order.
    with installation.database.turn("jobs"):
        for piece in work.due():
            if line := _attempt(installation.database, work, piece, retry_now):
                level = log.info if line.state == "done" else log.warning
                level(
                    f"job {line.state}",
                    job=line.job,
                    subject=line.subject,
                    period=line.period,
                    note=line.note,
                )
                yield line


@use_case(UNATTENDED, needs=[Service.BANK, Service.PAC])
def run_jobs(caller: Caller, *, retry_now: bool) -> list[Line]:
    """Do what is due, as the scheduler, whoever asks for it."""
    return list(run_due(caller.installation, retry_now=retry_now))


def overview(installation: Installation) -> list[Line]:
    """How each job last went, and what comes next."""
    work = _work(installation)
    with installation.database.snapshot() as tx:
        last, portfolios = job_runs.last_runs(tx), list(trust_accounts(tx))
    lines = [
        Line(r.job, r.subject, r.period, r.state, r.note)
        for r in sorted(last, key=lambda r: r.ran_at)
    ]
    for portfolio in portfolios:
        if coming := work.next_close(portfolio):
            lines.append(
                Line("close", portfolio, coming.name, "next", say("due on {}", coming.due_on))
            )
    every = say("every {} minutes", installation.settings.jobs.every_minutes)
    lines += (
        Line("fetch", each, "", "next", say("once a day"))
        for each in installation.settings.jobs.fetch
    )
    lines.append(
        Line(say("defaults, exposure, checkpoint, tidy"), "", "", "next", say("once a day"))
    )
    return [*lines, Line(say("sync, stamp, send, plan, remind, mail"), "", "", "next", every)]


def _work(installation: Installation) -> Work:
    context, now = installation.context(SCHEDULER), installation.now()
    minutes = now.hour * 60 + now.minute
    hour, minute = divmod(minutes - minutes % installation.settings.jobs.every_minutes, 60)
    return Work(installation, context, f"{context.today} {hour:02}:{minute:02}")


def _attempt(database: Database, work: Work, piece: Piece, retry_now: bool) -> Line | None:
    key = piece.job, piece.subject, piece.period
    with database.transaction() as tx:
        if not job_runs.claim(tx, *key, work.slot, retry_now=retry_now):
            return None
        try:
            with tx.attempt():
                state, note = "done", piece.do(tx)
        except Exception as error:  # One job's failure, even a bug, must not stop the others.
            if tx.is_lost:  # The claim went with the connection, so the piece is simply due again.
                raise
            cause = BusyError() if waited_too_long(error) else error
            state, note = "failed", _report(tx, work, piece, cause)
        job_runs.finish(tx, *key, work.slot, state, note)
    return Line(*key, state, note)


def _report(tx: Tx, work: Work, piece: Piece, error: Exception) -> str:
    """Treasury is told of each problem once a day."""
    text = str(error)
    if not isinstance(error, CamaraError):
        log.exception("job crashed", job=piece.job, subject=piece.subject)
        text = say("An unexpected {}. The log has the details.", type(error).__name__)
    today = work.context.today
    for problem in map(
        without_secrets, error.problems if isinstance(error, ProblemsError) else [text]
    ):
        digest = sha256(problem.encode(errors="replace")).hexdigest()[:16]
        subject = say("The job {!t} {!t} needs attention", piece.job, piece.subject)
        raise_notice(tx, today, f"job:{piece.job}:{today}:{digest}", subject, problem)
    return one_line(without_secrets(text))
