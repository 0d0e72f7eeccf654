"""A firm that is not yet a party asks for a credit report, and follows it by its code."""

import zipfile
from collections.abc import Mapping
from typing import Annotated, BinaryIO

from camara import archive
from camara.app.cases import filings as cases
from camara.core.errors import FieldsError, NotFoundError
from camara.core.messages import say
from camara.filings.firms import Firm, requests_of
from camara.invoicing.standing import cfdi_files, printed
from camara.web import shapes
from camara.web.declarations import PUBLIC, Attachment, Done, Download, Operation, Page, route
from camara.web.parameters import Ask
from camara.web.routes.credit import Guarantor, certificate_of
from camara.web.routes.filings import Documents, attached, page_of_filing
from camara.web.routes.my_filings import (
    Consent,
    Dossier,
    Grounds,
    Remarks,
    Section,
    how_to_pay_the_fee,
)
from camara.web.visit import Visit

Tracking = Annotated[str, Ask("Your request's code", hint="You were given it when you asked.")]
_PATH = "/public/credit"
_KINDS = {
    "GEN": "Generator",
    "SSB": "Basic supplier",
    "SSC": "Qualified supplier",
    "SUR": "Supplier of last resort",
    "UCPM": "Qualified user",
}


@route(Page, f"{_PATH}/request", PUBLIC, "Follow a request", gives=shapes.FOLLOWED)
def follow_filing(visit: Visit, tracking: Tracking) -> Mapping[str, object]:
    """For a firm that asked for a credit report with no login."""
    first, *reviews = (
        page_of_filing(visit, n) for n in requests_of(visit.tx, visit.context, tracking)
    )
    return first | {"reviews": reviews}


@route(
    Operation,
    _PATH,
    PUBLIC,
    "Ask for a credit report",
    about=how_to_pay_the_fee,
    gives=shapes.REQUESTED,
)
def ask_as_a_firm(
    visit: Visit,
    name: Annotated[str, Ask("Legal name", hint="As on your tax card.")],
    market_key: Annotated[str, Ask("Your key in the market", hint="Four letters or digits.")],
    kind: Annotated[str, Ask("Kind of participant", "select", choices=_KINDS)],
    rfc: Annotated[str, Ask("RFC")],
    tax_regime: Annotated[str, Ask("Tax regime", "digits", hint="Such as 601.")],
    postal_code: Annotated[str, Ask("Postal code", "digits")],
    email: Annotated[str, Ask("E-mail", "email")],
    clabe: Annotated[str, Ask("Your CLABE", "digits")],
    documents: Dossier,
    consent: Consent,
    guarantor: Guarantor | None = None,
) -> Done:
    """For a firm that is not yet a party. Pay the study fee first, by SPEI. It is not refunded."""
    firm = Firm(market_key, name, kind, rfc, tax_regime, postal_code, email, clabe)
    try:
        found, code = cases.ask_as_a_firm(
            visit.visitor, firm, guarantor, attached(documents), visit.address
        )
    except FieldsError as error:  # A form has a `key` of its own.
        raise FieldsError(
            {"market_key" if field == "key" else field: n for field, n in error.problems.items()}
        ) from None
    message = say("We received request {}. Keep this code, to follow it.", found.number)
    return Done(message, follow_filing.url(tracking=code), {"request": found.number}, secret=code)


@route(Operation, f"{_PATH}/answer", PUBLIC, "Answer, or add documents")
def answer_as_a_firm(
    visit: Visit, tracking: Tracking, remarks: Remarks = "", documents: Documents | None = None
) -> Done:
    cases.answer_by_code(visit.visitor, tracking, remarks, attached(documents))
    return Done(say("We received your answer."), follow_filing.url(tracking=tracking))


@route(Operation, f"{_PATH}/withdraw", PUBLIC, "Withdraw", grave=True)
def withdraw_as_a_firm(visit: Visit, tracking: Tracking) -> Done:
    """Nothing changes. A study fee is not refunded."""
    cases.withdraw_by_code(visit.visitor, tracking)
    return Done(say("Your request is withdrawn."), follow_filing.url(tracking=tracking))


@route(Operation, f"{_PATH}/review", PUBLIC, "Ask for a review of the report")
def review_as_a_firm(
    visit: Visit,
    tracking: Tracking,
    section: Section,
    reasons: Grounds,
    documents: Documents | None = None,
) -> Done:
    """It can be asked for once, in the days after the certificate. The answer is final."""
    found = cases.review_by_code(visit.visitor, tracking, section, reasons, attached(documents))
    message = say("We received request {}, and will answer by {}.", found.number, found.due_on)
    return Done(message, follow_filing.url(tracking=tracking))


@route(Download, f"{_PATH}/certificate", PUBLIC, "Credit certificate")
def firms_certificate(visit: Visit, tracking: Tracking) -> Attachment:
    """That of its review, if it has had one."""
    first, *reviews = requests_of(visit.tx, visit.context, tracking)
    numbers = [each.outcome for each in (first, *reviews) if each.outcome]
    if not (first.party and numbers):
        raise NotFoundError("Request {} has no certificate yet.", first.number)
    return certificate_of(visit, first.party, max(numbers))


@route(Download, f"{_PATH}/cfdi", PUBLIC, "CFDI of the study fee")
def firms_cfdi(visit: Visit, tracking: Tracking) -> Attachment:
    """A zip of its XML and its PDF."""
    first = requests_of(visit.tx, visit.context, tracking)[0]
    if not (uuid := page_of_filing(visit, first)["uuid"]):
        raise NotFoundError("Request {} has no CFDI yet.", first.number)
    files = cfdi_files(visit.tx, str(uuid), first.party)
    contents = {"xml": archive.fetch(visit.tx, files.xml), "pdf": printed(visit.tx, files, "")}

    def write(file: BinaryIO) -> None:
        with zipfile.ZipFile(file, "w") as zipped:
            for ending, content in contents.items():
                zipped.writestr(f"{files.folio}.{ending}", content)

    return Attachment(f"{files.folio}.zip", write)
