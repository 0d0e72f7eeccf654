"""Uploading inputs, and confirming those that look wrong."""

from collections.abc import Iterable
from typing import Annotated

from camara.app.cases import inputs as inputs_cases
from camara.billing.doubting import doubts_of
from camara.core.messages import counted, say
from camara.integrations.tables import READABLE, write_template
from camara.integrations.tables.specs import spec_named
from camara.registry.loading import Source
from camara.registry.versions import input_files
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
    route,
)
from camara.web.parameters import Ask, File, Portfolio, Reason, flag
from camara.web.visit import Visit


@route(Operation, "/inputs/upload", TREASURY, "Upload inputs", gives=shapes.IMPORTED)
def upload_inputs(
    visit: Visit,
    files: Annotated[
        list[File], Ask("Files", "files", hint="CSV, Excel, bank files, CFDIs or zips.")
    ],
    again: Annotated[
        bool,
        flag(
            "Reload files seen before",
            "This undoes later corrections, and lets a fee rate with no date correct every closed "
            "month.",
        ),
    ] = False,
) -> Done:
    """Each file is recognised by its content. If any row is wrong, nothing is stored."""
    sources = [Source.holding(each.name, each.content) for each in files]
    imported = inputs_cases.import_files(visit.caller, sources, again=again)
    shown = ("file", "table", "rows", "added", "changed")
    tables = [{name: getattr(each, name) for name in shown} for each in imported.tables]
    warnings = [
        say("{} was loaded before, so it was left alone.", each.file)
        for each in imported.tables
        if each.loaded_before
    ]
    warnings += (
        say("{} is kept waiting among the bank's files: {!t}.", each.name, each.note)
        for each in imported.bank_files
        if each.state == "quarantined"
    )
    warnings += (say("Loaded, but doubtful. {!t}", each.problem) for _, each in imported.doubts)
    warnings += imported.notes
    others = [{"file": each.name, "note": each.note} for each in imported.bank_files]
    others += ({"file": each.name, "note": each.note} for each in imported.sat_records)
    others += ({"file": name, "note": "accepted"} for name in imported.cfdis)
    message = say("Read {}.", counted(len(files), "file"))
    return Done(message, inputs.url(), {"tables": tables, "other_files": others}, warnings)


@route(Download, "/inputs/template", TREASURY, "Download a template")
def template(
    visit: Visit,
    table: Annotated[str, Ask("Table", "select", choices={s.name: s.name for s in READABLE})],
) -> Attachment:
    """An empty workbook with the table's columns."""
    content = write_template(spec_named(table), "xlsx")
    return Attachment(f"{table}.xlsx", lambda file: file.write(content))


@route(
    Listing,
    "/inputs",
    STAFF,
    "Inputs",
    columns="version file table rows imported_by imported_at",
    newest_first=True,
    empty="Nothing has been loaded.",
    buttons=[upload_inputs, template],
)
def inputs(visit: Visit) -> Iterable[object]:
    """Inputs are never overwritten. A correction is a new version."""
    return input_files(visit.tx)


DoubtKey = Annotated[str, Ask("Doubt", parse=str.upper)]
_DOUBTS = "/portfolios/{portfolio}/doubts"


def _doubt(visit: Visit, portfolio: str, doubt: str) -> list[dict[str, object]]:
    found = doubts_of(visit.tx, visit.context, portfolio)
    return [{"problem": each.problem} for each in found if each.doubt == doubt]


@route(Operation, f"{_DOUBTS}/{{doubt}}/confirm", TREASURY, "Confirm", about=_doubt)
def confirm_doubt(visit: Visit, portfolio: Portfolio, doubt: DoubtKey, reason: Reason) -> Done:
    """You vouch that this input is right, and the scheduler may bill it."""
    inputs_cases.confirm_doubt(visit.caller, portfolio, doubt, reason)
    return Done(say("The input is confirmed."), doubts.url(portfolio=portfolio))


@route(Operation, f"{_DOUBTS}/{{doubt}}/reopen", TREASURY, "Take back", about=_doubt)
def reopen_doubt(visit: Visit, portfolio: Portfolio, doubt: DoubtKey) -> Done:
    """The input is doubtful again."""
    inputs_cases.reopen_doubt(visit.caller, portfolio, doubt)
    return Done(say("The input is doubtful again."), doubts.url(portfolio=portfolio))


@route(
    Listing,
    _DOUBTS,
    STAFF,
    "Doubtful inputs",
    columns="doubt table problem confirmed_by reason",
    only_in_files="doubt",
    empty="No input is in doubt.",
    buttons=[upload_inputs],
    actions=[
        Action(confirm_doubt, lambda row: not row["confirmed_by"]),
        Action(reopen_doubt, lambda row: row["confirmed_by"]),
    ],
)
def doubts(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """The scheduler closes no period on one of these until it is corrected or confirmed."""
    return doubts_of(visit.tx, visit.context, portfolio)
