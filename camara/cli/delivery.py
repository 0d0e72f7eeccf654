"""Giving a report in the format that was asked for, on stdout or in a file."""

import sys
from codecs import getwriter
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from datetime import datetime
from enum import StrEnum
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO, TextIO, cast

import typer

from camara.cli.options import Format
from camara.cli.output import listing, table

if TYPE_CHECKING:
    from camara.audit.reports.values import Report

_TABLE_ROWS = 2000


class Shape(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    XLSX = "xlsx"


As = Annotated[Shape, typer.Option("--format", case_sensitive=False, help="How to print it.")]
Output = Annotated[Path | None, typer.Option(metavar="FILE", help="Write it here, not to stdout.")]


def deliver(
    report: "Report", format: Shape, output: Path | None, known_at: datetime | None = None
) -> None:
    if format == Shape.XLSX:
        from camara.core.calendar import mexico_city_now
        from camara.integrations.xlsx import Sheet, write_workbook

        rows = Sheet("Report", report.columns, chain(report.rows, report.totals))
        about = Sheet(
            "About", ["title", "known_at"], [[report.title, known_at or mexico_city_now()]]
        )
        with opened(output) as file:
            write_workbook(file, report.title, [rows, about])
    else:
        with printing_to(output):
            _print(report, Format(format))


def _print(report: "Report", format: Format) -> None:

    if format != Format.TABLE:
        named = (dict(zip(report.columns, row, strict=True)) for row in report.rows)
        listing(format, report.columns, named)
        return
    print(report.title)
    rows, shown = chain(report.rows, report.totals), False
    # A table is measured before it is drawn, so a long one is drawn in parts.
    while part := list(islice(rows, _TABLE_ROWS)):
        print()
        table([column.replace("_", " ") for column in report.columns], part)
        shown = True
    if not shown:
        print("Nothing to show.")


@contextmanager
def printing_to(output: Path | None) -> Iterator[None]:
    if output is None:
        yield
        return
    with opened(output) as file, redirect_stdout(cast(TextIO, getwriter("utf-8")(file))):
        yield


@contextmanager
def opened(output: Path | None) -> Iterator[BinaryIO]:
    from camara.core.files import whole_file

    if output:
        with whole_file(output) as file:
            yield file
    elif sys.stdout.isatty():
        raise typer.BadParameter("a workbook cannot go to a terminal", param_hint="--output")
    else:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
