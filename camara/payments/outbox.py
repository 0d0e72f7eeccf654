"""Getting each run's file to the bank at most once.

A file is uploaded under a name that the bank ignores, which is safe to repeat. Only the rename
makes the bank pay, and `unknown` is committed before it. Whatever fails after that, the file is
not offered again until the bank's reply, its statement or a person settles the question.
"""

import secrets
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager

import structlog

from camara import archive
from camara.access.actions import record
from camara.access.users import Role, User
from camara.context import Context
from camara.core.errors import RefusedError, UnavailableError
from camara.db.database import Database, Row, Tx
from camara.integrations.sftp import SftpLink
from camara.ledger.journal import lock_ledger
from camara.payments.gate import Remedy, day_of_payment, why_held
from camara.payments.orders import Run, read_run
from camara.payments.payment_files import FileWriter, payment_file
from camara.registry.versions import hold_inputs

log = structlog.get_logger()

_THIS_FILE = "(portfolio, run) = (:portfolio, :run)"
_EXCHANGE = "bank exchange"


def sole_exchange(database: Database) -> AbstractContextManager[Tx]:
    """One process at a time talks to the banks. One that has lost its turn can claim no file."""
    return database.turn(_EXCHANGE)


def deliver(
    database: Database,
    context: Context,
    link: SftpLink,
    portfolios: Collection[str],
    write: FileWriter,
    wrap: Callable[[bytes], bytes],
) -> Iterator[str]:
    """Send what is queued, and give each file's name once it has arrived."""
    with database.snapshot() as tx:
        queued = tx.rows(
            "SELECT * FROM bank_outbox WHERE state = 'queued' AND portfolio = ANY(:portfolios) "
            "ORDER BY portfolio, run",
            portfolios=list(portfolios),
        )
        in_doubt = tx.column(
            "SELECT temporary_name FROM bank_outbox WHERE state = 'unknown' "
            "AND temporary_name IS NOT NULL AND portfolio = ANY(:portfolios)",
            portfolios=list(portfolios),
        )
    # Or a process that stalled could hand its file over after the bank has said it never came.
    for temporary_name in in_doubt:
        link.discard(temporary_name)
    for file in queued:
        if (ready := _made_ready(database, context, file, write)) and _deliver(
            database, context, link, ready, wrap
        ):
            log.info("payment file delivered", portfolio=file.portfolio, run=file.run)
            yield file.name


def mark_delivered(tx: Tx, portfolio: str, runs: Collection[int]) -> None:
    tx.run(
        "UPDATE bank_outbox SET state = 'delivered' "
        "WHERE portfolio = :portfolio AND run = ANY(:runs) AND state <> 'delivered'",
        portfolio=portfolio,
        runs=list(runs),
    )


def withdraw(tx: Tx, run: Run) -> bool:
    """Whether the run's file was still queued, and now never will leave."""
    sql = f"UPDATE bank_outbox SET state = 'withdrawn' WHERE {_THIS_FILE} AND state = 'queued'"
    return bool(tx.run(sql, portfolio=run.portfolio, run=run.number))


def why_queued(tx: Tx, context: Context, run: Run) -> tuple[str, bool]:
    """Say why a run's file has not left and what to do, and whether that takes a person."""
    hold, still = why_held(tx, context, run), f"{run} has not left yet."
    if hold is None:
        return still, True
    if hold.remedy == Remedy.PLAN_AGAIN:
        return f"{run} is held back: {hold.reason}. Cancel it, and plan a new one.", True
    return f"{still} {hold.reason}", hold.remedy != Remedy.WAIT


def problems(tx: Tx, context: Context) -> list[str]:
    found = []
    for file in tx.rows(
        "SELECT * FROM bank_outbox WHERE state IN ('queued', 'unknown') ORDER BY portfolio, run"
    ):
        run = read_run(tx, file.portfolio, file.run)
        if file.state == "unknown":
            advice = "may or may not have reached the bank. Ask it, then run `camara pay resolve`"
            found.append(f"{run}, {file.name}, {advice}.")
        else:
            why, takes_a_person = why_queued(tx, context, run)
            found += [why] if takes_a_person else []
    return found


def resolve(tx: Tx, user: User, portfolio: str, number: int, *, arrived: bool) -> Run:
    """Record the bank's word on a file whose fate was unknown. A lost one is queued again."""
    user.require(Role.TREASURY)
    tx.lock(_EXCHANGE)
    lock_ledger(tx, portfolio)
    run = read_run(tx, portfolio, number)
    state = "delivered" if arrived else "queued"
    if run.delivery == state:
        return run
    if run.delivery != "unknown":
        raise RefusedError(f"{run} is not in doubt: its file is {run.delivery or 'not written'}.")
    tx.run(
        f"UPDATE bank_outbox SET state = :state WHERE {_THIS_FILE}",
        state=state,
        portfolio=portfolio,
        run=number,
    )
    record(tx, user.name, "resolve run", portfolio, run=number, arrived=arrived)
    return read_run(tx, portfolio, number)


def _made_ready(database: Database, context: Context, file: Row, write: FileWriter) -> Row | None:
    """Return the file dated for the day on which it can be paid, unless the gate holds it."""
    with database.transaction() as tx:
        run = read_run(tx, file.portfolio, file.run)
        if run.delivery != "queued" or why_held(tx, context, run):
            return None
        if (dated := day_of_payment(context, run)) == file.dated:
            return file
        extension, content = write(payment_file(context, run, dated))
        digest = archive.keep(tx, content)
        record(tx, context.actor, "date run", run.portfolio, run=run.number, on=dated, file=digest)
        return tx.row(
            "UPDATE bank_outbox SET (name, file, dated) = (:name, :digest, :dated) "
            f"WHERE {_THIS_FILE} AND state = 'queued' RETURNING *",
            name=f"{run.message_id}.{extension}",
            digest=digest,
            dated=dated,
            portfolio=run.portfolio,
            run=run.number,
        )


def _deliver(
    database: Database, context: Context, link: SftpLink, file: Row, wrap: Callable[[bytes], bytes]
) -> bool:
    if file.temporary_name:
        # A process that stalled on an earlier attempt must find nothing left to rename.
        link.discard(file.temporary_name)
        if link.is_staged(file.temporary_name):
            raise UnavailableError(f"The bank will not let {file.temporary_name} be removed.")
    with database.snapshot() as tx:
        content = archive.fetch(tx, file.file)
    temporary_name = f".{file.name}.{secrets.token_hex(4)}.part"
    link.stage(temporary_name, wrap(content))
    with database.transaction() as tx:
        # Whatever the server's default: a standby that lacked the claim would send the file again.
        tx.wait_for_standby()
        claimed = _claim(tx, context, file, temporary_name)
    if not claimed:
        link.discard(temporary_name)
        return False
    link.publish(temporary_name, file.name)
    with database.transaction() as tx:
        mark_delivered(tx, file.portfolio, [file.run])
    return True


def _claim(tx: Tx, context: Context, file: Row, temporary_name: str) -> bool:
    """Pass the gate, and mark the staged file as one that may reach the bank."""
    hold_inputs(tx)
    lock_ledger(tx, file.portfolio)
    run = read_run(tx, file.portfolio, file.run)
    if run.delivery != "queued":
        return False
    if why_held(tx, context, run) or day_of_payment(context, run) != file.dated:
        return False
    return bool(
        tx.run(
            "UPDATE bank_outbox SET state = 'unknown', temporary_name = :name, "
            f"offered = offered + 1 WHERE {_THIS_FILE} AND state = 'queued' AND offered = :offered",
            name=temporary_name,
            portfolio=file.portfolio,
            run=file.run,
            offered=file.offered,
        )
    )
