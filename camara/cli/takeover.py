"""`camara takeover` and `camara compare`."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli.approvals import show_request
from camara.cli.options import Format, FormatOption, Portfolio, Start, TakeoverFolder, UserOption
from camara.cli.output import listing, note, print_json, progress_bar, table

if TYPE_CHECKING:
    from camara.takeover.report import Report


def takeover(
    portfolio: Portfolio,
    start: Start,
    folder: TakeoverFolder = None,
    bill_differences: Annotated[
        bool,
        typer.Option("--bill-differences", help="Bill what history billed otherwise than we do."),
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the report, and keep nothing.")
    ] = False,
    pdf: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the report there, to be signed.")
    ] = None,
    user: UserOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Ask to take over a running portfolio. The periods before --from are its history."""
    from camara import archive
    from camara.app import taking_over
    from camara.app.cases import takeovers as cases
    from camara.app.files import find_files
    from camara.app.use_case import Caller, Machine
    from camara.cli.access import caller_for, installation

    sources = find_files([folder] if folder else []).sources
    with installation() as here:
        caller = (
            Caller(here, Machine.OPERATOR)
            if dry_run
            else caller_for(here, user, cases.request_takeover)
        )
        with progress_bar("History") as progress:
            asked = taking_over.Asked(start, sources, bill_differences, progress)
            if dry_run:
                report = cases.rehearse_takeover(caller, portfolio, asked)
            else:
                request = cases.request_takeover(caller, portfolio, asked)
        if dry_run:
            printed = taking_over.as_pdf(here.context(), report)
        else:
            with here.database.snapshot() as tx:
                _, report = taking_over.stored_report(
                    tx, request.content["portfolio"], request.number
                )
                printed = archive.fetch(tx, str(request.file))
    show_report(report, format)
    if pdf:
        pdf.write_bytes(printed)
    if dry_run:
        note("A dry run: nothing was stored.")
    elif format == Format.TABLE:
        print()
        show_request(request)
    else:
        note(f"Request {request.number} is {request.state}.")


def compare(
    portfolio: Portfolio,
    file: Annotated[Path, typer.Argument(help="The other system's lines, as CSV or a workbook.")],
    format: FormatOption = Format.TABLE,
) -> None:
    """Compare another system's lines with ours. Exits with 1 unless all agree."""
    from camara.app.files import source_at
    from camara.cli.access import reading
    from camara.core.messages import counted
    from camara.takeover import comparing

    with reading(portfolio) as request:
        found = comparing.compare(request.tx, request.portfolio, source_at(file))
    columns = [each.name for each in fields(comparing.Mismatch)]
    if format == Format.JSON:
        listing(format, columns, found.mismatches)
    elif format == Format.CSV:
        listing(format, columns, (asdict(n) | {"steps": n.workings} for n in found.mismatches))
    elif found.mismatches:
        listing(format, columns[:-1], found.mismatches)
        for each in (each for each in found.mismatches if each.steps):
            print(f"\nHow we reach {each.ful}\n")
            table(("step", "formula", "numbers", "value"), each.steps)
    span = " to ".join(dict.fromkeys([*found.periods[:1], *found.periods[-1:]]))
    verdict = f"{len(found.mismatches):,} do not agree" if found.mismatches else "all agree"
    note(f"Compared {counted(found.lines, 'line')}, of {span or 'no whole period'}: {verdict}.")
    if found.mismatches:
        raise typer.Exit(1)


def show_report(report: "Report", format: Format) -> None:
    """CSV has room for one table, which is the trial balance."""
    from camara.takeover.report import TABLES

    if format == Format.JSON:
        print_json(asdict(report))
        return
    if format == Format.CSV:
        listing(format, TABLES["trial_balance"][1], report.trial_balance)
    else:
        print(f"{report.portfolio} from {report.start}, with its balances of {report.eve}.")
        print(f"Periods of history: {report.periods}. CFDIs of history: {report.cfdis}.")
        for name, (title, columns) in TABLES.items():
            print(f"\n{title}\n")
            listing(format, columns, getattr(report, name), empty="None.")
    for warning in report.warnings:
        note(warning)
