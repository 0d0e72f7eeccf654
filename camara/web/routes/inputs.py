"""Uploading inputs."""

from collections.abc import Iterable
from typing import Annotated

from camara.app.cases import inputs as inputs_cases
from camara.core.messages import counted, say
from camara.integrations.tables import READABLE, write_template
from camara.integrations.tables.specs import spec_named
from camara.registry.loading import Source
from camara.registry.versions import input_files
from camara.web import shapes
from camara.web.declarations import (
    STAFF,
    TREASURY,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    route,
)
from camara.web.parameters import Ask, File, flag
from camara.web.visit import Visit


@route(Operation, "/inputs/upload", TREASURY, "Upload inputs", gives=shapes.IMPORTED)
def upload_inputs(
    visit: Visit,
    files: Annotated[list[File], Ask("Files", "files", hint="CSV, Excel, bank files or CFDIs.")],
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
    others = [{"file": each.name, "note": each.note} for each in imported.bank_files]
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
