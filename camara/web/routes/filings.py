"""The parties' requests, as treasury works through them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

from camara.app.cases import filings as cases
from camara.core.messages import say
from camara.filings import stages
from camara.filings.documents import Attached, documents_of, read_document
from camara.filings.stages import Asks, Filing, Stage, lacks_its_fee, read_filing
from camara.invoicing.outbox import issued
from camara.invoicing.study_fees import fee_paid_for
from camara.payments.bank_lines import waiting_lines
from camara.registry.contracts import trust_accounts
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
    route,
)
from camara.web.parameters import Ask, File, Number
from camara.web.visit import Visit

Hash = Annotated[str, Ask("Document")]
Documents = Annotated[
    list[File],
    Ask("Documents", "files", hint="PDF, Excel, Word, CSV or pictures, up to 20 MiB each."),
]
COLUMNS = "request requested_on party summary stage due_on"


def attached(files: Sequence[File] | None) -> list[Attached]:
    return [Attached(each.name, each.content) for each in files or ()]


def page_of_filing(visit: Visit, found: Filing) -> dict[str, object]:
    is_a_study = found.asked.kind == Asks.CREDIT_REPORT
    is_about_credit = is_a_study or found.asked.kind == Asks.CREDIT_REVIEW
    fee = fee_paid_for(visit.tx, found.number)
    stamped = issued(visit.tx, fee.portfolio, folio=fee.folio) if fee else []
    return {
        "filing": found.row,
        "firm": found.asked.content.get("firm"),
        "steps": [
            {"date": each.day, "stage": each.step, "remarks": each.remarks} for each in found.steps
        ],
        "documents": documents_of(visit.tx, found.number),
        "needs_validating": is_a_study and not found.last(Stage.VALIDATED),
        "lacks_fee": lacks_its_fee(visit.tx, found.asked),
        "uuid": stamped[0].uuid if stamped else None,
        "second": found.outcome if found.stage == Stage.ACCEPTED else None,
        "report": found.outcome if is_about_credit else None,
    }


def document_of(visit: Visit, found: Filing, sha256: str) -> Attachment:
    document = read_document(visit.tx, found.number, sha256)
    return Attachment(document.name, lambda file: file.write(document.content))


def _about(visit: Visit, request: int) -> list[dict[str, object]]:
    row = read_filing(visit.tx, visit.context, request).row
    return [{name: row[name] for name in COLUMNS.split()}]


@route(Page, "/requests/{request}", STAFF, "Open", gives=shapes.FILING)
def filing(visit: Visit, request: Number) -> Mapping[str, object]:
    return page_of_filing(visit, read_filing(visit.tx, visit.context, request))


@route(Download, "/requests/{request}/documents/{sha256}", STAFF, "Document")
def filing_document(visit: Visit, request: Number, sha256: Hash) -> Attachment:
    return document_of(visit, read_filing(visit.tx, visit.context, request), sha256)


@route(Operation, "/requests/{request}/send-back", TREASURY, "Send it back", about=_about)
def send_filing_back(
    visit: Visit, request: Number, lacks: Annotated[str, Ask("What it lacks", hint="In Spanish.")]
) -> Done:
    """The party is told what to mend, and by when."""
    found = cases.send_back(visit.caller, request, lacks)
    message = say("Request {} is to be completed by {}.", request, found.due_on)
    return Done(message, filing.url(request=request))


@route(Operation, "/requests/{request}/validate", TREASURY, "Validate", about=_about)
def validate_filing(visit: Visit, request: Number) -> Done:
    """Its documents are complete. A new firm becomes a party, with no contracts."""
    cases.validate(visit.caller, request)
    return Done(say("Request {} is validated.", request), filing.url(request=request))


def _waiting_credits(visit: Visit) -> dict[str, str]:
    return {
        f"{name} {line}": f"{name} · {line} · {line.movement.date} · {line.movement.amount:,} · "
        f"{line.movement.counterparty_name}"
        for name in trust_accounts(visit.tx)
        for line in waiting_lines(visit.tx, name)
        if line.movement.amount > 0
    }


@route(Operation, "/requests/{request}/fee", TREASURY, "Confirm the study fee", about=_about)
def confirm_study_fee(
    visit: Visit,
    request: Number,
    line: Annotated[
        str,
        Ask(
            "Bank line",
            "select",
            str.upper,
            "One that waits, with its portfolio, such as SLP-1/2017 B12.",
            look_up=_waiting_credits,
        ),
    ],
) -> Done:
    """The fee goes to the operator, and its CFDI is stamped with the next ones."""
    portfolio, _, name = line.rpartition(" ")
    done = cases.confirm_fee(visit.caller, portfolio, request, name)
    return Done(say("{}: {!t}", done, done.note), filing.url(request=request))


@route(
    Listing,
    "/requests",
    STAFF,
    "Parties' requests",
    columns=COLUMNS,
    newest_first=True,
    empty="No requests.",
    actions=[Action(filing)],
)
def filings(visit: Visit) -> Iterable[object]:
    """The deadline of one that was sent back is its party's. Any other is the house's."""
    return (each.row for each in stages.filings(visit.tx, visit.context))
