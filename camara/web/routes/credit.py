"""Credit reports: every party's for the staff, and its own for a participant."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Annotated

from camara.app.cases import risk as risk_cases
from camara.core.messages import say
from camara.risk.credit.certificate import certificate
from camara.risk.credit.reports import Report, report_of, reports
from camara.risk.credit.wording import called
from camara.web import shapes
from camara.web.declarations import (
    PARTICIPANT,
    STAFF,
    TREASURY,
    Action,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    Page,
    route,
)
from camara.web.parameters import Ask, Party, number
from camara.web.visit import Visit

ReportNumber = Annotated[int, number("Number of the credit report", "The newest, if left empty.")]
Guarantor = Annotated[
    str,
    Ask(
        "Corporate guarantor to assess",
        hint="As it is named in the financial statements. Leave it empty to assess the party.",
    ),
]
_COLUMNS = (
    "number state issued_on credit_through credit_guarantor credit_rating credit_score "
    "credit_allowance"
)


def _row(report: Report) -> dict[str, object]:
    return {
        "party": report.party,
        "number": report.number,
        "state": report.state,
        "issued_on": report.issued_on,
        "credit_through": report.valid_through,
        "credit_guarantor": report.guarantor,
        "credit_rating": report.rating,
        "credit_score": report.score,
        "credit_allowance": report.allowance,
    }


def _page(visit: Visit, party: str, number: int | None) -> Mapping[str, object]:
    """A party that has no report still has its page, which says so."""
    every = reports(visit.tx, visit.context.today, party)
    if not every and number is None:
        return {"party": party, "report": None, "reports": [], "labels": {}}
    report = report_of(visit.tx, visit.context.today, party, number)
    found = report.findings
    names = [*(each.name for each in found.ranked), *(each.owed_to for each in found.late_payments)]
    return {
        "party": party,
        "report": asdict(report),
        "reports": [_row(each) for each in every],
        "labels": {name: called(name, visit.language) for name in names},
    }


def certificate_of(visit: Visit, party: str, number: int | None) -> Attachment:
    report = report_of(visit.tx, visit.context.today, party, number)
    content = certificate(visit.tx, visit.context, report)
    return Attachment(f"certificado-{party}-{report.number}.pdf", lambda file: file.write(content))


@route(Page, "/credit/{party}", STAFF, "Credit report", gives=shapes.CREDIT)
def credit_report(
    visit: Visit, party: Party, number: ReportNumber | None = None
) -> Mapping[str, object]:
    return _page(visit, party, number)


@route(Download, "/credit/{party}/certificate", STAFF, "Credit certificate")
def credit_certificate(
    visit: Visit, party: Party, number: ReportNumber | None = None
) -> Attachment:
    return certificate_of(visit, party, number)


@route(Operation, "/credit/issue", TREASURY, "Issue a credit report")
def issue_credit_report(visit: Visit, party: Party, guarantor: Guarantor | None = None) -> Done:
    """It uses the statements and ratings that are loaded, and replaces the last report at once."""
    report = risk_cases.issue_report(visit.caller, party, guarantor)
    return Done(
        say(
            "Credit report {} gives {} an allowance of {:,}.",
            report.number,
            party,
            report.allowance,
        ),
        credit_report.url(party=party, number=report.number),
    )


@route(
    Listing,
    "/credit",
    STAFF,
    "Credit reports",
    columns=f"party {_COLUMNS}",
    newest_first=True,
    empty="No credit reports.",
    actions=[Action(credit_report)],
    buttons=[issue_credit_report],
)
def credit_reports(visit: Visit) -> Iterable[object]:
    """Only a report that is in force gives an unsecured allowance."""
    return map(_row, reports(visit.tx, visit.context.today))


@route(Page, "/me/credit", PARTICIPANT, "Credit report", gives=shapes.CREDIT)
def my_credit(visit: Visit, number: ReportNumber | None = None) -> Mapping[str, object]:
    return _page(visit, visit.party, number)


@route(Download, "/me/credit/certificate", PARTICIPANT, "Credit certificate")
def my_credit_certificate(visit: Visit, number: ReportNumber | None = None) -> Attachment:
    return certificate_of(visit, visit.party, number)
