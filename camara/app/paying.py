"""Planning and sending a run, each after hearing what the bank and the SAT have to say."""

from dataclasses import dataclass
from datetime import date

from camara.app.banks import file_writer
from camara.app.exchange import sync
from camara.app.installation import Installation
from camara.app.invoicing import check_with_sat
from camara.app.rematching import match_again
from camara.context import Context
from camara.db.database import Tx
from camara.payments.orders import Run, read_run
from camara.payments.outbox import why_queued
from camara.payments.runs import Plan, cancel_run, plan_run, send_run
from camara.payments.stop import why_stopped


@dataclass(frozen=True, slots=True)
class Sent:
    run: Run
    warnings: list[str]


def plan(
    installation: Installation, context: Context, portfolio: str, pay_on: date | None
) -> tuple[Plan, list[str]]:
    """The plan, and what its reader should be warned of."""
    warnings = check_with_sat(installation, context, portfolio)
    with installation.database.transaction() as tx:
        match_again(tx, context, portfolio)
        planned = plan_run(tx, context, portfolio, pay_on)
        if stopped := why_stopped(tx, portfolio):
            warnings.append(stopped)
    if deposit := planned.operator_must_deposit:
        warnings.append(f"Before it is sent, the operator must deposit {deposit:,}.")
    return planned, warnings


def send(installation: Installation, context: Context, portfolio: str, number: int) -> Sent:
    # The bank or the SAT may have news that voids the run.
    sync(installation, context)
    warnings = check_with_sat(installation, context, portfolio)
    with installation.database.transaction() as tx:
        queued = send_run(tx, context, portfolio, number, file_writer(installation.settings))
    if queued.status == "void":
        return Sent(queued, warnings)
    warnings += sync(installation, context).problems
    with installation.database.snapshot() as tx:
        run = read_run(tx, portfolio, number)
        if run.delivery == "queued":
            warnings.append(why_queued(tx, context, run)[0])
        return Sent(run, list(dict.fromkeys(warnings)))


def cancel(tx: Tx, context: Context, portfolio: str, number: int) -> Run:
    run = cancel_run(tx, context, portfolio, number)
    match_again(tx, context, portfolio)
    return run
