"""What needs treasury today. It follows from the books, so a task goes when its cause does."""

from collections.abc import Callable, Iterator

from camara.access.requests import requests
from camara.app import job_runs
from camara.billing.backdated import backdated_periods
from camara.billing.closing import next_period
from camara.billing.open_items import open_items
from camara.context import Context
from camara.contracts import effects as contract_effects
from camara.core.messages import counted, say
from camara.core.money import total
from camara.core.tasks import Task
from camara.db.database import Tx
from camara.invoicing.outbox import Progress, issued
from camara.invoicing.standing import without_valid_cfdi
from camara.payments import inbox
from camara.payments.account_changes import accounts_of_parties
from camara.payments.bank_lines import SENDER, waiting_lines
from camara.payments.funds import funds
from camara.payments.orders import open_run, runs
from camara.payments.outbox import why_queued
from camara.payments.proposal import propose
from camara.payments.refused_accounts import refused_accounts
from camara.payments.stop import why_stopped
from camara.registry.contracts import trust_accounts
from camara.registry.parties import parties
from camara.risk.defaults.monitoring import open_calls
from camara.risk.overview import standings
from camara.risk.releasing import releasable


def tasks(tx: Tx, context: Context) -> list[Task]:
    """The gravest kinds come first."""
    names = list(trust_accounts(tx))
    found = [task for find in _OF_PORTFOLIOS for name in names for task in find(tx, context, name)]
    found += _of_the_house(tx, context)
    if not names:
        found.append(Task("inputs", say("Load the portfolios, parties and contracts.")))
    return sorted(found, key=lambda task: not task.yours)


def _stops(tx: Tx, context: Context, portfolio: str) -> Iterator[Task]:
    if why := why_stopped(tx, portfolio):
        yield Task("bank", why, portfolio)
    if (cash := funds(tx, portfolio, context.today)).shortfall:
        yield Task("position", cash.told_short(portfolio), portfolio, amount=cash.shortfall)
    for run in runs(tx, portfolio, delivery=["unknown"]):
        text = say("Ask the bank whether it received run {}.", run.number)
        yield Task("run", text, portfolio, str(run.number), run.total)
    for run in runs(tx, portfolio, delivery=["queued"]):
        why, yours = why_queued(tx, context, run)
        yield Task("run", why, portfolio, str(run.number), run.total, yours)


def _refused_accounts(tx: Tx, context: Context, portfolio: str) -> Iterator[Task]:
    """A refused account matters for as long as a payment waits on it."""
    if not (refused := refused_accounts(tx, context.today)):
        return
    payees, items = parties(tx, context.today), open_items(tx, portfolio)
    accounts = accounts_of_parties(tx, context.today)
    coming = {each.party: each.from_day for each in accounts if each.role == "main"}
    for each in refused.values():
        owed = total(i.free for i in items if i.party == each.party and i.side != "receivable")
        if owed and each.party in payees and payees[each.party].clabe == each.clabe:
            text = say(
                "The bank refused the account of {}. Change it, or reinstate it.", each.party
            )
            if day := coming.get(each.party):
                text = say(
                    "{} is paid from {}, once its new account has been tested.", each.party, day
                )
            yield Task("party", text, portfolio, each.party, owed)


def _payments(tx: Tx, context: Context, portfolio: str) -> Iterator[Task]:
    if run := open_run(tx, portfolio):
        own = run.status == "planned" and run.planned_by == context.actor
        text = say("Approve run {}.", run.number)
        if run.status == "approved":
            text = say("Send run {}, which is approved.", run.number)
        elif own:
            text = say("Run {} waits for someone else's approval.", run.number)
        yield Task("run", text, portfolio, str(run.number), run.total, yours=not own)
    elif due := propose(tx, context, portfolio, context.today).payments:
        text = say("Plan a run for {}.", counted(len(due), "payment"))
        yield Task("runs", text, portfolio, amount=total(each.amount for each in due))


def _close(tx: Tx, context: Context, portfolio: str) -> Iterator[Task]:
    period = next_period(tx, context, portfolio)
    if period and period.days.end <= context.today:
        day = period.scheduled_on(context.rules, context.calendar)
        yield Task(
            "close", say("Close {}, whose statements are due on {}.", period, day), portfolio
        )
    if not trust_accounts(tx)[portfolio]:
        yield Task(
            "inputs", say("{} has no trust account yet. Import it in the markets table.", portfolio)
        )


def _suspense(tx: Tx, _: Context, portfolio: str) -> Iterator[Task]:
    if lines := waiting_lines(tx, portfolio):
        amount = total(abs(line.movement.amount) for line in lines)
        yield Task(
            "bank", say("Identify {}.", counted(len(lines), "bank line")), portfolio, "", amount
        )


def _invoices(tx: Tx, _: Context, portfolio: str) -> Iterator[Task]:
    for row in issued(tx, portfolio, state=["refused"]):
        yield Task("cfdis", say("The PAC refused {}", row.folio), portfolio)
    cancelling = issued(tx, portfolio, state=["cancelling"])
    for row in (n for n in cancelling if n.cancellation in (Progress.HELD, Progress.REJECTED)):
        yield Task("cfdis", say("{} is not cancelled: {!t}", row.folio, row.note), portfolio)
    if unstamped := [item for item in open_items(tx, portfolio) if item.awaits == "stamp"]:
        text = say(
            "Stamp {}. None falls due until it is stamped.", counted(len(unstamped), "invoice")
        )
        yield Task("cfdis", text, portfolio, amount=total(item.open for item in unstamped))
    if periods := backdated_periods(tx, portfolio):
        text = say("Backdated and not released: {}.", counted(len(periods), "period"))
        yield Task("backdated", text, portfolio, yours=False)
    if lacking := [n for n in without_valid_cfdi(tx, portfolio).values() if n != "backdated"]:
        text = say("No valid CFDI yet for {} to be paid.", counted(len(lacking), "document"))
        yield Task("cfdis", text, portfolio, yours=False)


def _debts(tx: Tx, context: Context, portfolio: str) -> Iterator[Task]:
    items = open_items(tx, portfolio)
    overdue = [each for each in items if each.is_overdue(context.today)]
    for party in sorted({each.party for each in overdue}):
        own = [each for each in overdue if each.party == party]
        text = say("{} has been overdue since {}.", party, own[0].due_on)
        page = "adjustments" if party == SENDER else "party"
        yield Task(page, text, portfolio, party, total(each.open for each in own))


def _risks(tx: Tx, context: Context, portfolio: str) -> Iterator[Task]:
    for each in standings(tx, context, portfolio):
        if each.state == "open":
            text = say("Decide on the default of {}.", each.party)
            yield Task("safety_net", text, portfolio, amount=each.overdue or None)
    yield from context.rulebook(tx, portfolio).tasks()
    for call in open_calls(tx, portfolio):
        text = say("{} has been called for collateral, by {}.", call.party, call.due_on)
        yield Task("collateral", text, portfolio, amount=call.amount, yours=False)
    for held in releasable(tx, context, portfolio):
        yield Task(
            "collateral", say("Release {}, whose contract has ended.", held.folio), portfolio
        )
    yield from (
        Task(page, text, portfolio) for page, text in contract_effects.tasks(tx, context, portfolio)
    )


def _of_the_house(tx: Tx, context: Context) -> Iterator[Task]:
    for request in requests(tx, "pending"):
        own = request.requested_by == context.actor
        yield Task("approvals", request.summary, subject=str(request.number), yours=not own)
    for problem in inbox.problems(tx):
        yield Task("bank files", problem)
    for row in (each for each in job_runs.last_runs(tx) if each.state == "failed"):
        yield Task("jobs", say("The job {!t} failed: {!t}", row.job, row.note))


_OF_PORTFOLIOS: list[Callable[[Tx, Context, str], Iterator[Task]]] = [
    _stops, _risks, _payments, _refused_accounts, _close, _suspense, _debts, _invoices,
]  # fmt: skip
