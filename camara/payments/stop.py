"""When no money may leave a portfolio, because the books may not know all that has been paid."""

from collections.abc import Collection

from camara.access.actions import record
from camara.billing import accounts
from camara.billing.closing import next_period
from camara.billing.open_items import items_named, open_items
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import counted, joined, say
from camara.core.money import total
from camara.db.database import Tx
from camara.folios import find_folios
from camara.integrations.bank import is_account_of
from camara.ledger.balances import balances
from camara.ledger.journal import lock_ledger
from camara.payments.bank_lines import BankLine, unexplained_debits
from camara.payments.by_hand import note_statement
from camara.payments.reconciliation import reconcile
from camara.registry.bank_accounts import bank_accounts

# Runs in the restore's own transaction, so no process ever sees the books without the stop.
AFTER_RESTORE = """
INSERT INTO payment_stop SELECT portfolio FROM ledger
ON CONFLICT (portfolio) DO UPDATE SET synced = false;
UPDATE bank_outbox SET state = 'unknown', offered = offered + 1 WHERE state = 'queued';
UPDATE payment_order SET status = 'void' WHERE status IN ('planned', 'approved');
UPDATE payment_run SET status = 'void', note = 'restored from a backup'
WHERE status IN ('planned', 'approved');
"""


def why_stopped(tx: Tx, portfolio: str) -> str | None:
    if is_restored(tx, portfolio):
        return say(
            "Payments of {} are stopped, as its books were restored from a backup. Reconcile with "
            "the bank, then run `camara bank resume`.",
            portfolio,
        )
    if unread := next(iter(_unread_files(tx, portfolio)), None):
        return say("Payments of {} are stopped, as {!t}.", portfolio, unread)
    # It may be a payment of the very document that is about to be paid, or a deposit taken back.
    for line in unexplained_debits(tx, portfolio):
        return say(
            "Payments of {} are stopped until the debit {} of {:,} is explained with `camara bank "
            "assign`: {!t}.",
            portfolio,
            line,
            -line.movement.amount,
            line.note,
        )
    ledger = balances(tx, portfolio)
    owed = total(item.free for item in open_items(tx, portfolio) if item.side != "receivable")
    if owed != -ledger.of(accounts.PAYABLE) - ledger.of(accounts.REFUND):
        return say(
            "Payments of {} are stopped: its books disagree. Run `camara verify`.", portfolio
        )
    for item in reconcile(tx, portfolio).items:
        if item.stops_payments:
            return say(
                "Payments of {} are stopped until the bank reconciles: {!t}.", portfolio, item.what
            )
    return None


def _unread_files(tx: Tx, portfolio: str) -> list[str]:
    """Say which files may be of the portfolio's account and are not read, and what to do."""
    files = tx.rows(
        "SELECT number, name, state, accounts FROM bank_file "
        "WHERE state IN ('new', 'quarantined') "
        "UNION ALL SELECT NULL, name, 'awaited', accounts FROM bank_file_awaited ORDER BY 1"
    )
    own = [each.clabe for each in bank_accounts(tx, portfolio)] if files else []
    return [
        say(
            "the bank's file {}, {}, is in quarantine. It may show a payment, so get it from the "
            "bank again. Dismiss it only if it holds nothing new",
            file.number,
            file.name,
        )
        if file.state == "quarantined"
        else say("the bank's file {} has not been read yet. Run `camara bank sync`", file.name)
        for file in files
        if file.accounts is None
        or any(is_account_of(n, each) for n in own for each in file.accounts)
    ]


def is_restored(tx: Tx, portfolio: str) -> bool:
    return bool(tx.value("SELECT true FROM payment_stop WHERE portfolio = :p", p=portfolio))


def why_too_early(tx: Tx, context: Context, portfolio: str, line: BankLine) -> str | None:
    """Say why nobody can yet tell that a line pays no document, as restored books may lack it."""
    if not line.after_restore:
        return None
    movement = line.movement
    cited = [str(each) for each in find_folios(movement.text) if each.portfolio == portfolio]
    names_unknown = bool(cited) and not items_named(tx, portfolio, cited)
    if period := next_period(tx, context, portfolio):
        was_due = period.scheduled_on(context.rules, context.calendar) <= movement.date
        if was_due or (names_unknown and period.days.end <= movement.date):
            return say(
                "it may pay a document of {}, which the restored books lack: close that", period
            )
    # Any other debit must be assignable, since payments cannot resume while one waits.
    if names_unknown and is_restored(tx, portfolio) and (movement.amount > 0 or movement.order_id):
        return say("it names a document that the restored books lack: close its period again")
    return None


def note_synced(tx: Tx, portfolios: Collection[str]) -> None:
    tx.run(
        "UPDATE payment_stop SET synced = true WHERE portfolio = ANY(:all)", all=list(portfolios)
    )


def carried_by_hand(tx: Tx, context: Context) -> set[str]:
    """Return the portfolios of whose accounts only a person brings the statements."""
    accounts = bank_accounts(tx)
    fetched = {each.portfolio for each in accounts if not context.is_by_hand(each.clabe)}
    return {each.portfolio for each in accounts} - fetched


def note_brought(tx: Tx, context: Context, file: str) -> None:
    """Where no exchange fetches the statements, importing one stands for it."""
    told = tx.rows("SELECT DISTINCT portfolio FROM bank_statement WHERE file = :file", file=file)
    portfolios = {each.portfolio for each in told}
    note_synced(tx, carried_by_hand(tx, context) & portfolios)
    note_statement(tx, portfolios)


def resume_payments(tx: Tx, context: Context, portfolio: str) -> None:
    """Allowed once everything that the bank has to tell has been fetched and accounted for."""
    lock_ledger(tx, portfolio)
    if not is_restored(tx, portfolio):
        return
    obstacles = [item.what for item in reconcile(tx, portfolio).problems]
    if not tx.value("SELECT synced FROM payment_stop WHERE portfolio = :p", p=portfolio):
        obstacles.append(
            say("download the bank's statement up to now, and import it")
            if portfolio in carried_by_hand(tx, context)
            else say("the bank's files have not been fetched since: run `camara bank sync`")
        )
    if debits := unexplained_debits(tx, portfolio):
        obstacles.append(
            say("{} not explained: see `camara bank lines`", counted(len(debits), "debit"))
        )
    if files := len(_unread_files(tx, portfolio)):
        obstacles.append(say("{} not read: see `camara bank files`", counted(files, "bank file")))
    if obstacles:
        raise RefusedError(
            joined("\n  ", [say("Payments of {} cannot resume:", portfolio), *obstacles])
        )
    tx.run("DELETE FROM payment_stop WHERE portfolio = :p", p=portfolio)
    record(tx, context.actor, "resume payments", portfolio)
