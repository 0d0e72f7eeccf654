"""Payment runs: one person or the scheduler plans, another person approves, and then it is sent."""

from dataclasses import dataclass, replace
from datetime import date

from camara.app.banks import file_writer
from camara.app.exchange import download, sync
from camara.app.follow_up import match_again
from camara.app.installation import Service
from camara.app.invoicing import check_with_sat
from camara.app.use_case import TREASURY, TREASURY_OR_SCHEDULER, Caller, in_portfolio, use_case
from camara.core.messages import say
from camara.payments import holding, outbox, replies, runs, set_off
from camara.payments.orders import Run, read_run
from camara.payments.stop import why_stopped


@dataclass(frozen=True, slots=True)
class Sent:
    run: Run
    warnings: list[str]
    # Whether all is well, and a person is now to take its file to the bank.
    awaits_download: bool = False


approve_run = in_portfolio(runs.approve_run, TREASURY, approves=True)
cancel_run = in_portfolio(runs.cancel_run, TREASURY, then=match_again)
hold_back = in_portfolio(runs.hold_back, TREASURY)
release = in_portfolio(holding.release, TREASURY)
resolve_run = in_portfolio(outbox.resolve, TREASURY)
confirm_upload = in_portfolio(outbox.confirm_upload, TREASURY)
reject_order = in_portfolio(replies.reject_order, TREASURY)
request_set_off = in_portfolio(set_off.request_set_off, TREASURY)


@use_case(TREASURY_OR_SCHEDULER)
def plan_from_the_books(caller: Caller, portfolio: str, pay_on: date | None = None) -> runs.Plan:
    with caller.transaction() as tx:
        match_again(tx, caller.context, portfolio)
        return runs.plan_run(tx, caller.context, portfolio, pay_on)


@use_case(TREASURY, needs=[Service.PAC])
def plan_run(caller: Caller, typed: str, pay_on: date | None) -> tuple[runs.Plan, list[str]]:
    """Hear the SAT, and plan. Return the plan, and what its reader should be warned of."""
    portfolio = caller.portfolio(typed)
    warnings = check_with_sat(caller.installation, caller.context, portfolio)
    with caller.transaction() as tx:
        planned = plan_from_the_books(replace(caller, tx=tx), portfolio, pay_on)
        warnings += filter(None, [why_stopped(tx, portfolio)])
    if deposit := planned.operator_must_deposit:
        warnings.append(say("Before it is sent, the operator must deposit {:,}.", deposit))
    return planned, warnings


@use_case(TREASURY_OR_SCHEDULER, needs=[Service.BANK, Service.PAC])
def queue_run(caller: Caller, portfolio: str, number: int) -> Sent:
    """Hear the SAT, and put the run in the outbox for the next exchange with its bank."""
    here, context = caller.installation, caller.context
    context.refuse_in_shadow()
    warnings = check_with_sat(here, context, portfolio)
    with caller.transaction() as tx:
        return Sent(
            runs.send_run(tx, context, portfolio, number, file_writer(here.settings)), warnings
        )


@use_case(TREASURY, needs=[Service.BANK, Service.PAC])
def send_run(caller: Caller, typed: str, number: int) -> Sent:
    """Hear the bank, whose news may void the run. Then queue it, and deliver it."""
    here, context, portfolio = caller.installation, caller.context, caller.portfolio(typed)
    sync(here, context)
    # The outbox must be committed before its file can leave, so this joins no transaction.
    queued = queue_run(replace(caller, tx=None), portfolio, number)
    if queued.run.status == "void":
        return queued
    warnings = queued.warnings + sync(here, context).problems
    with here.database.snapshot() as tx:
        run = read_run(tx, portfolio, number)
        if run.delivery == "queued":
            warnings.append(outbox.why_queued(tx, context, run)[0])
        is_ready = outbox.awaits_download(tx, context, run)
    return Sent(run, list(dict.fromkeys(warnings)), is_ready)


@use_case(TREASURY)
def download_run(caller: Caller, typed: str, number: int) -> tuple[str, bytes]:
    """Its claim must be committed before the file can leave, so this joins no transaction."""
    return download(caller.installation, caller.context, caller.portfolio(typed), number)
