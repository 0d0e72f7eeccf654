"""The tasks that are of no one portfolio."""

from collections.abc import Iterator
from decimal import Decimal

from camara.access.requests import requests
from camara.app.awards import awards_to_open
from camara.app.identifying import LARGE_DEBIT, is_identified
from camara.app.today.desk import to_decide_by
from camara.audit.checkpoints import last_signed_on
from camara.context import Context
from camara.core.messages import joined, say
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.filings.effects import filing_tasks
from camara.notices import unmailed_since
from camara.payments import inbox
from camara.payments.account_changes import coming_accounts
from camara.payments.account_tests import test_under_way, verified_accounts
from camara.payments.bank_contact import outages
from camara.registry.contracts import trust_accounts


def _first_steps(tx: Tx, context: Context) -> Iterator[Task]:
    if not trust_accounts(tx):
        yield Task(Do.IMPORT, say("Load the portfolios, parties and contracts."), context.today)


def _requests(tx: Tx, context: Context) -> Iterator[Task]:
    of_parties = {task.subject: task for task in filing_tasks(tx, context)}
    yield from of_parties.values()
    for each in (n for n in requests(tx, "pending") if str(n.number) not in of_parties):
        amount = each.content.get("amount")
        has_lapsed = each.kind == LARGE_DEBIT and is_identified(tx, each)
        yield Task(
            Do.DECIDE_REQUEST,
            say("Decline request {}, as its bank line has been matched since.", each.number)
            if has_lapsed
            else each.summary,
            to_decide_by(context, each.requested_on),
            subject=str(each.number),
            amount=None if amount is None else abs(Decimal(amount)),
            yours=each.requested_by != context.actor,
        )


def _banks(tx: Tx, context: Context) -> Iterator[Task]:
    for each in outages(tx):
        text = say(
            "The bank {} has not been reached since {}: {!t}",
            each.bank,
            each.failed_since,
            each.problem,
        )
        yield Task(Do.SYNC, text, context.today)
    for file in inbox.files(tx, "quarantined"):
        yield Task(Do.READ_FILE, inbox.problem_of(file), context.today, subject=str(file.number))


def _new_accounts(tx: Tx, context: Context) -> Iterator[Task]:
    coming = coming_accounts(tx, context.today)
    verified = verified_accounts(tx, context.today) if coming else {}
    for party, change in coming.items():
        if (party, change.clabe) not in verified:
            test = test_under_way(tx, party, change.clabe)
            news = say("The account of {} changes on {}.", party, change.effective_on)
            text = joined(" ", [news, test.progress if test else say("Start its test.")])
            # Any portfolio's account can send the test.
            through = test.portfolio if test else next(iter(trust_accounts(tx)), None)
            yield Task(Do.TEST_ACCOUNT, text, change.effective_on, through, party, yours=not test)


def _routine(tx: Tx, context: Context) -> Iterator[Task]:
    """What the scheduler does daily is missed here by its effects, whatever the cause."""
    if (since := unmailed_since(tx)) and since < context.today:
        text = say("Notices have waited to be mailed since {}. Check the mail server.", since)
        yield Task(Do.RUN_JOBS, text, context.today)
    for portfolio, day in last_signed_on(tx).items():
        if to_decide_by(context, day) < context.today:
            text = say("The journal has not been signed since {}. Check the scheduler.", day)
            yield Task(Do.RUN_JOBS, text, context.today, portfolio)


FINDERS = (_first_steps, _banks, _requests, _new_accounts, awards_to_open, _routine)
