"""CFDIs: the house's own, and those that parties send."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, Any

from camara import archive
from camara.app.cases import billing as billing_cases
from camara.app.files import uploads_in
from camara.core.messages import counted, say
from camara.invoicing import standing
from camara.registry.loading import Source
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
    Rule,
    route,
)
from camara.web.parameters import Ask, File, Folio, Party, Portfolio, day
from camara.web.visit import Visit

Cfdis = Annotated[
    list[File],
    Ask("Files", "files", hint="Each CFDI's XML and, if you like, its PDF. A zip of them will do."),
]
Uuid = Annotated[str, Ask("UUID")]

UPLOAD_COLUMNS = "received_on name party fuf total accepted reasons"
COMPLEMENT_COLUMNS = "party fuf uuid paid_on uncovered due_on"


def receive_files(
    visit: Visit, files: Sequence[File], goes_to: str, received_on: date | None = None
) -> Done:
    """Each is accepted or rejected by itself, and kept either way."""
    found = uploads_in([Source.holding(each.name, each.content) for each in files])
    uploads = [replace(each, received_on=received_on) for each in found]
    answers = billing_cases.receive_cfdis(visit.caller, uploads)
    accepted = [
        {
            "file": each.upload.name,
            "fuf": each.document and each.document.fuf,
            "postponed_to": each.postponed_to,
        }
        for each in answers
        if not each.faults
    ]
    faults = [say("{}: {}", each.upload.name, fault) for each in answers for fault in each.faults]
    message = say("Accepted {}.", counted(len(accepted), "CFDI"))
    if faults:
        message = say(
            "Rejected {} of {}.", len(answers) - len(accepted), counted(len(answers), "CFDI")
        )
    return Done(message, goes_to, {"accepted": accepted}, faults, refused=bool(faults))


def cfdi_attachment(visit: Visit, uuid: str, format: str) -> Attachment:
    row = standing.cfdi_files(visit.tx, uuid, visit.user.party)
    content = archive.fetch(visit.tx, row.xml)
    if format == "pdf":
        content = standing.printed(visit.tx, row, visit.context.mark)
    return Attachment(f"{row.uuid}.{format}", lambda file: file.write(content))


def has_uuid(row: Mapping[str, Any]) -> bool:
    return bool(row["uuid"])


@route(Download, "/cfdis/{uuid}/pdf", Rule(STAFF.roles | PARTICIPANT.roles), "PDF")
def cfdi_as_pdf(visit: Visit, uuid: Uuid) -> Attachment:
    return cfdi_attachment(visit, uuid, "pdf")


@route(Download, "/cfdis/{uuid}/xml", cfdi_as_pdf.rule, "XML")
def cfdi_as_xml(visit: Visit, uuid: Uuid) -> Attachment:
    return cfdi_attachment(visit, uuid, "xml")


FILES = [Action(cfdi_as_pdf, has_uuid), Action(cfdi_as_xml, has_uuid)]


@route(Operation, "/portfolios/{portfolio}/cfdis/stamp", TREASURY, "Stamp what is pending")
def stamp(visit: Visit, portfolio: Portfolio) -> Done:
    """It seals and stamps the house's invoices, notes and complements, in every portfolio."""
    result = billing_cases.stamp(visit.caller)
    message = say("Stamped or cancelled {}.", counted(len(result.done), "CFDI"))
    goes_to = cfdis.url(portfolio=portfolio)
    return Done(message, goes_to, warnings=result.problems, failed=bool(result.problems))


@route(
    Operation,
    "/portfolios/{portfolio}/cfdis/upload",
    TREASURY,
    "Upload CFDIs",
    gives=shapes.ACCEPTED,
)
def upload_cfdis(
    visit: Visit,
    portfolio: Portfolio,
    files: Cfdis,
    received_on: Annotated[date, day("Received on", "If not today. Payment goes by this day.")]
    | None = None,
) -> Done:
    """For those that a party sent you by other means."""
    return receive_files(visit, files, cfdis.url(portfolio=portfolio), received_on)


@route(Operation, "/portfolios/{portfolio}/cfdis/{folio}/retry", TREASURY, "Try again")
def retry_cfdi(visit: Visit, portfolio: Portfolio, folio: Folio) -> Done:
    """Once its cause is mended, a refused stamp or a stalled cancellation is asked for anew."""
    billing_cases.retry_cfdi(visit.caller, portfolio, folio)
    return Done(say("{} goes with the next stamping.", folio), cfdis.url(portfolio=portfolio))


@route(
    Listing,
    "/portfolios/{portfolio}/cfdis/complements",
    STAFF,
    "Complements owed",
    columns=COMPLEMENT_COLUMNS,
    empty="None is owed.",
)
def complements(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    return standing.complements_owed(visit.tx, visit.context, portfolio)


@route(
    Listing, "/cfdis/uploads", STAFF, "Files received", columns=UPLOAD_COLUMNS, newest_first=True
)
def uploads(visit: Visit, party: Party | None = None) -> Iterable[object]:
    return standing.uploads(visit.tx, party)


@route(
    Listing,
    "/portfolios/{portfolio}/cfdis",
    STAFF,
    "CFDIs",
    columns="folio party by_house total state uuid note",
    newest_first=True,
    actions=[*FILES, Action(retry_cfdi, lambda row: row["state"] in ("refused", "cancelling"))],
    buttons=[stamp, upload_cfdis, complements, uploads],
)
def cfdis(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """A document is paid only once its CFDI is stamped or accepted."""
    tx = visit.tx
    return [*standing.others_issued(tx, portfolio), *standing.documents_standing(tx, portfolio)]
