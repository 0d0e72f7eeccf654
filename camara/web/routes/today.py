"""Today: what needs treasury, the month's calendar, and the cash to come."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Annotated

from camara.app.today import tasks
from camara.audit import forecast as cash_forecast
from camara.billing.month_calendar import month_calendar
from camara.core.calendar import Month
from camara.core.tasks import Do, Task
from camara.web import shapes
from camara.web.declarations import STAFF, TREASURY, Listing, Page, route
from camara.web.parameters import Ask, Portfolio
from camara.web.visit import Visit

FORECAST_COLUMNS = "date due_in due_out estimated_in estimated_out balance short_by"
# For each task, the route at which it is done, and its `kind` in the API.
PLACES = {
    Do.IMPORT: ("upload_inputs", "inputs"),
    Do.CONFIRM_INPUT: ("doubts", "inputs"),
    Do.TAKE_OVER: ("takeover", "close"),
    Do.CLOSE: ("closing", "close"),
    Do.RELEASE_PERIOD: ("backdated", "backdated"),
    Do.BALANCE_DAY: ("market_days", "market_days"),
    Do.CHASE_CELS: ("obligations", "obligations"),
    Do.STAMP: ("stamp", "cfdis"),
    Do.RETRY_CFDI: ("retry_cfdi", "cfdis"),
    Do.CHASE_CFDI: ("cfdis", "cfdis"),
    Do.CHASE_COMPLEMENT: ("complements", "cfdis"),
    Do.SYNC: ("sync", "run"),
    Do.READ_FILE: ("bank_files", "bank files"),
    Do.IDENTIFY: ("identify", "bank"),
    Do.RECONCILE: ("reconciliation", "bank"),
    Do.RESUME: ("reconciliation", "bank"),
    Do.COLLECT: ("party_page", "party"),
    Do.RECOVER: ("adjustments", "adjustments"),
    Do.TRANSFER: ("trust_accounts", "bank"),
    Do.DEPOSIT: ("position", "position"),
    Do.COVER_SHORTFALL: ("position", "position"),
    Do.WATCH_CASH: ("forecast", "position"),
    Do.PLAN_RUN: ("plan_run", "runs"),
    Do.APPROVE_RUN: ("run_page", "run"),
    Do.SEND_RUN: ("run_page", "run"),
    Do.CANCEL_RUN: ("run_page", "run"),
    Do.DOWNLOAD_RUN: ("run_page", "run"),
    Do.UPLOAD_RUN: ("run_page", "run"),
    Do.BRING_STATEMENT: ("upload_inputs", "inputs"),
    Do.RESOLVE_RUN: ("run_page", "run"),
    Do.TRACE_ORDERS: ("run_page", "run"),
    Do.PAY_AGAIN: ("run_page", "run"),
    Do.RELEASE_PAYMENT: ("held_payments", "runs"),
    Do.TEST_ACCOUNT: ("party_page", "party"),
    Do.MEND_ACCOUNT: ("party_page", "party"),
    Do.REINSTATE: ("reinstate_clabe", "runs"),
    Do.DECIDE_DEFAULT: ("safety_net", "safety_net"),
    Do.WATCH_CALL: ("collateral", "collateral"),
    Do.RELEASE_COLLATERAL: ("collateral", "collateral"),
    Do.MIND_FUND: ("market_fund", "market_fund"),
    Do.ENACT_AMENDMENT: ("amendments", "amendments"),
    Do.COMPLETE_NOVATION: ("novation", "novation"),
    Do.ANSWER_DISPUTE: ("disputes", "disputes"),
    Do.END_LATE_PLANT: ("contract_changes", "contract_changes"),
    Do.WARN_BUYER: ("notify_creditors", "contract_changes"),
    Do.BILL_MILESTONES: ("bill_milestones", "contract_changes"),
    Do.OPEN_PORTFOLIO: ("award_winners", "auctions"),
    Do.REPORT_TO_REGULATOR: ("regulator_report", "accounting"),
    Do.LOCK_MONTH: ("accounting", "accounting"),
    Do.LOOK_INTO: ("sat_findings", "accounting"),
    Do.CHASE_LETTER: ("balance_letters", "accounting"),
    Do.ANSWER_REQUEST: ("filing", "approvals"),
    Do.DECIDE_REQUEST: ("approvals", "approvals"),
    Do.RUN_JOBS: ("jobs", "jobs"),
}
# Where a task goes that is about no one line, or no one portfolio.
_WIDER = {"identify": "reconciliation", "sync": "jobs"}


@route(Page, "/today", TREASURY, "Today", gives=shapes.TODAY)
def today(visit: Visit) -> Mapping[str, object]:
    """What needs you today, and how each portfolio stands."""
    found = tasks(visit.tx, visit.installation.database, visit.context)
    return {"today": visit.context.today, "tasks": list(map(_placed, found))}


@route(Listing, "/calendar", STAFF, "Calendar", columns="date portfolio event periods")
def calendar(
    visit: Visit,
    month: Annotated[Month, Ask("Month, as YYYY-MM", parse=Month.parse)] | None = None,
) -> Iterable[object]:
    """The month's statement days, deadlines and paydays."""
    return month_calendar(visit.tx, visit.context, month or Month.of(visit.context.today))


@route(
    Listing,
    "/portfolios/{portfolio}/forecast",
    STAFF,
    "Cash forecast",
    columns=FORECAST_COLUMNS,
    empty="No money is expected to move.",
)
def forecast(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """What is not yet billed is estimated from the last period. Overdue debts are not counted."""
    return cash_forecast.forecast(visit.tx, visit.context, portfolio)


def _placed(task: Task) -> dict[str, object]:
    from camara.web.routes import named  # It imports this module.

    name, kind = PLACES[task.do]
    values = {
        n: task.portfolio if n == "portfolio" else task.subject for n in named(name).path_names
    }
    link = named(name if all(values.values()) else _WIDER[name])
    shown = {each.name: getattr(task, each.name) for each in fields(task)}
    return shown | {"kind": kind, "link": link.url(**{n: values[n] for n in link.path_names})}
