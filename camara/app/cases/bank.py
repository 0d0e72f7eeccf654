"""The exchange with the banks, and what a person decides about their files and lines."""

from camara.app import exchange
from camara.app.banks import file_reader
from camara.app.follow_up import follow_up
from camara.app.installation import Service
from camara.app.use_case import TREASURY, UNATTENDED, Caller, in_house, in_portfolio, use_case
from camara.payments import inbox, reconciliation, stop, suspense

assign_line = in_portfolio(suspense.assign, TREASURY, then=follow_up)
book_opening_balance = in_portfolio(reconciliation.book_opening_balance, TREASURY)
resume_payments = in_portfolio(stop.resume_payments, TREASURY)
dismiss_file = in_house(inbox.dismiss, TREASURY)


@use_case(UNATTENDED, needs=[Service.BANK])
def sync(caller: Caller) -> exchange.Sync:
    return exchange.sync(caller.installation, caller.context)


@use_case(UNATTENDED)
def retry_file(caller: Caller, number: int) -> str:
    with caller.transaction() as tx:
        return inbox.read_again(
            tx, caller.context, file_reader(caller.installation.settings), number
        )
