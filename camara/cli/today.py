"""`camara today`, `camara calendar` and `camara forecast`."""

from dataclasses import asdict, fields
from typing import Annotated

import typer

from camara.cli import options
from camara.cli.options import Format, FormatOption, Portfolio
from camara.cli.output import listing, note
from camara.core.tasks import Do, Task

# Where each task is done. `{0}` is its portfolio, and `{1}` its subject.
COMMANDS = {
    Do.IMPORT: "import PATH",
    Do.CONFIRM_INPUT: "doubts list {0}",
    Do.TAKE_OVER: "takeover {0} --from YYYY-MM FOLDER --dry-run",
    Do.CLOSE: "settle {0} --through {1} --dry-run",
    Do.RELEASE_PERIOD: "backdated list {0}",
    Do.BALANCE_DAY: "market days",
    Do.CHASE_CELS: "obligations {0} --year {1}",
    Do.STAMP: "cfdi stamp",
    Do.RETRY_CFDI: "cfdi retry {0} {1}",
    Do.CHASE_CFDI: "cfdi list {0}",
    Do.CHASE_COMPLEMENT: "cfdi complements {0}",
    Do.SYNC: "bank sync",
    Do.READ_FILE: "bank retry {1}",
    Do.IDENTIFY: "bank lines {0} --waiting",
    Do.RECONCILE: "bank reconcile {0}",
    Do.RESUME: "bank resume {0}",
    Do.COLLECT: "position {0}",
    Do.RECOVER: "report adjustments {0}",
    Do.TRANSFER: "bank accounts {0}",
    Do.DEPOSIT: "position {0}",
    Do.COVER_SHORTFALL: "position {0}",
    Do.WATCH_CASH: "forecast {0}",
    Do.PLAN_RUN: "pay plan {0}",
    Do.APPROVE_RUN: "pay status {0} {1}",
    Do.SEND_RUN: "pay send {0} {1}",
    Do.CANCEL_RUN: "pay cancel {0} {1}",
    Do.DOWNLOAD_RUN: "pay download {0} {1}",
    Do.UPLOAD_RUN: "pay uploaded {0} {1}",
    Do.BRING_STATEMENT: "import FILE",
    Do.RESOLVE_RUN: "pay resolve {0} {1} --arrived|--lost",
    Do.TRACE_ORDERS: "pay status {0} {1}",
    Do.PAY_AGAIN: "pay plan {0}",
    Do.RELEASE_PAYMENT: "pay release {0} {1}",
    Do.TEST_ACCOUNT: "accounts test {0} {1}",
    Do.MEND_ACCOUNT: "accounts list",
    Do.REINSTATE: "accounts reinstate {1} --reason TEXT",
    Do.DECIDE_DEFAULT: "risk defaults {0}",
    Do.WATCH_CALL: "risk calls {0}",
    Do.RELEASE_COLLATERAL: "collateral release {0} {1}",
    Do.MIND_FUND: "fund status",
    Do.ENACT_AMENDMENT: "contract enact {0} {1}",
    Do.COMPLETE_NOVATION: "contract novation complete {0}",
    Do.ANSWER_DISPUTE: "dispute show {0} {1}",
    Do.END_LATE_PLANT: "contract changes {0}",
    Do.WARN_BUYER: "contract notify-creditors {0} {1} --on YYYY-MM-DD --reference TEXT",
    Do.BILL_MILESTONES: "contract bill-milestones {0} {1}",
    Do.OPEN_PORTFOLIO: "auction open {1}",
    Do.REPORT_TO_REGULATOR: "regulator report --year {1}",
    Do.LOCK_MONTH: "accounting lock --month {1}",
    Do.LOOK_INTO: "accounting findings",
    Do.CHASE_LETTER: "letters list --party {1}",
    Do.ANSWER_REQUEST: "requests show {1}",
    Do.DECIDE_REQUEST: "approvals list",
    Do.RUN_JOBS: "jobs",
}


def today(format: FormatOption = Format.TABLE) -> None:
    """List what needs treasury today, each with its deadline and its command."""
    from camara.app.today import tasks
    from camara.cli.access import installation

    with installation() as here, here.database.snapshot() as tx:
        found = tasks(tx, here.database, here.context())
    rows = [asdict(each) | {"command": _command(each)} for each in found]
    if format != Format.TABLE:
        columns = ("portfolio", "task", "amount", "due_on", "yours", "do", "subject", "command")
        listing(format, columns, rows)
        return
    shown = ("due_on", "portfolio", "amount", "task", "command")
    listing(format, shown, (row for row in rows if row["yours"]), empty="Nothing needs you today.")
    if others := [row for row in rows if not row["yours"]]:
        print("\nWaiting for others\n")
        listing(format, shown, others)


def calendar(
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="If not this one.")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the month's statement days, deadlines and paydays."""
    from camara.billing.month_calendar import Event, month_calendar
    from camara.cli.access import installation
    from camara.core.calendar import Month

    asked = options.month(month) if month else None
    with installation() as here, here.database.snapshot() as tx:
        found = month_calendar(tx, here.context(), asked or Month.of(here.context().today))
    listing(format, [each.name for each in fields(Event)], found)


def forecast(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """Show the cash day by day: what is due, an estimate of the rest, and any day that is short."""
    from camara.audit import forecast as cash
    from camara.cli.access import reading

    with reading(portfolio) as request:
        days = cash.forecast(request.tx, request.context, request.portfolio)
    listing(format, [n.name for n in fields(cash.CashDay)], days, empty="Nothing is expected.")
    for each in (each for each in days if each.short_by):
        note(f"On {each.date}, the payees' cash is {each.short_by:,} short.")


def _command(task: Task) -> str:
    if task.do == Do.TEST_ACCOUNT and not task.yours:
        return f"camara accounts tests {task.subject}"
    # `--through` takes a year's close as its December.
    is_a_year = task.do == Do.CLOSE and "-" not in task.subject
    subject = f"{task.subject}-12" if is_a_year else task.subject
    return f"camara {COMMANDS[task.do].format(task.portfolio or 'PORTFOLIO', subject)}"
