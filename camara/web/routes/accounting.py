"""The accounting month: its lock, its IVA, the SAT's files, and what the SAT's records show."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Annotated

from camara.accounting import erp, iva_report, locking
from camara.accounting import sat_files as sat
from camara.accounting.chart import chart_of
from camara.accounting.diot import diot
from camara.accounting.findings import findings
from camara.app.cases import accounting as cases
from camara.core.calendar import Month
from camara.core.messages import say
from camara.registry.loading import Source
from camara.web import shapes
from camara.web.declarations import (
    STAFF,
    TREASURY,
    Action,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    Page,
    Rows,
    route,
)
from camara.web.parameters import Ask, File, First, Last, Portfolio, Reason, flag
from camara.web.routes.approvals import approvals, requested
from camara.web.routes.inputs import upload_inputs
from camara.web.routes.reports import rows_of
from camara.web.visit import Visit

OfMonth = Annotated[Month, Ask("Month, as YYYY-MM", parse=Month.parse)]
_FILES = {
    "CT": "Catálogo",
    "BN": "Balanza",
    "BC": say("A balanza that amends one"),
    "PL": "Pólizas",
}
_REASONS = {
    "AF": say("an audit"),
    "FC": say("a cross-check"),
    "DE": say("a refund"),
    "CO": say("a compensation"),
}


@route(Page, "/accounting", STAFF, "Accounting month", gives=shapes.ACCOUNTING)
def accounting(visit: Visit, month: OfMonth | None = None) -> Mapping[str, object]:
    """What stands in the way of locking a month, and all that is filed for it."""
    tx, context = visit.tx, visit.context
    month, last = month or locking.month_to_lock(tx, context.today), locking.locked_through(tx)
    is_locked = last is not None and month <= last
    return {
        "month": str(month),
        "locked_through": last and str(last),
        "is_locked": is_locked,
        "checklist": [] if is_locked else locking.checklist(tx, context, month),
    }


@route(Operation, "/accounting/lock", TREASURY, "Lock the month")
def lock_month(
    visit: Visit,
    month: OfMonth,
    bank_is_quiet: Annotated[
        bool, flag("No more bank statements will come for that month")
    ] = False,
) -> Done:
    """It locks all the months before it too, in every portfolio. Reopening takes two people."""
    warnings = cases.lock_month(visit.caller, month, bank_is_quiet=bank_is_quiet)
    return Done(say("{} is locked.", month), accounting.url(month=month), warnings=warnings)


@route(Operation, "/accounting/reopen", TREASURY, "Reopen", gives=shapes.REQUESTED, grave=True)
def reopen_month(visit: Visit, month: OfMonth, reason: Reason) -> Done:
    """That month and all after it are reopened once someone else approves."""
    return requested(cases.request_reopening(visit.caller, month, reason), approvals.url())


@route(
    Listing, "/accounting/iva", STAFF, "IVA on a cash basis", columns=" ".join(iva_report.COLUMNS)
)
def cash_iva(visit: Visit, month: OfMonth, portfolio: Portfolio | None = None) -> Rows:
    """IVA falls due when an invoice is paid. What is creditable is below zero."""
    return rows_of(iva_report.iva_of_month(visit.tx, visit.context, month, portfolio))


@route(Listing, "/accounting/balanza", STAFF, "Balanza", columns=" ".join(sat.BALANZA_COLUMNS))
def balanza(visit: Visit, month: OfMonth) -> Rows:
    """The month's trial balance in the accountant's chart, over all portfolios."""
    return rows_of(sat.balanza_report(visit.tx, visit.context, month))


@route(Download, "/accounting/sat", STAFF, "Contabilidad electrónica")
def sat_file(
    visit: Visit,
    month: OfMonth,
    file: Annotated[str, Ask("File", "radio", choices=_FILES)],
    order: Annotated[str, Ask("The SAT's number", hint="Only for pólizas.")] | None = None,
    reason: Annotated[str, Ask("Why the SAT asks", "select", choices=_REASONS)] | None = None,
) -> Attachment:
    """Each file is checked against the SAT's schema, and zipped."""
    asked = sat.order_of(order or "-", reason) if file == "PL" else None
    written = sat.sat_files(visit.tx, visit.context, month, amends=file == "BC", order=asked)
    [found] = (each for each in written if each.stem.endswith(file))
    return Attachment(f"{found.stem}.zip", lambda opened: opened.write(found.zipped))


@route(Download, "/accounting/diot", STAFF, "DIOT")
def diot_file(visit: Visit, month: OfMonth) -> Attachment:
    """The batch file, with a line for each supplier that was paid."""
    text = diot(visit.tx, visit.context, month).text
    return Attachment(
        f"DIOT-{visit.context.house.rfc}-{month}.txt", lambda file: file.write(text.encode())
    )


@route(
    Listing,
    "/accounting/journal",
    STAFF,
    "Journal for an ERP",
    columns=" ".join(erp.COLUMNS),
    only_in_files="real_date portfolio uuid rfc tracking_key",
)
def erp_journal(visit: Visit, start: First, end: Last) -> Rows:
    """In the accountant's chart. Its download has each entry's UUID, RFC and clave de rastreo."""
    return rows_of(erp.erp_journal(visit.tx, visit.context, start, end))


@route(Operation, "/accounting/chart/load", TREASURY, "Replace the chart")
def load_chart(
    visit: Visit,
    file: Annotated[File, Ask("File", "file", hint="With the columns that the present one has.")],
) -> Done:
    """It holds for every month that is open. A locked month keeps its own."""
    warnings = cases.load_chart(visit.caller, Source.holding(file.name, file.content))
    return Done(say("The chart is loaded."), chart.url(), warnings=warnings)


@route(
    Listing,
    "/accounting/chart",
    STAFF,
    "Chart of accounts",
    columns="account_number name grouping_code nature parent our_account portfolio",
    buttons=[load_chart],
)
def chart(visit: Visit) -> Iterable[object]:
    """The accountant's accounts, and which of ours goes to each."""
    rows = chart_of(visit.tx, Month.of(visit.context.today)).rows
    return (asdict(n) | {"account_number": n.number, "our_account": n.account} for n in rows)


def _finding(visit: Visit, finding_key: str) -> list[dict[str, object]]:
    found = (each for each in findings(visit.tx, visit.context) if each.key == finding_key.upper())
    return [{"finding": each.finding, "amount": each.amount} for each in found]


@route(Operation, "/accounting/findings/{finding_key}/explain", TREASURY, "Explain", about=_finding)
def explain_finding(
    visit: Visit, finding_key: Annotated[str, Ask("Finding")], reason: Reason
) -> Done:
    """End a finding whose cause will stay. Auditors read your reason in the log."""
    cases.explain_finding(visit.caller, finding_key, reason)
    return Done(say("The finding is explained."), sat_findings.url())


@route(
    Listing,
    "/accounting/findings",
    STAFF,
    "Findings",
    columns="finding_key portfolio finding amount",
    only_in_files="finding_key",
    empty="Nothing is found.",
    actions=[Action(explain_finding)],
    buttons=[upload_inputs],
)
def sat_findings(visit: Visit) -> Iterable[object]:
    """Upload the SAT's metadata of CFDIs and its 69-B list, to compare them with the books."""
    return (asdict(each) | {"finding_key": each.key} for each in findings(visit.tx, visit.context))
