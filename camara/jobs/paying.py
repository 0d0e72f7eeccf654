"""Planning and sending a run, each after hearing what the bank and the SAT have to say."""

from dataclasses import dataclass
from datetime import date

from camara.config.context import Context
from camara.jobs.banks import file_writer
from camara.jobs.exchange import sync
from camara.jobs.installation import Installation
from camara.jobs.invoicing import check_with_sat
from camara.payments.orders import Run, read_run
from camara.payments.runs import Plan, plan_run, send_run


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
        planned = plan_run(tx, context, portfolio, pay_on)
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
        return Sent(read_run(tx, portfolio, number), warnings)
