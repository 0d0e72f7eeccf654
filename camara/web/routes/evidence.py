"""Explaining, verifying and exporting the books."""

from codecs import getwriter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Annotated, BinaryIO, TextIO, cast
from zoneinfo import ZoneInfo

from camara import archive
from camara.app.signing import current_signer
from camara.audit import replay as replaying
from camara.audit.checkpoints import Witness, read_witness, stored_witness
from camara.audit.explaining.explain import explain
from camara.audit.export import export_text, export_workbook
from camara.audit.package import write_package
from camara.audit.reports.values import check_order
from camara.audit.verification import verify
from camara.core.calendar import DAY, MEXICO_CITY, Span
from camara.core.messages import say
from camara.registry.contracts import trust_accounts
from camara.web import shapes
from camara.web.declarations import (
    STAFF,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    Page,
    route,
)
from camara.web.parameters import Ask, File, First, Folio, Last, Portfolio, flag
from camara.web.visit import Visit

_DIALECTS = {"xlsx": "Excel", "csv": "CSV", "beancount": "Beancount", "hledger": "hledger"}


@route(Page, "/explain/{folio}", STAFF, "Explanation", gives=shapes.EXPLANATION)
def explanation(
    visit: Visit,
    folio: Folio,
    portfolio: Portfolio | None = None,
    hours: Annotated[bool, flag("Every reading, price and factor")] = False,
) -> Mapping[str, object]:
    """The formula, inputs, postings, CFDI and bank line behind a folio."""
    return asdict(explain(visit.tx, folio, portfolio, every_row=hours))


@route(Download, "/archive/{sha256}", STAFF, "Archived file")
def archived_file(visit: Visit, sha256: Annotated[str, Ask("SHA-256")]) -> Attachment:
    """A statement, CFDI or bank file, exactly as it was issued or received."""
    content = archive.archived(visit.tx, sha256)
    kind = "pdf" if content.startswith(b"%PDF-") else "xml" if b"<" in content[:8] else "txt"
    return Attachment(f"{sha256[:16]}.{kind}", lambda file: file.write(content))


def _findings(visit: Visit, witness: Witness | None) -> list[dict[str, object]]:
    return [
        {
            "portfolio": each.portfolio,
            "check": each.check,
            "result": each.result,
            "fault": fault,
        }
        for each in verify(visit.tx, witness)
        for fault in each.faults or [None]
    ]


@route(
    Listing,
    "/verification/replay",
    STAFF,
    "Recompute the statements",
    columns="portfolio period revision lines result fault",
    empty="Nothing is closed.",
)
def replay(visit: Visit) -> Iterator[Mapping[str, object]]:
    """Each close is calculated again, from the inputs and rules of its day."""
    for name in trust_accounts(visit.tx):
        for each in replaying.replay(visit.tx, visit.context, name):
            for fault in each.differences or [""]:
                yield asdict(each) | {"result": "failed" if fault else "passed", "fault": fault}


@route(Download, "/verification/checkpoints", STAFF, "Download the checkpoints")
def checkpoints(visit: Visit) -> Attachment:
    """Keep this file elsewhere. It will show up even a journal that was rewritten whole."""
    content = stored_witness(visit.tx).model_dump_json(indent=1).encode()
    return Attachment("checkpoints.json", lambda file: file.write(content))


@route(Operation, "/verification/against", STAFF, "Compare with my checkpoints")
def verify_against(visit: Visit, checkpoints: Annotated[File, Ask("Checkpoints", "file")]) -> Done:
    """It checks the books against checkpoints that you kept elsewhere, and changes nothing."""
    with visit.reading() as reading:
        findings = _findings(reading, read_witness(checkpoints.name, checkpoints.content))
    faults = [str(each["fault"]) for each in findings if each["fault"]]
    message = (
        say("The books do not agree.") if faults else say("The books agree with your checkpoints.")
    )
    return Done(message, verification.url(), warnings=faults, refused=bool(faults))


@route(
    Listing,
    "/verification",
    STAFF,
    "Verification",
    columns="portfolio check result fault",
    buttons=[replay, checkpoints, verify_against],
)
def verification(visit: Visit) -> Iterable[object]:
    """Every invariant, checked just now on what is stored."""
    return _findings(visit, None)


@route(Download, "/portfolios/{portfolio}/reports/export", STAFF, "Export the journal")
def export(
    visit: Visit,
    portfolio: Portfolio,
    format: Annotated[str, Ask("Format", "radio", choices=_DIALECTS)],
) -> Attachment:
    """The whole journal with its closing balances, for other tools."""

    def write(file: BinaryIO) -> None:
        if format == "xlsx":
            export_workbook(visit.tx, portfolio, file)
        else:
            export_text(visit.tx, portfolio, format, cast(TextIO, getwriter("utf-8")(file)))

    known = visit.tx.began_at().astimezone(ZoneInfo(MEXICO_CITY))
    return Attachment(f"journal_{portfolio}_known_{known:%Y-%m-%dT%H%M%S}.{format}", write)


@route(Download, "/portfolios/{portfolio}/reports/package", STAFF, "Audit package")
def package(visit: Visit, portfolio: Portfolio, start: First, end: Last) -> Attachment:
    """A period's journal, statements, CFDIs and bank files, with a signed manifest."""
    check_order(start, end)
    with visit.writing() as writing:
        signer = current_signer(writing.tx, visit.installation.settings)

    def write(file: BinaryIO) -> None:
        with visit.reading() as since:  # The first key may have been made just now.
            write_package(since.tx, signer, portfolio, Span(start, end + DAY), visit.context, file)

    return Attachment(f"{portfolio}-{start}-{end}.zip", write)
