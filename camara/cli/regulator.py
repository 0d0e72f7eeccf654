"""`camara regulator`: the year's report on CELs and breaches."""

from dataclasses import asdict, fields
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, UserOption
from camara.cli.output import listing

app = group("The year's report to the regulator, on CELs and breaches.")
Year = Annotated[int, typer.Option(min=2000, max=2199, metavar="YYYY")]


@app.command()
def report(
    year: Year,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="The CSV to file.")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the CELs transferred, deferred and missing, and the breaches."""
    from camara.audit.regulator import Matter, as_a_file, matters
    from camara.cli.access import reading_the_house
    from camara.core.files import whole_file

    with reading_the_house() as (tx, here):
        rows = matters(tx, here.context(), year)
        listing(format, [n.name for n in fields(Matter)], rows, empty="Nothing to report.")
        if output:
            with whole_file(output) as file:
                file.write(as_a_file(tx, here.context(), year))


@app.command()
def filed(
    year: Year,
    on: Annotated[date, options.day_option("The day on which it was filed.")],
    reference: Annotated[
        str, typer.Option(parser=options.text, metavar="TEXT", help="Its receipt.")
    ],
    user: UserOption = None,
) -> None:
    """Record that the report was filed, and keep it as it stands."""
    from camara.app.cases.accounting import record_filing
    from camara.cli.access import perform

    kept = perform(user, record_filing, year, on, reference)
    print(f"The report of {year} is on record as filed with {kept.regulator} on {on}.")


@app.command()
def filings(format: FormatOption = Format.TABLE) -> None:
    """List the reports that were filed."""
    from camara.audit.regulator import FiledReport, filed_reports
    from camara.cli.access import reading_the_house

    with reading_the_house() as (tx, _):
        rows = [asdict(each) | {"year": str(each.year)} for each in filed_reports(tx)]
    listing(format, [n.name for n in fields(FiledReport)], rows, empty="None.")
