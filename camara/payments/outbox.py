"""Getting each run's file to the bank at most once.

A file is first prepared on its channel, which is safe to repeat. Only handing it over makes the
bank pay, and `unknown` is committed before that. Whatever fails afterwards, the file is not offered
again until the bank's reply, its statement or a person settles the question.

Some servers take even a prepared file. So its ticket is committed before its content leaves, and a
file that is then gone from the server is `unknown` too.
"""

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date

import structlog

from camara import archive
from camara.access.actions import record
from camara.context import Context
from camara.core.errors import NothingLeftError, RefusedError, UnavailableError
from camara.core.messages import say
from camara.db.database import Database, Tx
from camara.ledger.journal import lock_ledger
from camara.payments import by_hand
from camara.payments.channel import BankChannel
from camara.payments.gate import Remedy, cancelled_in_doubt, day_of_payment, why_held
from camara.payments.orders import Run, read_run
from camara.payments.payment_files import FileWriter, payment_file
from camara.registry.versions import hold_inputs

log = structlog.get_logger()

_THIS_FILE = "(portfolio, run) = (:portfolio, :run)"
_EXCHANGE = "bank exchange"


@dataclass(frozen=True, slots=True)
class _File:
    portfolio: str
    run: int
    name: str
    file: str
    state: str
    ticket: str | None
    offered: int
    dated: date | None
    # The ticket of a copy within the bank's reach, that is not yet accounted for.
    exposed: str | None


_COLUMNS = "portfolio, run, name, file, state, temporary_name AS ticket, offered, dated, exposed"


def sole_exchange(database: Database) -> AbstractContextManager[Tx]:
    """One process at a time talks to the banks. One that has lost its turn can claim no file."""
    return database.turn(_EXCHANGE)


def deliver(
    database: Database,
    context: Context,
    channel: BankChannel,
    accounts: Collection[str],
    write: FileWriter,
) -> Iterator[str]:
    """Send what is queued for some CLABEs, and yield each file's name once it has arrived."""
    with database.snapshot() as tx:
        files = [n for n in _undelivered(tx) if read_run(tx, n.portfolio, n.run).clabe in accounts]
    for file in files:
        # Or a process that stalled could hand its file over after the bank has said it never came.
        if file.state == "unknown" and file.ticket:
            channel.recall(file.ticket)
        if file.state == "withdrawn" and file.exposed:
            _take_back(database, channel, file, file.exposed)
    for file in (each for each in files if each.state == "queued"):
        if _attempt(database, context, channel, file, write):
            log.info("payment file delivered", portfolio=file.portfolio, run=file.run)
            yield file.name


def hand_out(
    database: Database, context: Context, channel: BankChannel, run: Run, write: FileWriter
) -> None:
    """Hand one run's file over, if it is queued and passes the gate."""
    with database.snapshot() as tx:
        files = [n for n in _undelivered(tx) if (n.portfolio, n.run) == (run.portfolio, run.number)]
    for file in (each for each in files if each.state == "queued"):
        _attempt(database, context, channel, file, write)


def awaits_download(tx: Tx, context: Context, run: Run) -> bool:
    is_queued = run.delivery == "queued" and context.is_by_hand(run.clabe)
    return is_queued and not why_held(tx, context, run)


def confirm_upload(
    tx: Tx, context: Context, portfolio: str, number: int, on: date | None, receipt: str
) -> Run:
    """Record a person's word that the file which they downloaded is now in the bank's site."""
    lock_ledger(tx, portfolio)
    by_hand.note_upload(tx, context, read_run(tx, portfolio, number), on or context.today, receipt)
    mark_delivered(tx, portfolio, [number])
    return read_run(tx, portfolio, number)


def mark_delivered(tx: Tx, portfolio: str, runs: Collection[int]) -> None:
    tx.run(
        "UPDATE bank_outbox SET state = 'delivered' "
        "WHERE portfolio = :portfolio AND run = ANY(:runs) AND state <> 'delivered'",
        portfolio=portfolio,
        runs=list(runs),
    )


def queue_again_if_never_offered(tx: Tx, portfolio: str, runs: Collection[int]) -> None:
    """Let a file leave after all, if only a wrongly assigned debit said that it had arrived."""
    tx.run(
        "UPDATE bank_outbox b SET state = 'queued' WHERE portfolio = :portfolio "
        "AND run = ANY(:runs) AND (state, offered) = ('delivered', 0) AND NOT EXISTS ("
        "    SELECT FROM payment_order o WHERE (o.portfolio, o.run) = (b.portfolio, b.run)"
        "    AND status <> 'sent')",
        portfolio=portfolio,
        runs=list(runs),
    )


def withdraw(tx: Tx, run: Run) -> bool:
    """Whether the run's file was still queued, and now never will leave."""
    sql = f"UPDATE bank_outbox SET state = 'withdrawn' WHERE {_THIS_FILE} AND state = 'queued'"
    return bool(tx.run(sql, portfolio=run.portfolio, run=run.number))


def file_date(tx: Tx, run: Run) -> date:
    """Return the day on which the bank was asked to pay a run that has been sent."""
    sql = f"SELECT dated FROM bank_outbox WHERE {_THIS_FILE}"
    dated: date | None = tx.value(sql, portfolio=run.portfolio, run=run.number)
    return dated or run.pay_on


def why_queued(tx: Tx, context: Context, run: Run) -> tuple[str, bool]:
    """Say why a run's file has not left and what to do, and whether that takes a person."""
    hold, still = why_held(tx, context, run), say("{} has not left yet.", run)
    if hold is None and context.is_by_hand(run.clabe):
        return say("Download the file of {}, and upload it in the bank's site.", run), True
    if hold is None:
        return still, True
    if hold.remedy == Remedy.PLAN_AGAIN:
        return say("{} is held back: {!t}. Cancel it, and plan a new one.", run, hold.reason), True
    return say("{} {}", still, hold.reason), hold.remedy != Remedy.WAIT


def problems(tx: Tx, context: Context) -> list[str]:
    found = []
    for file in _undelivered(tx):
        run = read_run(tx, file.portfolio, file.run)
        if context.is_by_hand(run.clabe):
            continue  # Today has it, and no exchange has failed.
        if file.state != "queued":
            advice = say(
                "may or may not have reached the bank. Ask it, then run `camara pay resolve`"
            )
            found.append(say("{}, {}, {}.", run, file.name, advice))
        else:
            why, takes_a_person = why_queued(tx, context, run)
            found += [why] if takes_a_person else []
    return found


def resolve(tx: Tx, context: Context, portfolio: str, number: int, *, arrived: bool) -> Run:
    """Record the bank's word on a file whose fate was unknown. A lost one is queued again."""
    tx.lock(_EXCHANGE)
    lock_ledger(tx, portfolio)
    run = read_run(tx, portfolio, number)
    state = "delivered" if arrived else "queued"
    if number in cancelled_in_doubt(tx, portfolio):
        if arrived:
            raise RefusedError(
                "{} was cancelled. Assign its debits when they come, and then say --lost.", run
            )
        state = "withdrawn"
    elif run.delivery == state:
        return run
    elif run.delivery != "unknown":
        raise RefusedError(
            "{} is not in doubt: its file is {!t}. An order that the bank will never pay is for "
            "`camara pay reject`.",
            run,
            run.delivery or "not written",
        )
    if not arrived:
        by_hand.check_may_say_unpaid(tx, context, run)
    tx.run(
        f"UPDATE bank_outbox SET state = :state, exposed = NULL WHERE {_THIS_FILE}",
        state=state,
        portfolio=portfolio,
        run=number,
    )
    record(tx, context.actor, "resolve run", portfolio, run=number, arrived=arrived)
    return read_run(tx, portfolio, number)


def _undelivered(tx: Tx) -> list[_File]:
    sql = f"SELECT {_COLUMNS} FROM bank_outbox WHERE state IN ('queued', 'unknown')"
    in_doubt = "state = 'withdrawn' AND exposed IS NOT NULL"
    return tx.all(_File, f"{sql} OR {in_doubt} ORDER BY portfolio, run")


def _attempt(
    database: Database, context: Context, channel: BankChannel, file: _File, write: FileWriter
) -> bool:
    if file.exposed and not _take_back(database, channel, file, file.exposed):
        return False
    ready = _made_ready(database, context, file, write)
    return ready is not None and _deliver(database, context, channel, ready)


def _made_ready(
    database: Database, context: Context, file: _File, write: FileWriter
) -> _File | None:
    """Return the file dated for the day on which it can be paid, unless the gate holds it."""
    with database.transaction() as tx:
        run = read_run(tx, file.portfolio, file.run)
        if run.delivery != "queued" or why_held(tx, context, run):
            return None
        if (dated := day_of_payment(tx, context, run)) == file.dated:
            return file
        extension, content = write(payment_file(context, run, dated))
        digest = archive.keep(tx, content)
        record(tx, context.actor, "date run", run.portfolio, run=run.number, on=dated, file=digest)
        return tx.first(
            _File,
            "UPDATE bank_outbox SET (name, file, dated) = (:name, :digest, :dated) "
            f"WHERE {_THIS_FILE} AND state = 'queued' RETURNING {_COLUMNS}",
            name=f"{run.message_id}.{extension}",
            digest=digest,
            dated=dated,
            portfolio=run.portfolio,
            run=run.number,
        )


def _deliver(database: Database, context: Context, channel: BankChannel, file: _File) -> bool:
    if file.ticket:
        # A process that stalled on an earlier attempt must find nothing left to hand over.
        channel.recall(file.ticket)
        if channel.can_be_handed_over(file.ticket):
            raise UnavailableError("The bank will not let {} be removed.", file.ticket)
    with database.snapshot() as tx:
        content = archive.fetch(tx, file.file)
    exposed: list[str] = []

    def expose(ticket: str) -> None:
        with database.transaction() as tx:
            tx.wait_for_standby()
            if not _change(tx, file, "exposed = :ticket", ticket, "exposed IS NULL"):
                raise UnavailableError("{} is no longer this process's to send.", file.name)
        exposed.append(ticket)

    try:
        ticket = channel.prepare(file.name, content, expose)
    except UnavailableError as error:
        if exposed and isinstance(error, NothingLeftError):
            _account_for(database, file, exposed[0], is_safe=True)
        elif exposed and (is_there := channel.can_be_handed_over(exposed[0])) is not None:
            _account_for(database, file, exposed[0], is_safe=is_there)
        raise
    with database.transaction() as tx:
        # Whatever the server's default: a standby that lacked the claim would send the file again.
        tx.wait_for_standby()
        claimed = _claim(tx, context, file, ticket)
    if not claimed:
        _take_back(database, channel, file, ticket)
    if not (claimed and channel.hand_over(ticket, file.name)):
        return False
    with database.transaction() as tx:
        mark_delivered(tx, file.portfolio, [file.run])
    return True


def _take_back(database: Database, channel: BankChannel, file: _File, ticket: str) -> bool:
    """Return whether a prepared file is shown not to have been taken by the bank."""
    is_safe = channel.recall(ticket) or bool(channel.can_be_handed_over(ticket))
    _account_for(database, file, ticket, is_safe=is_safe)
    return is_safe


def _account_for(database: Database, file: _File, ticket: str, *, is_safe: bool) -> None:
    with database.transaction() as tx:
        if is_safe:
            sql = f"UPDATE bank_outbox SET exposed = NULL WHERE {_THIS_FILE} AND exposed = :ticket"
            tx.run(sql, portfolio=file.portfolio, run=file.run, ticket=ticket)
        else:
            change = "exposed = NULL, state = 'unknown', offered = offered + 1"
            _change(tx, file, change, ticket, "exposed = :ticket")


def _change(tx: Tx, file: _File, change: str, ticket: str, condition: str) -> bool:
    """Change a file that is still queued, and that no other process has offered meanwhile."""
    return bool(
        tx.run(
            f"UPDATE bank_outbox SET {change} "
            f"WHERE {_THIS_FILE} AND state = 'queued' AND offered = :offered AND {condition}",
            ticket=ticket,
            portfolio=file.portfolio,
            run=file.run,
            offered=file.offered,
        )
    )


def _claim(tx: Tx, context: Context, file: _File, ticket: str) -> bool:
    """Pass the gate, and mark the prepared file as one that may reach the bank."""
    hold_inputs(tx)
    lock_ledger(tx, file.portfolio)
    run = read_run(tx, file.portfolio, file.run)
    if run.delivery != "queued":
        return False
    if why_held(tx, context, run) or day_of_payment(tx, context, run) != file.dated:
        return False
    claim = "state = 'unknown', temporary_name = :ticket, offered = offered + 1, exposed = NULL"
    claimed = _change(tx, file, claim, ticket, "coalesce(exposed = :ticket, true)")
    if claimed and context.is_by_hand(run.clabe):
        by_hand.note_download(tx, context, run, file.offered + 1)
    return claimed
