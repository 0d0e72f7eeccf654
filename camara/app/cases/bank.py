"""The exchange with the banks, and what a person decides about their files and lines."""

from camara.app import exchange, identifying
from camara.app.banks import file_reader
from camara.app.follow_up import follow_up
from camara.app.installation import Service
from camara.app.use_case import TREASURY, UNATTENDED, Caller, in_house, in_portfolio, use_case
from camara.billing.closing import next_period
from camara.context import Context
from camara.core.messages import say
from camara.db.database import Tx
from camara.invoicing.stamping import to_stamp
from camara.mending import undoing, withdrawing
from camara.payments import inbox, opening, stop, trust_accounts

assign_line = in_portfolio(undoing.assign_line, TREASURY, then=follow_up)
keep_line = in_portfolio(undoing.keep_line, TREASURY, then=follow_up)
identify_line = in_portfolio(identifying.identify, TREASURY, then=follow_up)
book_opening_balance = in_portfolio(opening.book_opening_balance, TREASURY)
request_account = in_portfolio(trust_accounts.request_account, TREASURY)
request_undo = in_portfolio(undoing.request_undo, TREASURY)
request_withdrawal = in_portfolio(withdrawing.request_withdrawal, TREASURY)
dismiss_file = in_house(inbox.dismiss, TREASURY)


def _resume_payments(tx: Tx, context: Context, portfolio: str) -> list[str]:
    """Lift the stop, and return what to know before stamping starts again with it."""
    was_stopped = stop.is_restored(tx, portfolio)
    stop.resume_payments(tx, context, portfolio)
    warnings = []
    if was_stopped and (waiting := len(to_stamp(tx, portfolio))):
        warnings.append(
            say(
                "{:,} CFDIs wait to be stamped. If the PAC has stamped any since the backup, "
                "import those at once, or they will be stamped twice.",
                waiting,
            )
        )
    period = next_period(tx, context, portfolio) if was_stopped else None
    if period and period.scheduled_on(context.rules, context.calendar) <= context.today:
        warnings.append(
            say(
                "{} is due, and not closed. If it was closed since the backup, close it again and "
                "import its CFDIs before any stamping, or they will be stamped twice.",
                period,
            )
        )
    return warnings


resume_payments = in_portfolio(_resume_payments, TREASURY)


@use_case(UNATTENDED, needs=[Service.BANK])
def sync(caller: Caller) -> exchange.Sync:
    return exchange.sync(caller.installation, caller.context)


@use_case(UNATTENDED)
def retry_file(caller: Caller, number: int) -> str:
    return _read_again(caller, number, latest=False)


@use_case(TREASURY)
def take_as_latest(caller: Caller, number: int) -> str:
    return _read_again(caller, number, latest=True)


def _read_again(caller: Caller, number: int, *, latest: bool) -> str:
    with caller.transaction() as tx:
        reader = file_reader(caller.installation.settings)
        return inbox.read_again(tx, caller.context, reader, number, latest=latest)
